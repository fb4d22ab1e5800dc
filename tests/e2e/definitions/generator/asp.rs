//! What the `asp` dialect adds to random knowledge bases.

use super::super::shapes::Predicate;
use super::super::syntax::*;
use super::Generator;

impl Generator<'_> {
    /// The term, now and then as an operand.
    pub(super) fn calculated(&mut self, term: Term) -> Term {
        if !self.shape.is_asp || !self.chance(self.shape.operations) {
            return term;
        }
        match self.pick(&["+", "+", "-", "*", "/", "\\", "**", "|"]) {
            "|" => Term::Operation("|", vec![term]),
            "**" => Term::Operation("**", vec![term, int(2)]),
            name if self.chance(0.2) => {
                Term::Operation(name, vec![self.simple_term(), Term::Operation("-", vec![term, int(1)])])
            }
            name => Term::Operation(name, vec![term, self.simple_term()]),
        }
    }

    /// Conditions with variables of their own, and what `inside` makes with those.
    fn scoped<T>(
        &mut self,
        predicates: &[Predicate],
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Condition>) {
        let outer = (std::mem::replace(&mut self.variables, LOCAL), self.known.clone());
        let first =
            if self.chance(0.7) { self.pattern(predicates, OF_GUARDS) } else { self.literal(predicates) };
        let mut conditions = vec![self.condition(false, Test::Literal(first))];
        if self.chance(0.3) {
            let (test, not) = (
                if self.chance(0.5) { self.comparison() } else { Test::Literal(self.literal(predicates)) },
                self.chance(0.5),
            );
            conditions.push(self.condition(not, test));
        }
        let made = inside(self);
        (self.variables, self.known) = outer;
        (made, conditions)
    }

    pub(super) fn conditional(&mut self, predicates: &[Predicate]) -> Test {
        let (literal, conditions) = self.scoped(predicates, |this| {
            let (test, not) = (
                if this.chance(0.2) { this.comparison() } else { Test::Literal(this.literal(predicates)) },
                this.chance(0.25),
            );
            this.condition(not, test)
        });
        Test::Conditional(Box::new(literal), conditions)
    }

    /// Now and then makes the head a choice, or gives it conditions, an interval or a pool.
    pub(super) fn widen_head(&mut self, rule: &mut Rule, heads: &[Predicate], bodies: &[Predicate]) {
        let shape = self.shape;
        let is_choice = self.chance(shape.choices);
        if !(is_choice || (shape.choices > 0.0 && self.chance(shape.conditions / 2.0))) {
            let (variable, (low, high)) = (LOCAL - 1, self.range());
            if let [Literal { arguments, .. }] = &mut rule.head[..]
                && let Some(last) =
                    arguments.last_mut().filter(|_| !rule.body.is_empty() && self.variables < LOCAL)
            {
                if self.chance(shape.pools) {
                    *last = Term::Pool(variable, self.values[..2].to_vec());
                } else if self.chance(0.1) {
                    *last = Term::Range(variable, low, high);
                }
            }
            return;
        }
        rule.choice = is_choice
            .then(|| self.pick(&[(0, LARGEST), (0, LARGEST), (1, 1), (1, 1), (1, 2), (0, 1), (2, 3)]));
        (rule.head, rule.offers) = (0..self.pick(&[1, 1, 2, 2, 3]))
            .map(|index| {
                // In a disjunction an undefined literal is true, which the comparison with stock clingo covers.
                let literal = |this: &mut Self| loop {
                    let literal = this.literal(heads);
                    if is_choice || !literal.arguments.iter().any(|it| matches!(it, Term::Operation(..))) {
                        break literal;
                    }
                };
                if self.chance(0.5) || (index == 0 && !is_choice) {
                    self.scoped(bodies, literal)
                } else {
                    (literal(self), Vec::new())
                }
            })
            .unzip();
    }
}
