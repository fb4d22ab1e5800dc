//! The seam behind which an evaluator stands: what can be asked of a program, and what comes back.

use std::collections::{BTreeMap, BTreeSet};

use dlpi_model::{AnswerSet, Cost, Head, Literal, Member, Number, Program, SHOWN_TERM, Shown, Signature};
use itertools::Itertools;

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;

pub(crate) trait Evaluator {
    /// Passes on answers as they are found, and returns whether there are no others.
    fn answer(
        &mut self,
        program: &Program,
        question: Question,
        options: &Options,
        budget: &Budget,
        receive: &mut dyn FnMut(Answer),
    ) -> Result<bool, SolveError>;
}

#[derive(Clone, Copy)]
pub(crate) enum Question<'a> {
    /// At most `most`, or with 0 all, of the optimal answer sets among those that satisfy the queries.
    /// If a limit comes before the first, the best so far.
    AnswerSets { most: usize },
    /// The same, cut down to these predicates, and no two alike.
    Distinct { most: usize, over: &'a BTreeSet<Signature> },
    /// The same, but whole, and no two alike in these predicates.
    Samples { over: &'a BTreeSet<Signature> },
    /// The literals of some of those, or of all.
    Bounds(Reasoning),
    /// One of those, in which the literal has this truth value.
    Witness(&'a Literal, bool),
    /// An empty set if there is any answer set, whatever the queries and the costs.
    Exists,
    /// One set of literals, or else of the queries' answers under their [`query_signature`]s.
    Consequences(Reasoning),
    /// The rules with these indexes stay binding, and are left out of the answer.
    Blame(&'a BTreeSet<usize>),
    /// No answer, only the errors of grounding: with our arithmetic, or with that of stock clingo.
    Grounding { as_stock: bool },
}

pub(crate) enum Answer {
    Set(AnswerSet, Option<Cost>),
    Blame(Vec<usize>),
}

impl Answer {
    pub fn into_set(self) -> Option<AnswerSet> {
        if let Answer::Set(set, _) = self { Some(set) } else { None }
    }
}

impl Question<'_> {
    /// The predicates that its answers hold.
    pub fn shown(self, program: &Program, filter: &Filter) -> BTreeSet<Signature> {
        match self {
            Question::Consequences(_) if program.queries().next().is_some() => BTreeSet::new(),
            Question::Distinct { over, .. } => over.clone(),
            Question::AnswerSets { .. }
            | Question::Samples { .. }
            | Question::Bounds(_)
            | Question::Witness(..)
            | Question::Consequences(_) => {
                let mut shown = filter.signatures(program);
                // Rules can be read against a whole answer set, and that takes what `#super` reads.
                if filter.show != ShowDirectives::Obeyed && !filter.has_names() {
                    shown.extend(program.copies().map(|(it, _)| it.rule.heads()[0].signature()).dedup());
                }
                shown
            }
            Question::Exists | Question::Blame(_) | Question::Grounding { .. } => BTreeSet::new(),
        }
    }
}

/// A predicate that no user can write, over the query's named variables.
pub(crate) fn query_signature(query: Member) -> Signature {
    Signature {
        name: format!("_answer{}", query.index).into(),
        arity: query.rule.named_variables().count(),
        negative: false,
    }
}

/// Nothing without weak constraints. Levels that no instance reached count with weight 0.
pub(crate) fn cost(program: &Program, reached: Vec<(i32, Number)>, is_optimal: bool) -> Option<Cost> {
    let costs = program
        .untabled()
        .filter_map(|it| if let Head::Cost(cost) = &it.rule.head { Some(cost) } else { None });
    let levels: BTreeMap<i32, Number> = costs
        .map(|cost| (cost.level.as_int().unwrap_or(cost.tuple.is_none().into()), Number::default()))
        .chain(reached)
        .collect();
    (!levels.is_empty()).then(|| Cost { levels: levels.into_iter().collect(), is_optimal })
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub rewriting: Rewriting,
    pub filter: Filter,
    /// 0 for all.
    pub most: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reasoning {
    Brave,
    Cautious,
}

impl Reasoning {
    pub fn name(self) -> &'static str {
        match self {
            Reasoning::Brave => "brave",
            Reasoning::Cautious => "cautious",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Rewriting {
    #[default]
    Exact,
    /// Figure 1 of the paper. It repeats answer sets, and is wrong for disjunction.
    Paper,
}

/// Which literals of an answer set are shown.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    /// Predicates to show with either sign. With `positive` also empty, all are shown.
    pub both_signs: Vec<String>,
    pub positive: Vec<String>,
    /// Hides the predicates that only facts define.
    pub hide_facts: bool,
    pub show: ShowDirectives,
}

/// What becomes of `#show`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ShowDirectives {
    #[default]
    Ignored,
    Obeyed,
    /// Nothing is hidden, and the answer sets have what [`Shown::part_of`] needs.
    Deferred,
}

impl Filter {
    /// Turns the terms of `#show` into what is printed.
    pub(crate) fn finisher(&self, program: &Program) -> impl Fn(AnswerSet) -> AnswerSet + use<> {
        let shown = (self.show == ShowDirectives::Obeyed).then(|| Shown::by(program));
        move |set| shown.as_ref().map(|it| it.part_of(&set)).unwrap_or(set)
    }

    fn has_names(&self) -> bool {
        !self.both_signs.is_empty() || !self.positive.is_empty()
    }

    /// Those of the program's predicates that it lets through.
    pub fn signatures(&self, program: &Program) -> BTreeSet<Signature> {
        let shown = (self.show == ShowDirectives::Obeyed).then(|| Shown::by(program));
        let shows = |it: &Signature| {
            if it.name == SHOWN_TERM || shown.as_ref().is_some_and(|shown| !shown.includes(it)) {
                return it.name == SHOWN_TERM && self.show != ShowDirectives::Ignored;
            }
            let listed = |names: &[String]| names.iter().any(|name| *name == it.name);
            !self.has_names() || listed(&self.both_signs) || (!it.negative && listed(&self.positive))
        };
        let tables = program
            .objects()
            .flat_map(|it| program.facts(it))
            .filter(|_| !self.hide_facts)
            .map(|it| it.signature.clone());
        let heads = program
            .untabled()
            .filter(|it| !self.hide_facts || !it.rule.is_fact())
            .flat_map(|it| it.rule.heads());
        let heads = heads
            .dedup_by(|left, right| left.signature_key() == right.signature_key())
            .map(Literal::signature);
        tables.chain(heads).filter(|it| !it.is_super_helper() && shows(it)).collect()
    }
}
