//! The reference: a policy without its declarations, solved for one input after the other.

use std::collections::BTreeSet;

use dlpi_analysis::{Checked, KnowledgeBase, Sources};
use dlpi_engine::tasks::test::coverage::Coverage;
use dlpi_model::{Head, Layer, ObjectId, Program, Rule};
use dlpi_solver::{Options, Solver};

use super::columns::Input;
use super::policies::Policy;
use crate::definitions::case::{budget, names, solver, sorted};
use crate::support::Sets;

pub struct OneByOne {
    sources: Sources,
    kb: KnowledgeBase,
    solver: Solver,
    /// It derives `out` for an input that is ruled out.
    ruling: Option<Box<OneByOne>>,
    /// All that are valid.
    pub inputs: Vec<Input>,
}

/// The answer sets and their cost. Nothing if arithmetic fails.
pub type Answers = Option<(Sets, String)>;

impl OneByOne {
    fn of(text: &str) -> Option<OneByOne> {
        let mut sources = Sources::default();
        let file = sources.set("random".into(), text.to_owned());
        let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
        Checked::new(&sources, &kb, 1).ok()?;
        Some(OneByOne { sources, kb, solver: solver(), ruling: None, inputs: Vec::new() })
    }

    /// Nothing if the policy has an error.
    pub fn new(policy: &Policy) -> Option<OneByOne> {
        let mut this = OneByOne::of(&policy.text(false))?;
        if let Some(body) = &policy.impossible {
            this.ruling =
                Some(Box::new(OneByOne::of(&format!("{} o1 {{ out :- {body}. }}", policy.start()))?));
        }
        this.inputs = policy.inputs().into_iter().filter(|it| this.allows(it)).collect();
        Some(this).filter(|it| !it.inputs.is_empty())
    }

    pub fn allows(&mut self, input: &[String]) -> bool {
        self.ruling.as_mut().is_none_or(|it| !it.solve(1, input, false).unwrap().0[0].contains("out"))
    }

    fn program(&self, object: usize, input: &[String], asks: bool) -> Program {
        let fact = |it: &String| {
            Rule::new(
                Head::Single(self.kb.parse_literal(it).unwrap()),
                Box::default(),
                Box::default(),
                Default::default(),
            )
        };
        let program = Checked::again(&self.sources, &self.kb).program(ObjectId::new(object));
        let program = if asks { program } else { program.without_queries() };
        program.with_child("case", Layer::unwritten(input.iter().map(fact)))
    }

    /// Objects count from 1. With `asks`, its queries apply.
    pub fn solve(&mut self, object: usize, input: &[String], asks: bool) -> Answers {
        let (program, mut sets, mut costs) = (self.program(object, input, asks), Vec::new(), String::new());
        let ending = self.solver.enumerate(&program, &Options::default(), &budget(), |set, cost| {
            sets.push(names(&set));
            costs = cost.map(|it| it.to_string()).unwrap_or_default();
        });
        ending
            .inspect_err(|it| assert!(!it.is_limit(), "{it}"))
            .ok()
            .map(|_| (sorted(sets.into_iter()), costs))
    }

    /// The lines of the rules that never apply, and of the exceptions that never win.
    pub fn unused(&mut self) -> [BTreeSet<u64>; 2] {
        let mut coverage = Coverage::default();
        coverage.include(Checked::again(&self.sources, &self.kb));
        for (object, input) in (1..=4).flat_map(|object| self.inputs.iter().map(move |it| (object, it))) {
            let program = self.program(object, input, false);
            let _ = coverage.add(&mut self.solver, &program, 0, &budget());
        }
        let rules = coverage.rules(&self.sources);
        [true, false].map(|is_dead| {
            let lacking =
                rules.iter().filter(|(_, it)| if is_dead { it.missing.applied } else { it.missing.won });
            lacking.map(|(id, _)| self.sources.line(*id) as u64).collect()
        })
    }
}
