//! What every diagnostic provides. Only the findings that are shown get a message.

use std::fmt::Debug;
use std::sync::Arc;

use dlpi_model::{Literal, ObjectId, Rule, Span, StatementId};
use dlpi_syntax::{Dialect, TextRange, ast};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::files::edits::{self, Edit};
use crate::files::sources::{Location, Sources};
use crate::index::Index;
use crate::lower::item::Directive;
use crate::lower::remarks::unshared_variable::namesakes;
use crate::messages::code::{Code, Severity};
use crate::wording;

/// Pairs of rules that one check tries for one predicate. A check that runs out of budget stays
/// silent: a missed warning is better than a false one.
pub(crate) const PAIR_BUDGET: usize = 500_000;

pub(crate) trait Finding: Debug + Send + Sync {
    fn classify(&self) -> (Code, Severity);

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String;

    /// The dialect in which its file would not have it.
    fn needs(&self) -> Option<Dialect> {
        None
    }

    /// The likeliest comes first.
    fn fixes(&self, _: &Scene) -> Vec<Fix> {
        Vec::new()
    }
}

#[derive(Debug)]
pub(crate) struct Found {
    pub id: StatementId,
    pub span: Span,
    pub finding: Arc<dyn Finding>,
}

impl Found {
    pub fn new(id: StatementId, span: Span, finding: impl Finding + 'static) -> Found {
        Found { id, span, finding: Arc::new(finding) }
    }
}

#[derive(Debug)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Fix {
    pub fn new(title: impl Into<String>, edit: Edit) -> Fix {
        Fix { title: title.into(), edits: vec![edit] }
    }
}

/// Where a finding is.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub sources: &'a Sources,
    pub index: &'a Index,
    /// Those of the files that include this one, or else only its own.
    pub widest: &'a [&'a Index],
    pub location: Location,
    /// Absent for syntax errors.
    pub statement: Option<StatementId>,
}

/// What a message brings with it.
pub(crate) struct Notes {
    pub related: Vec<(Location, String)>,
    /// How many more look-ups of a similar name the report allows. Each goes through all names.
    pub suggestions: usize,
}

impl Notes {
    pub fn point_at(&mut self, scene: &Scene, id: StatementId, label: impl Into<String>) {
        self.related.push((scene.sources.location(id), label.into()));
    }

    /// Points at each rule, and returns the names of their objects.
    pub fn point_at_rules(&mut self, scene: &Scene, rules: &[StatementId], label: &str) -> String {
        let mut objects: Vec<String> = Vec::new();
        for &rule in rules {
            let object = scene.home(rule);
            self.point_at(scene, rule, format!("this rule of {object} {label}"));
            objects.extend((!objects.contains(&object)).then_some(object));
        }
        wording::cut_list(&objects, objects.len(), 3)
    }
}

impl<'a> Scene<'a> {
    pub fn name(&self, object: ObjectId) -> String {
        wording::object(self.index.hierarchy.name(object))
    }

    /// The name of a statement's object.
    pub fn home(&self, id: StatementId) -> String {
        self.name(self.index.hierarchy.object_of(self.sources, id))
    }

    pub fn rule(&self) -> Option<&'a Rule> {
        let id = self.statement?;
        self.sources[id.file].rule(id.slot).map(|rule| &**rule)
    }

    /// The body literal that is marked.
    pub fn literal(&self) -> Option<&'a Literal> {
        let id = self.statement?;
        self.sources[id.file]
            .item(id.slot)
            .rules()
            .iter()
            .flat_map(|rule| rule.body_literals())
            .find(|literal| self.sources.locate(id, literal.span) == self.location)
    }

    /// The name in the literal that is marked.
    pub fn predicate_range(&self) -> Option<TextRange> {
        let first =
            ast::token_after(&self.sources[self.location.file].parse().root(), self.location.range.start())?;
        Some(first.parent().and_then(ast::LiteralNode::cast)?.predicate()?.text_range())
    }

    /// Replaces the text that is marked.
    pub fn replace(&self, title: String, text: &str) -> Fix {
        Fix::new(title, Edit { file: self.location.file, range: self.location.range, text: text.to_owned() })
    }

    pub fn add_directive(&self, directive: &str) -> Fix {
        Fix::new(
            format!("Add `{directive}`"),
            edits::add_directive(self.sources, self.location.file, directive),
        )
    }

    /// In place of another `#dialect`, or else at the very top.
    pub fn choose(&self, dialect: Dialect) -> Fix {
        let name = dialect.name();
        let (file, source) = (self.location.file, &self.sources[self.location.file]);
        let written = source
            .directives()
            .next()
            .filter(|it| *it.1 == Directive::Dialect)
            .map(|(slot, _, span)| source.range(slot, span));
        let edit = written.map_or_else(
            || edits::insert(file, 0.into(), format!("#dialect {name}.{0}{0}", edits::line_end(source))),
            |range| Edit { file, range, text: name.to_owned() },
        );
        Fix::new(format!("Use the `{name}` dialect: `#dialect {name}.`"), edit)
    }

    /// The bound is large enough for every integer that the file mentions.
    pub fn add_maxint(&self) -> Fix {
        let (source, mut bound) = (&self.sources[self.location.file], 10);
        for rule in source.slots().iter().flat_map(|slot| source.item(*slot).rules()) {
            rule.for_each_term(&mut |term| bound = bound.max(term.as_int().unwrap_or(0)));
        }
        self.add_directive(&format!("#maxint = {bound}."))
    }

    /// Gives a `for` to the guard that has the marked variable. It lists all that the rules under it are likely to mean.
    pub fn share_variables(&self) -> Option<Fix> {
        let (id, source) = (self.statement?, &self.sources[self.location.file]);
        let name = wording::name_of(&source.text()[self.location.range]);
        let (opening, guard) = source.guarding(id.slot).find(|(_, it)| {
            it.shared_variables().next().is_none() && it.named_variables().any(|(_, it)| it.name == name)
        })?;
        let rules = source
            .slots_of_object(opening)
            .iter()
            .flat_map(|it| source.item(*it).rules())
            .filter(|it| !it.is_guard());
        let used: FxHashSet<_> = rules.flat_map(|it| namesakes(it, guard)).map(|it| &it.name).collect();
        let names = guard.named_variables().map(|(_, it)| &it.name).filter(|it| used.contains(it)).join(", ");
        let edit = edits::insert(id.file, source.range(opening, guard.span).start(), format!("for {names} "));
        Some(Fix::new(format!("Share with the rules: `for {names} when`"), edit))
    }

    /// Takes the marked parent out of its header.
    pub fn remove_parent(&self) -> Vec<Fix> {
        let edits =
            self.statement.and_then(|child| edits::remove_parent(self.sources, child, self.location.range));
        let name = &self.sources[self.location.file].text()[self.location.range];
        Vec::from_iter(edits.map(|edits| Fix { title: format!("Remove the parent `{name}`"), edits }))
    }
}

/// A finding that may be shown.
pub(crate) struct Candidate<'a> {
    pub index: &'a Index,
    pub location: Location,
    pub statement: Option<StatementId>,
    pub finding: Arc<dyn Finding>,
}
