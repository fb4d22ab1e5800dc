//! Seeded random knowledge bases, small enough for brute force.

mod asp;
mod ranks;

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::grounding::ground;
use super::oracle::Ground;
use super::shapes::{Predicate, Shape};
use super::syntax::*;

const RELATIONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

pub struct Generator<'a> {
    random: SmallRng,
    shape: &'a Shape,
    base: Base,
    pub values: Vec<Value>,
    /// The variables of the rule at hand: how many there are, and those that can be mentioned.
    variables: usize,
    known: Vec<usize>,
}

fn grounds(base: &Base) -> Option<Vec<Ground>> {
    ranks::is_within_the_language(base)
        .then(|| base.objects().map(|object| ground(base, object)).collect())?
}

/// A knowledge base with the ground program of each object. One that is too large is drawn again.
pub fn generate(shape: &Shape, seed: u64) -> (Base, Vec<Ground>) {
    let mut generator = Generator::new(shape, seed);
    loop {
        let base = generator.base();
        if let Some(grounds) = grounds(&base) {
            return (base, grounds);
        }
    }
}

/// A knowledge base, and what random edits make of it, one after another.
pub fn generate_edits(shape: &Shape, seed: u64) -> impl Iterator<Item = (Base, Vec<Ground>)> {
    let mut generator = Generator::new(shape, seed);
    let mut last: Option<Base> = None;
    let attempts = std::iter::repeat_with(move || {
        let base = match last.clone() {
            Some(base) => generator.edited(base),
            None => generator.base(),
        };
        let grounds = grounds(&base)?;
        last = Some(base.clone());
        Some((base, grounds))
    });
    attempts.flatten()
}

impl<'a> Generator<'a> {
    pub fn new(shape: &'a Shape, seed: u64) -> Self {
        let base = Base {
            is_asp: shape.is_asp,
            functional: shape.functional.to_vec(),
            maxint: None,
            constant: None,
            parents: Vec::new(),
            guards: Vec::new(),
            rules: Vec::new(),
        };
        let random = SmallRng::seed_from_u64(seed);
        Generator { random, shape, base, values: Vec::new(), variables: 0, known: Vec::new() }
    }

    pub fn base(&mut self) -> Base {
        self.values = self.shape.values.choose_multiple(&mut self.random, 3).cloned().collect();
        self.base.maxint = self.pick(self.shape.bounds);
        self.base.constant = self.chance(0.2).then(|| self.values[0].clone());
        self.base.parents = vec![Vec::new()];
        for object in 1..=self.pick(&[0, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5]) {
            let mut parents: Vec<usize> = (1..object).filter(|_| self.chance(0.45)).collect();
            parents.extend((parents.is_empty() && object > 1 && self.chance(0.7)).then(|| object - 1));
            self.base.parents.push(parents);
        }
        self.base.guards = (0..self.base.parents.len()).map(|object| self.guards_of(object)).collect();
        let mut rules = (self.shape.prelude)(self);
        for _ in 0..self.random.random_range(self.shape.rules.clone()) {
            let object = if self.chance(0.08) { TOP } else { self.random.random_range(self.base.objects()) };
            rules.push(self.rule(object));
        }
        rules.sort_by_key(|rule| (rule.object, rule.standing.block));
        Base { rules, ..self.base.clone() }
    }

    fn edited(&mut self, mut base: Base) -> Base {
        let object = self.random.random_range(base.objects());
        let place = self.random.random_range(0..base.rules.len().max(1));
        match (self.random.random_range(0..8), base.rules.get_mut(place)) {
            (0..3, Some(_)) => drop(base.rules.remove(place)),
            (3, Some(rule)) if self.shape.ranks > 0.0 => {
                rule.standing.is_final ^= rule.kind == Kind::Defeasible && !rule.head.is_empty()
            }
            (3, Some(rule)) if !matches!(rule.kind, Kind::Query) => rule.object = object,
            (4, Some(rule)) if !rule.head.is_empty() => rule.head[0].negative ^= true,
            (5, _) => base.parents[object] = (1..object).filter(|_| self.chance(0.6)).collect(),
            _ => base.rules.push(self.rule(object)),
        }
        base.rules.sort_by_key(|rule| (rule.object, rule.standing.block));
        base
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items.choose(&mut self.random).unwrap().clone()
    }

