//! The edits that are behind a change, as their author knows them.

use std::path::PathBuf;

use dlpi_analysis::Edition;
use dlpi_model::{Name, ObjectId, Program, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Edited rules of each edition that are cited.
const CITED: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RuleEdit {
    Removed,
    Added,
    /// The text is the same, but a constant or a table in it is not.
    Changed,
}

impl RuleEdit {
    pub fn name(self) -> &'static str {
        match self {
            RuleEdit::Removed => "removed",
            RuleEdit::Added => "added",
            RuleEdit::Changed => "changed",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Cause {
    pub edit: RuleEdit,
    pub text: String,
    pub object: Option<Name>,
    /// A file and a line, in the old edition if it was removed.
    pub place: Option<(PathBuf, usize)>,
}

impl Cause {
    /// "night, access.dlpi:15".
    pub fn whereabouts(&self) -> Option<String> {
        let (path, line) = self.place.as_ref()?;
        Some(format!(
            "{}{}:{line}",
            self.object.as_ref().map(|it| format!("{it}, ")).unwrap_or_default(),
            path.file_name().unwrap_or_default().display()
        ))
    }
}

fn parent_names(program: &Program, object: ObjectId) -> impl Iterator<Item = &Name> + Clone {
    program.order.parents(object).iter().filter_map(|it| program.object_name(*it))
}

/// What one program has beside its rules: its directives, and who inherits from whom.
fn frame(edition: &Edition, program: &Program, other: &Program, edit: RuleEdit) -> Vec<Cause> {
    let directives = program
        .integers
        .maxint
        .map(|it| format!("#maxint = {it}."))
        .into_iter()
        .chain(program.functional.declared().map(|it| format!("#functional {it}.")));
    let theirs: FxHashMap<_, _> = other.objects().map(|it| (other.object_name(it), it)).collect();
    let header = |object: ObjectId| {
        let name = program.object_name(object)?;
        let (own, others) = (parent_names(program, object), parent_names(other, *theirs.get(&Some(name))?));
        // Citing is dear, and nearly all headers stay as they are.
        let parents = (!own.clone().eq(others)).then(|| own.sorted().join(", "))?;
        let named = edition.hierarchy.object(edition.hierarchy.find(name)?)?;
        let (_, path, line) = edition.cite(named.id, named.header.name_span);
        let colon = if parents.is_empty() { "" } else { " : " };
        Some(Cause {
            edit,
            text: format!("{name}{colon}{parents} {{"),
            object: None,
            place: Some((path.to_owned(), line)),
        })
    };
    directives
        .map(|text| Cause { edit, text, object: None, place: None })
        .chain(program.objects().filter_map(header))
        .collect()
}

/// `rules` are the indexes of the edited ones.
pub(super) fn all(editions: [&Edition; 2], programs: [&Program; 2], rules: &[Vec<usize>; 2]) -> Vec<Cause> {
    let sides = [(0, RuleEdit::Removed), (1, RuleEdit::Added)];
    let frames = sides.map(|(at, edit)| frame(editions[at], programs[at], programs[1 - at], edit));
    let texts = frames.each_ref().map(|all| all.iter().map(|it| &it.text).collect::<FxHashSet<_>>());
    let reframed = [0, 1].into_iter().flat_map(|at| {
        frames[at].iter().filter(|it| !texts[1 - at].contains(&it.text)).cloned().collect_vec()
    });
    let [mut removed, mut added] = sides.map(|(at, edit)| {
        let members = rules[at]
            .iter()
            .filter_map(|it| programs[at].member(*it))
            .dedup_by(|left, right| left.id == right.id);
        // What an object has come to inherit is told by the header that brings it.
        let is_inherited = |name: &Name| {
            editions[1 - at].hierarchy.find(name).is_some()
                && programs[1 - at].objects().all(|it| programs[1 - at].object_name(it) != Some(name))
        };
        let cited = members
            .take(CITED)
            .filter(|it| !programs[at].object_name(it.object).is_some_and(is_inherited))
            .map(|it| {
                let (text, path, line) = editions[at].cite(it.id, it.rule.span);
                let object = programs[at].object_name(it.object).cloned();
                let was_there = || has_rule(editions[1 - at], programs[1 - at], &object, &text, it.rule.span);
                Cause {
                    edit: if was_there() { RuleEdit::Changed } else { edit },
                    text,
                    object,
                    place: Some((path.to_owned(), line)),
                }
            });
        cited.collect_vec()
    });
    removed.retain(|old| {
        old.edit == RuleEdit::Removed
            || added.iter().all(|new| (&new.text, &new.object) != (&old.text, &old.object))
    });
    removed.append(&mut added);
    reframed.chain(removed).collect()
}

/// Whether an object has a rule that reads so. Plain facts are looked at only if they are few.
fn has_rule(edition: &Edition, program: &Program, name: &Option<Name>, text: &str, span: Span) -> bool {
    let Some(object) = program.objects().find(|it| program.object_name(*it) == name.as_ref()) else {
        return false;
    };
    let facts = program
        .facts(object)
        .iter()
        .filter(|it| it.rows.len() <= CITED)
        .flat_map(|it| program.stating(object, it));
    let alike =
        program.others(object).map(|it| it.0).chain(facts).filter(|it| it.rule.span.0.len() == span.0.len());
    !text.ends_with('…') && alike.take(CITED).any(|it| edition.cite(it.id, it.rule.span).0 == text)
}
