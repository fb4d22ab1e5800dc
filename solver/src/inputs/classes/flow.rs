//! Follows the columns of the input through the rules, and notes each comparison that they meet.
//!
//! Not all are written. Values are also compared where they are joined, counted, or may be rivals.

use std::collections::BTreeMap;

use dlpi_model::binding::{binding_order, is_bound};
use dlpi_model::{
    Aggregate, AggregateFunction, AnswerSet, Builtin, BuiltinKind, Comparison, Condition, Head, Literal,
    Member, Negation, Operation, Operator, Program, Rule, StatementId, Term, Test, Value, ValueKind,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::distinctions::Distinctions;
use super::shapes::{MOST_VALUES, Owner, Shapes};
use crate::inputs::terms::{BareKey, bare};

/// Of operands, for which a result is worked out.
const MOST_COMBINATIONS: usize = 20_000;

/// After these passes over the rules, what still grows counts as unknown.
const PATIENCE: usize = 12;

const EQUALITY: Option<Comparison> = Some(Comparison::Eq);

/// Owners from here on are variables of a rule, in a tuple whose own are its places.
const OUTSIDE: u32 = 1 << 20;

/// For each variable that has a value.
type Variables = Vec<Option<Shapes>>;

pub(super) type ArgumentShapes = FxHashMap<BareKey, Vec<Shapes>>;

pub(super) struct ValueFlow<'a, 'd> {
    program: &'a Program,
    /// The predicates that no input bears on, as far as they are evaluated.
    settled: &'a FxHashSet<BareKey>,
    pub places: ArgumentShapes,
    notes: &'a mut Distinctions<'d>,
    /// The tuples of all costs, by their length.
    costs: BTreeMap<usize, Vec<Vec<Shapes>>>,
    round: usize,
    has_grown: bool,
}

impl<'a, 'd> ValueFlow<'a, 'd> {
    /// `places` are those of the inputs.
    pub fn run(
        program: &'a Program,
        (settled, known): (&'a FxHashSet<BareKey>, &AnswerSet),
        places: ArgumentShapes,
        notes: &'a mut Distinctions<'d>,
    ) -> ArgumentShapes {
        (notes.integers, notes.is_noting) = (program.integers, false);
        let mut flow =
            ValueFlow { program, settled, places, notes, costs: BTreeMap::new(), round: 0, has_grown: true };
        let stated = program.objects().flat_map(|it| program.facts(it)).map(|it| (&it.signature, &it.rows));
        for (signature, rows) in stated.chain(known.all_relations().iter().map(|(it, rows)| (it, rows))) {
            let columns = (0..signature.arity).map(|at| Shapes::of(rows.rows().map(|it| it[at])));
            flow.derive((signature.name.clone(), signature.arity), columns.collect());
        }
        while std::mem::take(&mut flow.has_grown) {
            flow.pass();
        }
        flow.notes.is_noting = true;
        flow.pass();
        flow.compare_derived();
        flow.places
    }

    fn members(&self) -> impl Iterator<Item = Member<'a>> + use<'a> {
        let (program, settled) = (self.program, self.settled);
        let all = program.untabled().chain(program.queries()).chain(program.expectations());
        all.filter(move |it| !it.rule.heads().iter().any(|it| settled.contains(&bare(it))))
    }

    fn pass(&mut self) {
        self.round += 1;
        self.costs.clear();
        self.members().for_each(|it| self.rule(it));
    }

    fn derive(&mut self, key: BareKey, arguments: Vec<Shapes>) {
        let places = self.places.entry(key).or_insert_with_key(|it| vec![Shapes::default(); it.1]);
        for (place, shapes) in places.iter_mut().zip(arguments) {
            let size = |it: &Shapes| (it.len(), it.is_partial, it.lost.len());
            let (before, mut grown) = (size(place), place.clone());
            grown.add(&shapes);
            if self.round <= PATIENCE {
                *place = grown;
            } else if size(&grown) != before {
                place.add(&Shapes::unknown([&shapes]));
            }
            self.has_grown |= size(place) != before;
        }
    }

    fn rule(&mut self, Member { id, rule, .. }: Member) {
        self.notes.statement = id;
        let mut variables = vec![None; rule.variables.len()];
        self.conjunction(rule, &rule.body, &mut variables);
        for (index, head) in rule.heads().iter().enumerate() {
            let mut inner = variables.clone();
            self.conjunction(rule, rule.head_conditions(index), &mut inner);
            let arguments = self.tuple(&head.arguments, &inner, |_| false);
            self.derive(bare(head), arguments);
        }
        match &rule.head {
            Head::Offering(offering) => self.conjunction(rule, &offering.bound, &mut variables),
            Head::Cost(penalty) => {
                let instance = (0..variables.len())
                    .filter(|it| variables[*it].is_some())
                    .map(|it| Term::Variable(it as u32));
                let terms = penalty
                    .terms()
                    .cloned()
                    .chain(instance.filter(|_| penalty.tuple.is_none()))
                    .collect_vec();
                let tuple = self.tuple(&terms, &variables, |_| false);
                // Their total decides, and so does their order.
                self.notes.defeat(tuple[..2].iter().flat_map(Shapes::columns));
                self.costs.entry(tuple.len()).or_default().push(tuple);
            }
            Head::Edge(ends) => {
                let ends = self
                    .tuple(ends, &variables, |_| false)
                    .into_iter()
                    .map(|it| vec![it.with_owners(|it| it.moved(|_| None))]);
                self.costs.entry(1).or_default().extend(ends);
            }
            _ => {}
        }
    }

    /// The owners in it are its places, or beyond [`OUTSIDE`] the variables that `is_outer`.
    fn tuple(
        &mut self,
        terms: &[Term],
        variables: &Variables,
        is_outer: impl Fn(u32) -> bool,
    ) -> Vec<Shapes> {
        let renumber = |owner: Owner| match owner {
            Owner::Key(it) if is_outer(it) => Some(Owner::Key(OUTSIDE + it)),
            Owner::Through(it) if is_outer(it) => Some(Owner::Through(OUTSIDE + it)),
            Owner::Key(it) => {
                terms.iter().position(|term| *term == Term::Variable(it)).map(|at| Owner::Key(at as u32))
            }
            _ => None,
        };
        terms.iter().map(|it| self.shapes(it, variables).with_owners(|it| it.moved(renumber))).collect()
    }

    /// Notes what it takes to tell whether two such tuples are the same.
    fn identify(&mut self, tuples: &[Vec<Shapes>]) {
        for at in 0..tuples.iter().map(Vec::len).max().unwrap_or(0) {
            let mut all = Shapes::default();
            tuples.iter().filter_map(|it| it.get(at)).for_each(|it| all.add(it));
            self.notes.compare(&all, &all, EQUALITY);
        }
    }

    /// Rivals and guesses depend on which literals of a predicate are the same.
    fn compare_derived(&mut self) {
        let program = self.program;
        let stated = program.objects().flat_map(|it| program.facts(it)).filter(|it| it.signature.negative);
        let denied: FxHashSet<BareKey> =
            stated.map(|it| (it.signature.name.clone(), it.signature.arity)).collect();
        let heads =
            program.untabled().flat_map(|member| member.rule.heads().iter().map(move |it| (member, it)));
        let compared = heads.filter(|(member, it)| {
            it.negative
                || member.rule.guesses()
                || program.functional.governs(it.signature_key())
                || denied.contains(&bare(it))
        });
        for (member, literal) in compared.unique_by(|it| bare(it.1)) {
            self.notes.statement = member.id;
            self.identify(&Vec::from_iter(self.places.get(&bare(literal)).cloned()));
        }
        self.notes.statement = StatementId::NOWHERE;
        std::mem::take(&mut self.costs).values().for_each(|it| self.identify(it));
    }

    fn conjunction<'c>(
        &mut self,
        rule: &Rule,
        conditions: impl IntoIterator<Item = &'c Condition>,
        variables: &mut Variables,
    ) {
        for (condition, _) in
            binding_order(conditions, &mut variables.iter().map(Option::is_some).collect_vec())
        {
            match &condition.test {
                Test::Literal(literal) => {
                    self.literal(literal, condition.negation == Negation::None, variables)
                }
                Test::Lookup(lookup) => {
                    for (at, term) in lookup.arguments.iter().enumerate() {
                        self.bind(
                            term,
                            &Shapes::of(lookup.table.rows.rows().map(|it| it[at])),
                            true,
                            variables,
                        );
                    }
                }
                Test::Builtin(builtin) => self.builtin(builtin, condition, variables),
                Test::Aggregate(aggregate) => self.aggregate(rule, aggregate, condition.is_exact, variables),
                Test::Conditional(conditional) => {
                    let mut inner = variables.clone();
                    self.conjunction(rule, &conditional.condition, &mut inner);
                    conditional
                        .alternatives
                        .iter()
                        .for_each(|it| self.conjunction(rule, it, &mut inner.clone()));
                }
            }
        }
    }

    fn literal(&mut self, literal: &Literal, holds: bool, variables: &mut Variables) {
        let places = self
            .places
            .get(&bare(literal))
            .cloned()
            .unwrap_or_else(|| vec![Shapes::default(); literal.arguments.len()]);
        let key = |owner: Owner| match owner {
            Owner::Key(at) if let Term::Variable(it) = literal.arguments[at as usize] => Some(Owner::Key(it)),
            _ => None,
        };
        for (term, place) in literal.arguments.iter().zip(places) {
            self.bind(term, &place.with_owners(|it| it.moved(key)), holds, variables);
        }
    }

    /// Matches a term against what stands there. If the match `holds`, a variable is known to be one of those.
    fn bind(&mut self, term: &Term, shapes: &Shapes, holds: bool, variables: &mut Variables) {
        match term {
            Term::Anything => {}
            Term::Variable(index) if variables[*index as usize].is_none() => {
                let owned =
                    shapes.with_owners(|it| if it == Owner::Alone { Owner::Through(*index) } else { it });
                variables[*index as usize] = Some(owned);
            }
            Term::Function(function) => {
                for (at, argument) in function.arguments.iter().enumerate() {
                    self.bind(
                        argument,
                        &shapes.inside(&function.name, function.arguments.len(), at),
                        holds,
                        variables,
                    );
                }
            }
            _ if !is_bound(term, &variables.iter().map(Option::is_some).collect_vec()) => {
                self.notes.defeat(shapes.columns());
                term.for_each_variable(&mut |it| {
                    _ = variables[it].get_or_insert_with(|| Shapes::unknown([shapes]))
                });
            }
            _ => {
                let own = self.shapes(term, variables);
                self.notes.compare(&own, shapes, EQUALITY);
                if let (Term::Variable(index), true) = (term, holds && shapes.is_listed() && !own.is_listed())
                {
                    variables[*index as usize] = Some(shapes.clone());
                }
            }
        }
    }

    fn shapes(&mut self, term: &Term, variables: &Variables) -> Shapes {
        match term {
            Term::Value(value) => Shapes::of([**value]),
            Term::Variable(index) => {
                variables[*index as usize].clone().unwrap_or_else(|| Shapes::unknown([]))
            }
            Term::MaxInt | Term::Anything => Shapes::unknown([]),
            Term::Function(function) => {
                self.combine(&function.arguments, variables, |it| Term::function(&function.name, it))
            }
            Term::Calculation(calculation) => {
                self.combine(&calculation.operands, variables, |it| calculation.on(it))
            }
        }
    }

    fn combine(
        &mut self,
        operands: &[Term],
        variables: &Variables,
        build: impl Fn(Box<[Term]>) -> Term,
    ) -> Shapes {
        let shapes = operands.iter().map(|it| self.shapes(it, variables)).collect_vec();
        let is_vast = shapes.iter().fold(1_usize, |all, it| all.saturating_mul(it.len())) > MOST_COMBINATIONS;
        let mut result = Shapes::default();
        if is_vast || shapes.iter().any(|it| it.is_partial) {
            result = Shapes::unknown(&shapes);
            // Whether that has a result is not known either.
            self.notes
                .defeat(result.lost.iter().copied().filter(|_| build(operands.into()).is_calculation()));
        }
        for parts in shapes
            .iter()
            .map(|it| it.members().collect_vec())
            .multi_cartesian_product()
            .take(MOST_COMBINATIONS)
        {
            let owner = parts.iter().fold(Owner::Nobody, |all, it| all.with(it.1));
            let is_ground = parts.iter().all(|it| it.0.is_ground());
            let term = build(parts.into_iter().map(|it| it.0).collect());
            if is_ground {
                term.evaluate(&[], self.program.integers)
                    .into_iter()
                    .flatten()
                    .for_each(|it| result.insert(it.into(), owner));
                continue;
            } else if let Term::Calculation(calculation) = &term {
                self.notes.calculate(&term, calculation.operator, owner);
            }
            result.insert(term, owner);
        }
        result
    }

    fn builtin(
        &mut self,
        Builtin { kind, arguments }: &Builtin,
        condition: &Condition,
        variables: &mut Variables,
    ) {
        let (bound, holds) =
            (variables.iter().map(Option::is_some).collect_vec(), condition.negation == Negation::None);
        let has = |at: usize| is_bound(&arguments[at], &bound);
        match kind {
            BuiltinKind::Truth(_) => {}
            BuiltinKind::Compare(relation) if has(0) && has(1) => {
                let [left, right] = [0, 1].map(|at| self.shapes(&arguments[at], variables));
                self.notes.compare(&left, &right, Some(*relation));
            }
            BuiltinKind::Compare(_) => {
                let known = self.shapes(&arguments[usize::from(has(1))], variables);
                self.bind(&arguments[usize::from(has(0))], &known, holds, variables);
            }
            BuiltinKind::Compute(operation) => {
                let result = self.natural(*operation, &arguments[..2], variables);
                self.bind(&arguments[2], &result, holds, variables);
            }
            BuiltinKind::Like => {
                let [subject, pattern] = [0, 1].map(|at| self.shapes(&arguments[at], variables));
                let words = pattern.values.iter().filter_map(|it| it.as_text().or_else(|| it.as_constant()));
                let matching =
                    words.map(|it| Value::new(ValueKind::Text(&it.replace(['*', '?'], "x")))).collect_vec();
                subject.columns().into_iter().for_each(|it| self.notes.marks[it].hints.extend(&matching));
                self.notes.defeat(subject.columns().union(&pattern.columns()).copied());
            }
            BuiltinKind::Range if has(2) && self.is_whole(&arguments[2], variables) => {
                let [low, high, own] = [0, 1, 2].map(|at| self.shapes(&arguments[at], variables));
                self.notes.compare(&own, &low, Some(Comparison::Ge));
                self.notes.compare(&own, &high, Some(Comparison::Le));
                self.notes.defeat([low, high].iter().flat_map(Shapes::columns));
            }
            BuiltinKind::Int
            | BuiltinKind::Between
            | BuiltinKind::Range
            | BuiltinKind::Succ
            | BuiltinKind::Prec => {
                let known = (0..arguments.len())
                    .map(|at| has(at).then(|| self.shapes(&arguments[at], variables)))
                    .collect_vec();
                self.enumerate(*kind, condition.is_exact, &known)
                    .iter()
                    .zip(arguments)
                    .for_each(|(shapes, term)| self.bind(term, shapes, holds, variables));
            }
        }
    }

    /// Whether it is a column of whole numbers or of dates as it stands, or depends on none.
    fn is_whole(&mut self, term: &Term, variables: &Variables) -> bool {
        self.shapes(term, variables).formulas.iter().all(|it| self.notes.is_whole_column(&it.term))
    }

    /// An operation of `dlv`, which has no result below 0.
    fn natural(&mut self, operation: Operation, operands: &[Term], variables: &Variables) -> Shapes {
        let of = |operator| Term::calculation(operator, operands);
        let term = match operation {
            Operation::Add => of(Operator::Add),
            Operation::Subtract => of(Operator::Subtract),
            Operation::Multiply => of(Operator::Multiply),
            Operation::Divide => of(Operator::Divide),
            Operation::Modulo => of(Operator::Modulo),
            Operation::Distance => Term::calculation(Operator::Absolute, [of(Operator::Subtract)]),
        };
        let result = self.shapes(&term, variables);
        self.notes.compare(&result, &Shapes::of([Value::int(0)]), Some(Comparison::Ge));
        result
    }

    /// What each argument of a built-in can be, given those that are known.
    fn enumerate(&mut self, kind: BuiltinKind, is_exact: bool, known: &[Option<Shapes>]) -> Vec<Shapes> {
        let is_listed = known.iter().flatten().all(Shapes::is_listed);
        let mut results =
            vec![
                if is_listed { Shapes::default() } else { Shapes::unknown(known.iter().flatten()) };
                known.len()
            ];
        self.notes.defeat(results[0].lost.clone());
        let options = known.iter().map(|it| match it {
            Some(it) if it.is_listed() || known.len() == 3 => it.values.iter().copied().map(Some).collect(),
            _ => vec![None],
        });
        let solutions = options.multi_cartesian_product().flat_map(|values| {
            kind.solve([0, 1, 2].map(|at| *values.get(at)?), is_exact, self.program.integers)
                .into_iter()
                .flatten()
                .take(MOST_VALUES + 1)
        });
        for (count, solution) in solutions.take(MOST_COMBINATIONS + 1).enumerate() {
            for (result, value) in results.iter_mut().zip(solution) {
                result.insert(value.into(), Owner::Nobody);
                result.is_partial |= count == MOST_COMBINATIONS;
            }
        }
        results
    }

    fn aggregate(&mut self, rule: &Rule, aggregate: &Aggregate, is_exact: bool, variables: &mut Variables) {
        let (is_outer, mut tuples) = (|it: u32| !rule.variables[it as usize].local, Vec::new());
        for element in &aggregate.elements {
            let mut inner = variables.clone();
            self.conjunction(rule, &element.body, &mut inner);
            tuples.push(self.tuple(&element.tuple, &inner, is_outer));
        }
        let back = |owner: Owner| match owner {
            Owner::Key(it) => it.checked_sub(OUTSIDE).map(Owner::Key),
            Owner::Through(it) => it.checked_sub(OUTSIDE).map(Owner::Through),
            _ => None,
        };
        let mut firsts = Shapes::default();
        tuples
            .iter()
            .filter_map(|it| it.first())
            .for_each(|it| firsts.add(&it.with_owners(|it| it.moved(back))));
        let result = match aggregate.function {
            AggregateFunction::Min | AggregateFunction::Max => {
                self.notes.compare(&firsts, &firsts, None);
                firsts.add(&Shapes::of([ValueKind::Infimum, ValueKind::Supremum].map(Value::new)));
                firsts
            }
            AggregateFunction::Count => {
                self.identify(&tuples);
                Shapes { is_partial: true, ..Shapes::of((0..4).map(Value::int)) }
            }
            AggregateFunction::Sum | AggregateFunction::SumPlus | AggregateFunction::Times => {
                self.identify(&tuples);
                firsts.columns().into_iter().for_each(|it| self.notes.marks[it].is_summed = true);
                self.notes.defeat(firsts.columns().into_iter().filter(|_| !is_exact));
                // A total of one term is among its results, and shows where to sample.
                firsts.add(&Shapes::unknown([&firsts]));
                firsts
            }
        };
        let bound = variables.iter().map(Option::is_some).collect_vec();
        for (relation, term) in aggregate.guards.iter().sorted_by_key(|it| is_bound(&it.1, &bound)) {
            if is_bound(term, &bound) {
                let guard = self.shapes(term, variables);
                self.notes.compare(&result, &guard, Some(*relation));
            } else {
                self.bind(term, &result, true, variables);
            }
        }
    }
}