    fn condition(&mut self, not: bool, test: Test) -> Condition {
        // In `asp`, infix arithmetic is not the built-in of that name.
        let is_prefix = self.shape.is_asp && matches!(&test, Test::Builtin(_, terms) if terms.len() == 3);
        Condition { not, twice: false, test, rank: self.random.random::<u8>() | u8::from(is_prefix) }
    }

    /// A rule of the first object.
    fn plain_rule(&mut self, head: Vec<Literal>, body: Vec<Literal>) -> Rule {
        let body = body.into_iter().map(|literal| self.condition(false, Test::Literal(literal))).collect();
        Rule {
            // The first object may have a guard.
            object: if self.shape.ranks > 0.0 { TOP } else { self.base.objects().start },
            standing: Standing::default(),
            guarded: 0,
            kind: Kind::Defeasible,
            head,
            offers: Vec::new(),
            choice: None,
            body,
            named: Vec::new(),
        }
    }

    pub fn head_cycles(&mut self) -> Vec<Rule> {
        let atom = |(name, _): &Predicate| Literal { negative: false, name, arguments: Vec::new() };
        let mut atoms: Vec<Literal> = self.shape.predicates.iter().map(atom).collect();
        atoms.shuffle(&mut self.random);
        let links = [(0, 1), (1, 0), (2, 3), (3, 2)];
        let mut parts =
            links.map(|(head, body)| (vec![atoms[head].clone()], vec![atoms[body].clone()])).to_vec();
        parts.retain(|_| self.chance(0.85));
        parts.push((atoms[..self.random.random_range(3..=6)].to_vec(), Vec::new()));
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            atoms.shuffle(&mut self.random);
            parts.push((Vec::new(), atoms[..self.pick(&[1, 1, 2])].to_vec()));
        }
        for _ in 0..self.random.random_range(1..4) {
            atoms.shuffle(&mut self.random);
            let head = atoms[..self.random.random_range(2..=5)].to_vec();
            parts.push((head, atoms[5..self.pick(&[5, 5, 6])].to_vec()));
        }
        parts.shuffle(&mut self.random);
        parts.into_iter().map(|(head, body)| self.plain_rule(head, body)).collect()
    }

    /// Something for variables to match.
    pub fn facts(&mut self) -> Vec<Rule> {
        let predicates = [self.shape.predicates, self.shape.aggregated, self.shape.aggregated].concat();
        (0..self.pick(&[1, 2, 3])).map(|_| self.ground_head(&predicates, 1)).collect()
    }

    /// Something to choose from.
    pub fn guesses(&mut self, predicates: &[Predicate]) -> Vec<Rule> {
        (0..self.pick(&[1, 2, 3])).map(|_| self.ground_head(predicates, 2)).collect()
    }

    fn ground_head(&mut self, predicates: &[Predicate], width: usize) -> Rule {
        self.known.clear();
        let head = (0..width).map(|_| Literal { negative: false, ..self.literal(predicates) }).collect();
        self.plain_rule(head, Vec::new())
    }

    fn simple_term(&mut self) -> Term {
        if !self.known.is_empty() && self.chance(0.65) {
            return Term::Var(self.pick(&self.known.clone()));
        }
        match (self.base.constant.clone(), self.base.maxint, self.random.random_range(0..12)) {
            (Some(value), _, 0..3) => Term::Alias("k", value),
            (_, Some(bound), 3) => Term::Alias("#maxint", Value::Int(bound)),
            _ => Term::Value(self.pick(&self.values.clone())),
        }
    }

    /// The term, now and then inside functions.
    fn wrapped(&mut self, term: Term) -> Term {
        if !self.chance(self.shape.functions) {
            return term;
        }
        match self.random.random_range(0..12) {
            0 => Term::Function("f", vec![self.simple_term(), term]),
            1 => Term::Function("ä", vec![self.wrapped(term)]),
            _ => Term::Function("f", vec![term]),
        }
    }

    fn term(&mut self) -> Term {
        let term = self.simple_term();
        let term = self.calculated(term);
        self.wrapped(term)
    }

    fn literal(&mut self, predicates: &[Predicate]) -> Literal {
        let (name, arity) = self.pick(predicates);
        Literal { negative: self.chance(0.35), name, arguments: (0..arity).map(|_| self.term()).collect() }
    }

    /// A narrow range near one of the values.
    fn range(&mut self) -> (i64, i64) {
        let high = if let Value::Int(value) = self.pick(&self.values.clone()) { value } else { 1 };
        (
            (high - self.pick(&[-1, 0, 1, 1, 2]))
                .clamp(if self.shape.is_asp { -LARGEST } else { 0 }, LARGEST),
            high,
        )
    }

    fn rule(&mut self, object: usize) -> Rule {
        let shape = self.shape;
        let is_lower = !shape.is_recursive && !shape.aggregated.is_empty() && self.chance(0.3);
        let aggregates = if is_lower || shape.aggregated.is_empty() { 0.0 } else { 0.4 };
        let heads = if is_lower { shape.aggregated } else { shape.predicates };
        let bodies = if is_lower { heads.to_vec() } else { [heads, shape.aggregated].concat() };
        (self.variables, self.known) = (0, Vec::new());
        let (block, mut body, of_guards) = self.enclosure(object);
        let guarded = body.len();
        while self.variables < LOCAL
            && self.chance(shape.variables * if body.len() == guarded { 1.0 } else { 0.45 })
        {
            let test = self.binder(&bodies, aggregates / 2.0);
            body.push(self.condition(false, test));
        }
        let kind = match () {
            () if self.chance(shape.weak_constraints) => Kind::Weak(self.cost(0..4), self.cost(1..5)),
            () if self.chance(shape.queries) && block + guarded == 0 => Kind::Query,
            () if self.chance(0.14) => Kind::Strict,
            () => Kind::Defeasible,
        };
        let has_head = matches!(kind, Kind::Defeasible | Kind::Strict) && !self.chance(0.04);
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]).max(usize::from(!has_head && body.len() == guarded)) {
            let test = match () {
                () if self.chance(aggregates) => self.aggregate(None),
                () if shape.is_asp && self.chance(shape.conditions) => self.conditional(&bodies),
                () if self.chance(shape.comparisons) => self.comparison(),
                () if self.chance(shape.arithmetic) => self.arithmetic(None),
                () => Test::Literal(self.literal(&bodies)),
            };
            let not = self.chance(0.45) && !matches!(test, Test::Conditional(..));
            let twice =
                shape.is_asp && !not && matches!(test, Test::Literal(_)) && self.chance(shape.conditions);
            body.push(Condition { twice, ..self.condition(not, test) });
        }
        let width = if has_head { self.pick(shape.head_widths) } else { 0 };
        let mut head: Vec<Literal> = (0..width).map(|_| self.literal(heads)).collect();
        if let ([fact], []) = (&mut head[..], &body[..]) {
            for (index, argument) in fact.arguments.iter_mut().enumerate() {
                let (low, high) = self.range();
                if self.chance(0.1) {
                    *argument = Term::Range(index, low, high);
                }
            }
        }
        let mut rule = Rule {
            object,
            standing: Standing { block, is_final: false },
            guarded,
            kind,
            head,
            offers: Vec::new(),
            choice: None,
            body,
            named: [&self.known[..], &of_guards].concat(),
        };
        if shape.is_asp && has_head {
            self.widen_head(&mut rule, heads, &bodies);
        }
        if shape.ranks > 0.0 {
            self.rank(&mut rule);
        }
        rule
    }

    fn cost(&mut self, usual: std::ops::Range<i64>) -> Term {
        match self.simple_term() {
            term @ (Term::Var(_) | Term::Value(Value::Int(_))) if self.chance(0.25) => term,
            _ => int(self.random.random_range(usual)),
        }
    }

    /// A condition that gives values to further variables.
    fn binder(&mut self, predicates: &[Predicate], aggregates: f64) -> Test {
        let next = self.variables;
        let test = match () {
            () if self.chance(aggregates) => self.aggregate(Some(Term::Var(next))),
            () if self.chance(self.shape.arithmetic) => self.arithmetic(Some(Term::Var(next))),
            () if self.chance(self.shape.comparisons / 4.0) => {
                let mut sides = vec![self.term(), self.wrapped(Term::Var(next))];
                sides.shuffle(&mut self.random);
                Test::Builtin("=", sides)
            }
            () => return Test::Literal(self.pattern(predicates, LOCAL)),
        };
        self.known.push(next);
        self.variables += 1;
        test
    }

    /// A literal with new variables, which stop short of `end`.
    fn pattern(&mut self, predicates: &[Predicate], end: usize) -> Literal {
        let (name, arity) = self.pick(&predicates.iter().filter(|it| it.1 > 0).copied().collect::<Vec<_>>());
        let mut arguments = Vec::new();
        for _ in 0..arity {
            let next = self.variables;
            let term = if next == end || (!arguments.is_empty() && self.chance(0.2)) {
                self.simple_term()
            } else {
                let is_named = next == LOCAL || self.chance(0.85);
                self.variables += 1;
                self.known.extend(is_named.then_some(next));
                if is_named && self.shape.is_asp && self.chance(self.shape.operations) {
                    Term::Operation("+", vec![Term::Var(next), int(1)])
                } else if is_named {
                    Term::Var(next)
                } else {
                    Term::Unnamed(next)
                }
            };
            arguments.push(self.wrapped(term));
        }
        Literal { negative: self.chance(0.15), name, arguments }
    }

    fn comparison(&mut self) -> Test {
        Test::Builtin(self.pick(&RELATIONS), vec![self.term(), self.term()])
    }

    /// Enumerates only small ranges, and counts up by `#succ` only under a bound: else it may be an error.
    fn arithmetic(&mut self, result: Option<Term>) -> Test {
        let (first, second, third) = (self.simple_term(), self.simple_term(), self.simple_term());
        let (is_test, last) = (result.is_none(), result.unwrap_or(third));
        let is_small = self.base.maxint.is_some_and(|bound| bound < 10);
        let has_small_values = self.shape.values.iter().all(|it| !matches!(it, Value::Int(10..)));
        match self.random.random_range(0..8) {
            0 | 1 if is_small || is_test => Test::Builtin("#int", vec![last]),
            2 if is_small && has_small_values => Test::Builtin("#int", vec![first, second, last]),
            2 => {
                let (low, high) = self.range();
                Test::Builtin("#int", vec![int(low), int(high), last])
            }
            3 | 4 => {
                let (name, is_forward) = (self.pick(&["#succ", "#prec"]), self.chance(0.5));
                let counts_up = (name == "#succ") == is_forward;
                let first = match first {
                    Term::Var(_) if counts_up && !is_test && self.base.maxint.is_none() => {
                        int(self.range().1)
                    }
                    first => first,
                };
                Test::Builtin(name, if is_forward { vec![first, last] } else { vec![last, first] })
            }
            _ => {
                Test::Builtin(self.pick(&["+", "-", "*", "/", "#mod", "#absdiff"]), vec![first, second, last])
            }
        }
    }

    fn aggregate(&mut self, result: Option<Term>) -> Test {
        let outer = (std::mem::replace(&mut self.variables, LOCAL), self.known.clone());
        let mut body = Vec::new();
        for _ in 0..self.pick(&[1, 1, 1, 2]) {
            let test = Test::Literal(self.pattern(
                if self.shape.is_recursive { self.shape.predicates } else { self.shape.aggregated },
                OF_GUARDS,
            ));
            body.push(self.condition(false, test));
        }
        let mut tuple = vec![if self.chance(0.85) { Term::Var(LOCAL) } else { self.term() }];
        tuple.extend(self.chance(0.4).then(|| self.term()));
        if self.chance(0.4) {
            let test = match self.random.random_range(0..4) {
                0 => self.arithmetic(None),
                1 => Test::Literal(self.literal(self.shape.aggregated)),
                _ => self.comparison(),
            };
            let not = self.chance(0.4);
            body.push(self.condition(not, test));
        }
        (self.variables, self.known) = outer;
        let left = self.chance(0.3).then(|| (self.simple_term(), self.pick(&["<", "<="])));
        let right =
            result.map_or_else(|| (self.pick(&RELATIONS), self.simple_term()), |result| ("=", result));
        let function = self.pick(&["#count", "#sum", "#times", "#min", "#max"]);
        let function = if function == "#times" && self.shape.is_recursive { "#sum+" } else { function };
        Test::Aggregate(Aggregate { function, tuple, body, left, right })
    }
}
