//! What became of a rule in the objects that were evaluated.

use dlpi_analysis::wording::{and_list, count, cut_list};
use dlpi_analysis::{KnowledgeBase, Sources};
use dlpi_model::{Name, ObjectId, StatementId};
use dlpi_solver::Instance;
use dlpi_solver::explain::{Overridden, RuleTrace};
use itertools::Itertools;

use crate::context::markup::Markup;
use crate::context::snapshot::Snapshot;
use crate::evaluation::evaluated::{Citation, Evaluated};

const OBJECTS_NAMED: usize = 4;
pub const CHANGED_RULE: &str = "a rule that has changed";

/// What became of a rule in some objects, alike in each.
pub struct Fate<'a> {
    pub kb: &'a KnowledgeBase,
    /// In the order of the text.
    pub objects: Vec<ObjectId>,
    /// Of the first of them.
    pub evaluated: &'a Evaluated,
    pub trace: &'a RuleTrace,
    /// The rule is one of several that a pool stands for.
    is_part: bool,
}

impl<'a> Fate<'a> {
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.objects.iter().map(|object| self.kb.hierarchy.name(*object).map_or("", Name::as_str))
    }

    pub fn winner(&self, sources: &Sources, rule: usize) -> Option<StatementId> {
        self.evaluated.citation(rule).find(sources, self.kb)
    }

    /// Whether nothing is left of the rule.
    pub fn is_total(&self) -> bool {
        let in_all = |it: &Overridden| it.answer_sets == self.evaluated.outcome.sets.len();
        !self.is_part
            && self.trace.applying_count == 0
            && !self.trace.has_more_applying
            && self.trace.overridden.iter().all(in_all)
    }

    /// "In `night`, overridden for `open(vault)` by …. Still applies for `open(lab)`."
    pub fn sentence(&self, markup: &Markup) -> String {
        let (trace, outcome) = (self.trace, &self.evaluated.outcome);
        let heads = |instances: Vec<&Instance>, rest: usize, has_more: bool| {
            let shown = instances.iter().map(|it| markup.code(it.heads().join(" v "))).unique();
            let rest = (rest > 0).then(|| format!("{}{rest} more", if has_more { "at least " } else { "" }));
            and_list(shown.chain(rest))
        };
        // Several objects have the same rules in different places.
        let mention = |rule: &usize| match self.winner(markup.sources, *rule) {
            Some(id) if self.objects.len() == 1 => markup.rule(id),
            Some(id) => format!("{} in each", markup.code(markup.sources.quote(id))),
            None => CHANGED_RULE.to_owned(),
        };
        let groups = trace.overridden.iter().unique_by(|it| (&it.by, it.answer_sets)).map(|first| {
            let alike = trace
                .overridden
                .iter()
                .filter(|it| (&it.by, it.answer_sets) == (&first.by, first.answer_sets));
            let is_only = !self.is_part
                && trace.overridden_count + trace.applying_count == 1
                && first.instance.to_string().is_empty();
            let literals = if is_only {
                String::new()
            } else {
                format!(" for {}", heads(alike.map(|it| &*it.instance).collect(), 0, false))
            };
            let total = count(outcome.sets.len(), "answer set");
            let extent = match (first.answer_sets == outcome.sets.len(), outcome.is_complete()) {
                (true, true) => String::new(),
                (true, false) => format!(" in each of the first {total}"),
                (false, true) => format!(" in {} of {total}", first.answer_sets),
                (false, false) => format!(" in {} of the first {total}", first.answer_sets),
            };
            format!("{literals} by {}{extent}", cut_list(first.by.iter().map(mention), first.by.len(), 3))
        });
        let objects = cut_list(self.names().map(|name| markup.code(name)), self.objects.len(), OBJECTS_NAMED);
        let age = if self.evaluated.is_out_of_date { " (out of date)" } else { "" };
        let mut text = format!("In {objects}{age}, overridden{}", groups.collect_vec().join(", and"));
        if trace.overridden_count > trace.overridden.len() {
            text += &format!(
                ", and for {}",
                heads(Vec::new(), trace.overridden_count - trace.overridden.len(), trace.has_more_overridden)
            );
        }
        if trace.applying_count > 0 {
            let rest = trace.applying_count - trace.applying.len();
            text += &format!(
                ". Still applies for {}",
                heads(trace.applying.iter().map(|it| &**it).collect(), rest, trace.has_more_applying)
            );
        }
        text + "."
    }
}

/// The objects in which a rule is overridden, grouped, without those that only inherit that from a parent.
pub fn fates<'a>(snapshot: &Snapshot<'a>, id: StatementId) -> Vec<Fate<'a>> {
    let (sources, mut fates) = (snapshot.view.sources, Vec::new());
    let evaluations = snapshot.evaluations.iter().enumerate().filter(|(_, (_, results))| !results.is_empty());
    for (index, &(kb, results), rule) in evaluations
        .flat_map(|(index, it)| Citation::now(sources, it.0, id).unique().map(move |rule| (index, it, rule)))
    {
        // An object of an included file may have been evaluated for several documents.
        let is_new = |object: ObjectId| {
            snapshot.evaluations[..index].iter().all(|(earlier, results)| {
                let header = kb.hierarchy.object(object).filter(|named| earlier.contains(named.id.file));
                header
                    .is_none_or(|named| results.get(earlier.hierarchy.object_of(sources, named.id)).is_none())
            })
        };
        let own = results.defeats(rule).filter(|(object, defeat)| {
            let mut inherited =
                kb.hierarchy.order.parents(*object).iter().filter_map(|it| results.defeat(rule, *it));
            inherited.all(|it| it.likeness.overriding != defeat.likeness.overriding) && is_new(*object)
        });
        let key = |object: ObjectId| results.get(object).is_some_and(|it| it.is_out_of_date);
        let groups = own
            .sorted_unstable_by_key(|it| it.0)
            .into_group_map_by(|(object, it)| (it.likeness.whole, key(*object)));
        fates.extend(groups.into_values().sorted_unstable_by_key(|group| group[0].0).filter_map(|group| {
            let evaluated = results.get(group[0].0)?;
            let trace = evaluated.outcome.trace.as_ref()?.of_rule(group[0].1.index)?;
            Some(Fate {
                kb,
                is_part: sources[id.file].item(id.slot).rules().len() > 1,
                objects: group.iter().map(|it| it.0).collect(),
                evaluated,
                trace,
            })
        }));
    }
    fates
}
