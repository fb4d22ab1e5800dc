//! `dlpi.follow`: what has become of the knowledge base, the object and the literal that a view shows.

use std::hash::Hasher;

use dlpi_analysis::{BaseId, Dialect, KnowledgeBase, SourceFile, TextSize, name_of};
use dlpi_model::{FileId, Name, ObjectId};
use dlpi_syntax::{Parse, ast, text_range};
use itertools::Itertools;
use rustc_hash::{FxHashSet, FxHasher};

use super::subject::Target;
use crate::context::cursor::{Referent, symbol_at};
use crate::navigation::references::tokens_named;
use crate::state::refusal::Refusal;
use crate::state::workbench::Workbench;
use crate::views::replies::FollowedReply;
use crate::views::request::Arguments;

const MOST_RENAMES: usize = 100;

/// By this a file is known again under another name. Saving may change its blank space.
fn likeness(source: &SourceFile) -> String {
    let mut hasher = FxHasher::default();
    source.text().split_ascii_whitespace().for_each(|word| hasher.write(word.as_bytes()));
    format!("{:x}", hasher.finish())
}

impl Workbench {
    /// The client has been told how to rename what stands at a place, and may do so or undo it at any time.
    pub fn note_rename(&mut self, file: FileId, offset: TextSize, new_name: &str) {
        if let Some((old, _)) = symbol_at(&self.sources()[file], offset) {
            self.note_alias([old.named(name_of(new_name)), old]);
        }
    }

    fn note_alias(&mut self, pair: [Referent; 2]) {
        self.renames.truncate(MOST_RENAMES);
        self.renames.push_front(pair);
    }

    fn occurs(&self, kb: &KnowledgeBase, symbol: &Referent) -> bool {
        match symbol {
            Referent::Object(name) => kb.hierarchy.find(name).is_some(),
            Referent::Predicate(name, arity) => kb.predicate(name, *arity).is_some(),
            _ => kb.files().iter().map(|file| &self.sources()[*file]).any(|source| {
                let tokens = tokens_named(source, symbol.name(), text_range(0, source.text().len()));
                tokens.iter().any(|token| Referent::of(token).as_ref() == Some(symbol))
            }),
        }
    }

    /// The name that it has now, if renames lead from one that is gone to one that is there.
    fn renamed(&self, kb: &KnowledgeBase, symbol: Referent) -> Option<Name> {
        let (mut names, mut next) = (vec![symbol], 0);
        while let Some(name) = names.get(next).cloned() {
            let others = self.renames.iter().filter(|pair| pair.contains(&name)).flatten();
            names.extend(others.filter(|other| !names.contains(other)).unique().cloned().collect_vec());
            next += 1;
        }
        let (old, others) = names.split_first().filter(|(_, others)| !others.is_empty())?;
        let found = others.iter().find(|other| self.occurs(kb, other)).filter(|_| !self.occurs(kb, old));
        found.map(|symbol| symbol.name().clone())
    }

    fn follow_literal(&self, kb: &KnowledgeBase, literal: &str) -> String {
        let statement = format!("{literal}.");
        let mut parses = Dialect::ALL.into_iter().map(|dialect| Parse::new(&statement, dialect));
        let Some(parse) = parses.find(|parse| parse.errors().is_empty()) else { return literal.to_owned() };
        let word = |token: dlpi_syntax::SyntaxToken| {
            let symbol = Referent::of(&token).filter(|symbol| !matches!(symbol, Referent::Variable(..)));
            symbol.and_then(|symbol| self.renamed(kb, symbol)).map_or(token.text().to_owned(), String::from)
        };
        let mut text: String = ast::tokens(&parse.root()).map(word).collect();
        text.pop();
        text
    }

    /// One that was renamed by hand is known by being the only one that has gone, while one other has come.
    fn follow_object(&mut self, base: BaseId, name: Name) -> Name {
        let Some(kb) = self.workspace.built(base).filter(|kb| kb.hierarchy.find(&name).is_none()) else {
            return name;
        };
        if let Some(new) = self.renamed(kb, Referent::Object(name.clone())) {
            return new;
        }
        let watch =
            self.watches.iter().find(|watch| watch.base == base && watch.object.as_ref() == Some(&name));
        let new = watch.and_then(|watch| {
            let gone = watch.names.iter().filter(|old| kb.hierarchy.find(old).is_none()).count();
            let come = kb
                .hierarchy
                .named()
                .filter_map(|it| kb.hierarchy.name(it))
                .filter(|it| !watch.names.contains(*it));
            come.exactly_one().ok().filter(|_| gone == 1).cloned()
        });
        let Some(new) = new else { return name };
        self.note_alias([new.clone(), name].map(Referent::Object));
        new
    }

    /// If its file is gone, the newest with the same text takes its place.
    fn follow_subject(&mut self, arguments: &Arguments) -> Result<Target, Refusal> {
        let refusal = match self.subject(arguments) {
            Err(refusal @ Refusal::BadArguments(_)) if arguments.likeness.is_some() => refusal,
            found => return found,
        };
        let files = self.sources().ids().collect_vec().into_iter();
        let moved = files.rev().find(|file| Some(likeness(&self.sources()[*file])) == arguments.likeness);
        let uri = moved.map(|file| self.locator().uri(file));
        let uri = Some(uri.ok_or(refusal)?);
        let base = arguments.base.as_ref().and(uri.as_ref()).map(|uri| uri.to_string());
        self.subject(&Arguments { uri, base, ..Arguments::default() })
    }

    pub(super) fn follow_view(&mut self, arguments: &Arguments) -> Result<FollowedReply, Refusal> {
        let Target { base, file } = self.follow_subject(arguments)?;
        let name = arguments.object.as_deref().map(|name| self.follow_object(base, name_of(name)));
        let (sources, kb) = (self.sources(), self.workspace.built(base).ok_or(Refusal::Fault(None))?);
        let hierarchy = &kb.hierarchy;
        let object = name.as_ref().map_or(Some(ObjectId::TOP), |name| hierarchy.find(name));
        let literal = arguments.literal.as_deref().map(|literal| self.follow_literal(kb, literal));
        let unknown = literal.as_deref().and_then(|it| kb.unknown_predicate(&kb.parse_literal(it)?));
        let missing = name
            .as_ref()
            .filter(|_| object.is_none())
            .map(|name| format!("there is no object `{name}` any more"));
        let root = match base {
            _ if arguments.base.is_none() => Some(file),
            BaseId::Rooted(root) => Some(root),
            BaseId::Listed(_) => None,
        };
        let reply = FollowedReply {
            base: self.base_name(base),
            label: self.label(base),
            uri: self.locator().uri(file),
            likeness: root.map(|root| likeness(&sources[root])),
            object: name.as_deref().map(str::to_owned),
            literal,
            program: object.map(|object| format!("{:x}", kb.fingerprints(sources, &[object])[0])),
            revision: self.workspace.revision(base),
            is_saved: !self.files_of(base).iter().any(|file| self.is_dirty(*file)),
            obstacle: self.board.blocked(base).map(str::to_owned).or(missing),
            unknown,
        };
        let names: FxHashSet<Name> = hierarchy.named().filter_map(|it| hierarchy.name(it)).cloned().collect();
        let watch = self.watch(base, name);
        if object.is_some() {
            watch.names = names;
        }
        Ok(reply)
    }
}
