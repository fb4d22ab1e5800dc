//! The edits that are behind a change, as their author knows them.

use std::path::PathBuf;

use dlpi_analysis::Edition;
use dlpi_model::{Lineage, Name, Program, Rule, StatementId};
use dlpi_solver::SolveError;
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
    /// What is left without its place and its layout.
    fn gist(&self) -> (Option<&Name>, String) {
        (self.object.as_ref(), self.text.split_whitespace().collect())
    }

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

fn parent_names(lineage: &Lineage, object: usize) -> impl Iterator<Item = &Name> + Clone {
    lineage.parents[object].iter().filter_map(|it| lineage.layers[it.index()].0.as_ref())
}

/// What one program has beside its rules: its directives, who inherits from whom, its guards and its blocks.
fn frame(edition: &Edition, program: &Program, other: &Program, edit: RuleEdit) -> Vec<Cause> {
    let directives = program
        .integers
        .maxint
        .map(|it| format!("#maxint = {it}."))
        .into_iter()
        .chain(program.functional.declared().map(|it| format!("#functional {it}.")));
    let [lineage, other] = [program, other].map(Program::written);
    let theirs: FxHashMap<_, _> = other.layers.iter().map(|(name, _)| name.as_ref()).zip(0..).collect();
    let names = lineage.layers.iter().filter_map(|(name, _)| name.as_ref());
    let openings = names.filter(|it| theirs.contains_key(&Some(it))).flat_map(|name| {
        let own = edition.hierarchy.find(name).into_iter().flat_map(|it| edition.openings(it));
        own.map(|(id, span)| {
            let (text, path, line) = edition.cite(*id, *span);
            let object = text.starts_with('#').then(|| name.clone());
            Cause {
                edit,
                text: format!("{} {{", text.trim_end_matches([' ', '{'])),
                object,
                place: Some((path.to_owned(), line)),
            }
        })
    });
    let header = |object: usize| {
        let name = lineage.layers[object].0.as_ref()?;
        let (own, others) = (parent_names(&lineage, object), parent_names(&other, *theirs.get(&Some(name))?));
        // Citing is dear, and nearly all headers stay as they are.
        let parents = (!own.clone().eq(others)).then(|| own.sorted().join(", "))?;
        let found = edition.hierarchy.find(name)?;
        // One with a guard is among the openings.
        let named = edition.hierarchy.object(found).filter(|it| it.header.guards.is_empty())?;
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
        .chain((0..lineage.layers.len()).filter_map(header))
        .chain(openings)
        .collect()
}

/// `rules` are the indexes of the edited ones.
pub(super) fn all(editions: [&Edition; 2], programs: [&Program; 2], rules: &[Vec<usize>; 2]) -> Vec<Cause> {
    let sides = [(0, RuleEdit::Removed), (1, RuleEdit::Added)];
    let frames = sides.map(|(at, edit)| frame(editions[at], programs[at], programs[1 - at], edit));
    let texts = frames.each_ref().map(|all| all.iter().map(Cause::gist).collect::<FxHashSet<_>>());
    let reframed = [0, 1].into_iter().flat_map(|at| {
        frames[at].iter().filter(|it| !texts[1 - at].contains(&it.gist())).cloned().collect_vec()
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
                let was_there = || has_rule(editions[1 - at], programs[1 - at], &object, &text, it.rule);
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
    // Under a guard that has changed, a rule is not the same either, but the guard tells of that.
    let guards = |at: usize, name: &Name| {
        let openings = editions[at].hierarchy.find(name).into_iter().flat_map(|it| editions[at].openings(it));
        openings.map(|(id, span)| editions[at].cite(*id, *span).0.replace(' ', "")).collect_vec()
    };
    removed.retain(|it| {
        it.edit != RuleEdit::Changed
            || it.object.as_ref().is_none_or(|name| guards(0, name) == guards(1, name))
    });
    reframed.chain(removed).collect()
}

/// Whether an object has a rule that reads so. Plain facts are looked at only if they are few.
fn has_rule(edition: &Edition, program: &Program, name: &Option<Name>, text: &str, rule: &Rule) -> bool {
    let rules = program.sections_of(name.as_ref()).flat_map(|object| {
        let few = program.facts(object).iter().filter(|it| it.rows.len() <= CITED);
        program.others(object).map(|it| it.0).chain(few.flat_map(move |it| program.stating(object, it)))
    });
    let alike = rules.filter(|it| (it.rule.span.0.len(), it.rule.tier) == (rule.span.0.len(), rule.tier));
    !text.ends_with('…') && alike.take(CITED).any(|it| edition.cite(it.id, it.rule.span).0 == text)
}

/// An error of the version `at`, with its rule.
pub(super) fn failure(
    error: &SolveError,
    at: usize,
    editions: [&Edition; 2],
    programs: [&Program; 2],
) -> String {
    let rule = error.rule().and_then(|it| programs[at].member(it)).filter(|it| it.id != StatementId::NOWHERE);
    let rule = rule.map(|it| editions[at].cite(it.id, it.rule.span)).map(|(text, path, line)| {
        format!(", at `{text}` ({}:{line})", path.file_name().unwrap_or_default().display())
    });
    format!("{error}, in the {} version{}", ["old", "new"][at], rule.unwrap_or_default())
}
