//! Which atoms can depend on which, whatever their signs. It follows the constants of a pattern through the rules, so that an
//! edit to `rate(1)` is seen to leave `fee(2)` alone.

use dlpi_model::{Functional, Literal, Rule, Term, Value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Of one predicate. With more, all its atoms count.
const MOST_PATTERNS: usize = 200;

pub type PredicateKey<'a> = (&'a str, usize);

pub fn key(literal: &Literal) -> PredicateKey<'_> {
    (&literal.name, literal.arguments.len())
}

/// The arguments that are known.
type Pattern = Vec<Option<Value>>;

/// It includes the rivals of what it includes.
#[derive(Clone)]
pub struct AtomSet<'a> {
    functional: &'a Functional,
    patterns: FxHashMap<PredicateKey<'a>, FxHashSet<Pattern>>,
}

/// The steps from a literal of a rule to its others, by the predicate that they start from.
pub struct Steps<'a>(FxHashMap<PredicateKey<'a>, Vec<(&'a Rule, &'a Literal, &'a Literal)>>);

impl<'a> Steps<'a> {
    /// From what is read to what is derived, and the reverse.
    pub fn both_ways(rules: impl Iterator<Item = &'a Rule>) -> [Steps<'a>; 2] {
        let pairs = |rule: &'a Rule| {
            rule.heads().iter().flat_map(move |head| rule.body_literals().map(move |read| (rule, read, head)))
        };
        let forwards = rules.flat_map(pairs).collect_vec();
        let backwards = forwards.iter().map(|&(rule, read, head)| (rule, head, read)).collect_vec();
        [forwards, backwards]
            .map(|steps| Steps(steps.into_iter().into_group_map_by(|it| key(it.1)).into_iter().collect()))
    }
}

/// The values of the rule's variables if its literal fits a pattern. A local variable has many, and so gets none.
fn fit(rule: &Rule, literal: &Literal, pattern: &Pattern) -> Option<Vec<Option<Value>>> {
    let mut values = vec![None; rule.variables.len()];
    let fits = literal.arguments.iter().zip(pattern).all(|(term, known)| match (term, known) {
        (Term::Variable(index), _) if rule.variables[*index as usize].local => true,
        (Term::Variable(_) | Term::Value(_), Some(value)) => term.bind(*value, &mut values),
        _ => true,
    });
    fits.then_some(values)
}

impl<'a> AtomSet<'a> {
    pub fn new(functional: &'a Functional) -> Self {
        AtomSet { functional, patterns: FxHashMap::default() }
    }

    pub fn predicates(&self) -> impl Iterator<Item = PredicateKey<'a>> {
        self.patterns.keys().copied()
    }

    pub fn add_all_of(&mut self, predicate: PredicateKey<'a>) {
        self.add_pattern(predicate, vec![None; predicate.1]);
    }

    /// Returns the pattern, if it is new.
    pub fn add(&mut self, literal: &'a Literal, variables: &[Option<Value>]) -> Option<Pattern> {
        let known = |term: &Term| {
            if let Term::Variable(index) = term { *variables.get(*index as usize)? } else { term.as_value() }
        };
        self.add_pattern(key(literal), literal.arguments.iter().map(known).collect())
    }

    fn add_pattern(
        &mut self,
        predicate @ (name, arity): PredicateKey<'a>,
        mut pattern: Pattern,
    ) -> Option<Pattern> {
        let patterns = self.patterns.entry(predicate).or_default();
        let is_functional = self.functional.governs((name, arity, false));
        pattern[if patterns.len() >= MOST_PATTERNS { 0 } else { arity - usize::from(is_functional) }..]
            .fill(None);
        patterns.insert(pattern.clone()).then_some(pattern)
    }

    pub fn may_include(&self, rule: &Rule, literal: &Literal) -> bool {
        self.patterns
            .get(&key(literal))
            .is_some_and(|all| all.iter().any(|it| fit(rule, literal, it).is_some()))
    }

    /// Adds all that the steps lead to.
    pub fn close(&mut self, steps: &Steps<'a>) {
        let mut pending =
            self.patterns.iter().flat_map(|(key, all)| all.iter().map(|it| (*key, it.clone()))).collect_vec();
        while let Some((predicate, pattern)) = pending.pop() {
            for &(rule, from, to) in steps.0.get(&predicate).into_iter().flatten() {
                pending.extend(
                    fit(rule, from, &pattern).and_then(|values| Some((key(to), self.add(to, &values)?))),
                );
            }
        }
    }
}
