//! Whether rules have ground instances in which given head literals coincide.

use std::sync::Arc;

use itertools::Itertools;

use super::fractions::satisfiable_exactly;
use super::satisfiable::{Verdict, satisfiable};
use crate::rows::table::Columns;
use crate::rules::builtin::{Builtin, BuiltinKind, Comparison, Integers};
use crate::rules::imported::Imported;
use crate::rules::literal::Literal;
use crate::rules::rule::Rule;
use crate::rules::term::Term;

/// Work after which a question is left open. Nested functions can double in size with each variable.
const STEPS: usize = 1_000;

/// A quick test that never rejects a pair that unifies. It ignores repeated variables.
pub fn may_unify(left: &[Term], right: &[Term]) -> bool {
    left.len() == right.len()
        && left.iter().zip(right).all(|pair| match pair {
            (Term::Variable(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything, _)
            | (_, Term::Variable(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything) => true,
            (Term::Value(left), Term::Value(right)) => left == right,
            (left @ (Term::Function(_) | Term::Value(_)), right @ (Term::Function(_) | Term::Value(_))) => {
                left.as_function()
                    .zip(right.as_function())
                    .is_some_and(|(left, right)| left.0 == right.0 && may_unify(&left.1, &right.1))
            }
        })
}

/// False only if no instances of the two rules, built-ins included, give the literals the same arguments.
pub fn literals_unify(left: (&Rule, &Literal), right: (&Rule, &Literal), integers: Integers) -> bool {
    may_unify(&left.1.arguments, &right.1.arguments)
        && (left.0.plain_fact().and(right.0.plain_fact()).is_some()
            || Instances::deriving(left.0, left.1, integers)
                .joined(left.1, right.0, right.1)
                .is_some_and(|it| it.exist() != Verdict::No))
}

/// False only if no instances of the two rules make rivals of the literals, whose predicates oppose each other.
pub fn literals_clash(left: (&Rule, &Literal), right: (&Rule, &Literal), integers: Integers) -> bool {
    if left.1.negative != right.1.negative {
        return literals_unify(left, right, integers);
    }
    Instances::deriving(left.0, left.1, integers)
        .rivalled(left.1, right.0, right.1)
        .is_some_and(|it| it.exist() != Verdict::No)
}

/// The term of a rule whose variables start at `shift`.
pub(crate) fn shifted(term: &Term, shift: usize) -> Term {
    term.substitute(&|part| {
        if let Term::Variable(index) = part { Some(Term::Variable(index + shift as u32)) } else { None }
    })
}

/// The instances of a rule that agree with instances of the rules joined to it.
#[derive(Clone)]
pub struct Instances {
    /// The variables of the first rule keep their numbers; the others follow.
    values: Vec<Option<Term>>,
    /// Each with whether it stands under `not`.
    builtins: Vec<(bool, Builtin)>,
    lookups: Vec<(Arc<Imported>, Vec<Term>)>,
    integers: Integers,
    contradictory: bool,
    steps: usize,
}

impl Instances {
    pub fn of(rule: &Rule, integers: Integers) -> Instances {
        Instances::start(rule, None, integers)
    }

    /// Those that have one of the rule's head literals in their head.
    pub fn deriving(rule: &Rule, literal: &Literal, integers: Integers) -> Instances {
        Instances::start(rule, Some(literal), integers)
    }

    fn start(rule: &Rule, head: Option<&Literal>, integers: Integers) -> Instances {
        let mut instances = Instances {
            values: Vec::new(),
            builtins: Vec::new(),
            lookups: Vec::new(),
            integers,
            contradictory: false,
            steps: 0,
        };
        let _ = instances.add(rule, head);
        instances
    }

    /// Adds the variables and the built-ins of a rule, and returns how its terms read here.
    fn add(&mut self, rule: &Rule, head: Option<&Literal>) -> impl Fn(&Term) -> Term + use<> {
        let shift = self.values.len() as u32;
        let unknown = Term::Variable(shift + rule.variables.len() as u32);
        self.values.resize(self.values.len() + rule.variables.len() + 1, None);
        let rename = move |term: &Term| {
            term.substitute(&|part| match part {
                Term::Variable(index) => Some(Term::Variable(index + shift)),
                Term::MaxInt => Some(unknown.clone()),
                Term::Value(_) | Term::Function(_) | Term::Calculation(_) | Term::Anything => None,
            })
        };
        self.lookups.extend(
            rule.imported()
                .map(|table| (table.clone(), rule.heads()[0].arguments.iter().map(&rename).collect())),
        );
        let offered = rule
            .offering()
            .zip(head)
            .and_then(|(it, head)| it.literals.iter().position(|other| std::ptr::eq(other, head)));
        for condition in
            rule.body.iter().chain(offered.into_iter().flat_map(|index| rule.head_conditions(index)))
        {
            let Some(builtin @ Builtin { kind, arguments }) = condition.builtin() else { continue };
            let arguments: Box<[Term]> = arguments.iter().map(&rename).collect();
            if *kind == BuiltinKind::Compare(Comparison::Eq) && !builtin.calculates() {
                self.contradictory |= !self.unify(&arguments[0], &arguments[1]);
            } else {
                self.builtins.push((condition.is_negated(), Builtin { kind: *kind, arguments }));
            }
        }
        rename
    }

    /// Narrows the instances to those where `own`, of the first rule, has the arguments of `theirs`.
    pub fn joined(&self, own: &Literal, rule: &Rule, theirs: &Literal) -> Option<Instances> {
        self.agreeing(own, rule, theirs, own.arguments.len())
    }

    /// Narrows them to those where the two are rivals. With one sign, their predicate must be functional.
    pub fn rivalled(&self, own: &Literal, rule: &Rule, theirs: &Literal) -> Option<Instances> {
        self.agreeing(own, rule, theirs, own.arguments.len() - usize::from(own.negative == theirs.negative))
    }

    /// The first `equal` arguments are the same, and any other differs.
    fn agreeing(&self, own: &Literal, rule: &Rule, theirs: &Literal, equal: usize) -> Option<Instances> {
        if own.arguments.len() != theirs.arguments.len()
            || !may_unify(&own.arguments[..equal], &theirs.arguments[..equal])
        {
            return None;
        }
        let mut joined =
            Instances { steps: if self.is_exhausted() { self.steps } else { 0 }, ..self.clone() };
        let rename = joined.add(rule, Some(theirs));
        let mut pairs = own.arguments.iter().zip(theirs.arguments.iter().map(rename));
        joined.contradictory |= !pairs.by_ref().take(equal).all(|(own, theirs)| joined.unify(own, &theirs));
        joined.builtins.extend(pairs.map(|(own, theirs)| {
            (
                false,
                Builtin {
                    kind: BuiltinKind::Compare(Comparison::Ne),
                    arguments: [own.clone(), theirs].into(),
                },
            )
        }));
        joined.solve_equations();
        (!joined.contradictory).then_some(joined)
    }

    /// Where the variables of the next rule will start.
    pub(crate) fn variable_count(&self) -> usize {
        self.values.len()
    }

    pub(crate) fn equate(&mut self, left: &Term, right: &Term) {
        self.contradictory |= !self.unify(left, right);
    }

    fn is_exhausted(&self) -> bool {
        self.steps > STEPS
    }

    fn follow<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Variable(index) = term
            && let Some(value) = &self.values[*index as usize]
        {
            term = value;
        }
        term
    }

    fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (self.follow(left).clone(), self.follow(right).clone()) {
            (left, right) if left == right => true,
            // The later variable is the one that is bound, so that the first rule's names survive.
            (Term::Variable(left), Term::Variable(right)) => {
                self.values[left.max(right) as usize] = Some(Term::Variable(left.min(right)));
                true
            }
            (Term::Variable(variable), term) | (term, Term::Variable(variable)) => {
                let mut steps = self.steps;
                let resolved = self.resolve_within(&term, &mut steps);
                self.steps = steps;
                let Some(resolved) = resolved else { return true };
                let occurs = resolved.any(&mut |part| *part == Term::Variable(variable));
                self.values[variable as usize] = (!occurs).then_some(resolved);
                !occurs
            }
            (Term::MaxInt | Term::Calculation(_) | Term::Anything, _)
            | (_, Term::MaxInt | Term::Calculation(_) | Term::Anything) => true,
            (Term::Value(_), Term::Value(_)) => false,
            (left @ (Term::Function(_) | Term::Value(_)), right @ (Term::Function(_) | Term::Value(_))) => {
                let Some(((name, left), (other, right))) = left.as_function().zip(right.as_function()) else {
                    return false;
                };
                self.steps += 1;
                self.is_exhausted()
                    || ((name, left.len()) == (other, right.len())
                        && left.iter().zip(right.iter()).all(|(left, right)| self.unify(left, right)))
            }
        }
    }

    fn resolve_within(&self, term: &Term, steps: &mut usize) -> Option<Term> {
        if let Term::Calculation(it) = term {
            let operands = it.operands.iter().map(|operand| self.resolve_within(operand, steps));
            return Some(it.on(operands.collect::<Option<_>>()?).folded(self.integers));
        }
        let Term::Function(function) = self.follow(term) else { return Some(self.follow(term).clone()) };
        *steps += 1;
        if *steps > STEPS {
            return None;
        }
        let arguments = function.arguments.iter().map(|argument| self.resolve_within(argument, steps));
        Some(Term::function(&function.name, arguments.collect::<Option<_>>()?))
    }

    /// The term with all that is known of its variables filled in.
    pub fn resolve(&self, term: &Term) -> Option<Term> {
        self.resolve_within(term, &mut 0)
    }

    /// Gives each variable the value that an equation with arithmetic leaves it.
    fn solve_equations(&mut self) {
        let is_equation = |builtin: &Builtin| builtin.kind == BuiltinKind::Compare(Comparison::Eq);
        while let Some((at, value, other)) =
            self.builtins.iter().enumerate().filter(|it| is_equation(&it.1.1)).find_map(
                |(at, (_, builtin))| match [
                    self.resolve(&builtin.arguments[0])?,
                    self.resolve(&builtin.arguments[1])?,
                ] {
                    [Term::Value(value), other] | [other, Term::Value(value)]
                        if !other.is_calculation() || other.can_be_undone() =>
                    {
                        Some((at, value, other))
                    }
                    _ => None,
                },
            )
        {
            self.builtins.remove(at);
            let mut values = vec![None; self.values.len()];
            match other.solve_for(*value, &mut values, self.integers) {
                Ok(fits) => self.contradictory |= !fits,
                Err(_) => return self.steps = STEPS + 1,
            }
            self.values
                .iter_mut()
                .zip(values)
                .filter(|(_, found)| found.is_some())
                .for_each(|(slot, found)| *slot = found.map(Term::from));
        }
    }

    /// Whether each table has a row with the values that are known. `is_free` says that no built-in asks more of it.
    fn in_tables(&self, is_free: bool) -> Verdict {
        let verdicts = self.lookups.iter().map(|(table, arguments)| {
            let Some(terms) = arguments.iter().map(|it| self.resolve(it)).collect::<Option<Vec<_>>>() else {
                return Verdict::Unknown;
            };
            let columns: Columns = terms.iter().positions(Term::is_ground).collect();
            let key = columns.of(&terms).filter_map(Term::as_value).collect_vec();
            let open = terms.iter().filter(|it| !it.is_ground()).collect_vec();
            let is_independent = is_free
                && self.lookups.len() == 1
                && open.iter().all(|it| matches!(it, Term::Variable(_)))
                && open.iter().all_unique();
            match table.rows.matching(columns, &key).next() {
                None => Verdict::No,
                Some(_)
                    if columns.len() + open.len() == terms.len() && (open.is_empty() || is_independent) =>
                {
                    Verdict::Yes
                }
                Some(_) => Verdict::Likely,
            }
        });
        verdicts.min().unwrap_or(Verdict::Yes)
    }

    /// Whether the built-ins of all the rules can hold together.
    pub fn exist(&self) -> Verdict {
        let resolved = self.builtins.iter().map(|(negated, builtin)| {
            let arguments = builtin.arguments.iter().map(|term| self.resolve(term)).collect::<Option<_>>()?;
            Some((*negated, Builtin { kind: builtin.kind, arguments }))
        });
        match resolved.collect::<Option<Vec<_>>>() {
            _ if self.contradictory => Verdict::No,
            Some(builtins) if !self.is_exhausted() => {
                let judge = if self.integers.is_exact { satisfiable_exactly } else { satisfiable };
                self.in_tables(builtins.is_empty()).min(judge(&builtins, self.integers))
            }
            _ => Verdict::Unknown,
        }
    }
}
