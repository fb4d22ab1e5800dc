//! Guards, blocks, `#final` and `#super`.

use std::collections::BTreeSet;

use super::super::syntax::*;
use super::Generator;

/// No `#super` reads these, so that there is something to guess.
const GUESSED: [&str; 2] = ["a", "b"];

impl Generator<'_> {
    pub fn open_question(&mut self) -> Vec<Rule> {
        let head = GUESSED.map(|name| Literal { negative: false, name, arguments: Vec::new() });
        Vec::from_iter(self.chance(0.5).then(|| self.plain_rule(head.into(), Vec::new())))
    }

    /// The object's own, and those of its blocks.
    pub(super) fn guards_of(&mut self, object: usize) -> Vec<When> {
        if object == TOP || self.shape.ranks == 0.0 {
            return vec![When::default()];
        }
        let mut guards = vec![self.guard(OF_GUARDS)];
        while guards.len() < 4 && self.chance(self.shape.ranks) {
            guards.push(self.guard(OF_GUARDS + 1));
        }
        guards
    }

    fn guard(&mut self, own: usize) -> When {
        let mut when = When::default();
        if !self.chance(self.shape.ranks) {
            return when;
        }
        let predicates =
            if self.shape.aggregated.is_empty() { self.shape.predicates } else { self.shape.aggregated };
        self.known.clear();
        for variable in [0, own].into_iter().filter(|_| self.chance(0.5)).collect::<Vec<_>>() {
            let (name, arity) =
                self.pick(&predicates.iter().filter(|it| it.1 > 0).copied().collect::<Vec<_>>());
            let arguments =
                [Term::Var(variable)].into_iter().chain((1..arity).map(|_| self.simple_term())).collect();
            when.body
                .push(self.condition(false, Test::Literal(Literal { negative: false, name, arguments })));
            self.known.push(variable);
            if variable == 0 { when.shares = true } else { when.own = Some(own) }
        }
        if when.body.is_empty() || self.chance(0.4) {
            let test =
                if self.chance(0.3) { self.comparison() } else { Test::Literal(self.literal(predicates)) };
            let not = self.chance(0.6);
            when.body.push(self.condition(not, test));
        }
        when.body.iter_mut().for_each(|it| self.mark_supers(it, self.shape.supers / 4.0));
        when
    }

    /// Chooses a block. Returns it with the conditions of the guards, and with the variables that are their own.
    pub(super) fn enclosure(&mut self, object: usize) -> (usize, Vec<Condition>, Vec<usize>) {
        let all = self.base.guards[object].clone();
        let block = if all.len() > 1 { self.pick(&Vec::from_iter(0..all.len())) } else { 0 };
        let guards = || all.iter().enumerate().filter(|it| it.0 == 0 || it.0 == block).map(|it| it.1);
        if guards().any(|it| it.shares) {
            (self.variables, self.known) = (1, vec![0]);
        }
        (block, guards().flat_map(|it| it.body.clone()).collect(), guards().filter_map(|it| it.own).collect())
    }

    pub(super) fn rank(&mut self, rule: &mut Rule) {
        rule.standing.is_final =
            rule.kind == Kind::Defeasible && !rule.head.is_empty() && self.chance(self.shape.ranks * 0.6);
        for condition in rule.body[rule.guarded..].iter_mut().chain(rule.offers.iter_mut().flatten()) {
            self.mark_supers(condition, self.shape.supers);
        }
    }

    fn mark_supers(&mut self, condition: &mut Condition, chance: f64) {
        match &mut condition.test {
            Test::Literal(literal) if !GUESSED.contains(&literal.name) && self.chance(chance) => {
                condition.test = Test::Super(literal.clone())
            }
            Test::Aggregate(it) => it.body.iter_mut().for_each(|it| self.mark_supers(it, chance)),
            Test::Conditional(literal, body) => {
                body.iter_mut().chain([&mut **literal]).for_each(|it| self.mark_supers(it, chance))
            }
            _ => {}
        }
    }
}

fn note_supers(condition: &Condition, names: &mut BTreeSet<&'static str>) {
    match &condition.test {
        Test::Super(literal) => drop(names.insert(literal.name)),
        Test::Aggregate(it) => it.body.iter().for_each(|it| note_supers(it, names)),
        Test::Conditional(literal, body) => {
            body.iter().chain([&**literal]).for_each(|it| note_supers(it, names))
        }
        Test::Literal(_) | Test::Builtin(..) => {}
    }
}

/// No rule guesses what a `#super` reads.
pub(super) fn is_within_the_language(base: &Base) -> bool {
    let mut read = BTreeSet::new();
    for rule in &base.rules {
        rule.body.iter().chain(rule.offers.iter().flatten()).for_each(|it| note_supers(it, &mut read));
    }
    let guesses =
        |it: &&Rule| it.head.len() > 1 || it.choice.is_some() || it.offers.iter().any(|it| !it.is_empty());
    !base.rules.iter().filter(guesses).flat_map(|it| &it.head).any(|it| read.contains(it.name))
}
