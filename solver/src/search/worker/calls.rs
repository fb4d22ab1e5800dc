//! Carries out the routines that the grounder calls.

use dlpi_clingo::{Emit, Symbol, SymbolKind};
use dlpi_model::{Builtin, Fault, Sort, Term, Value, ValueKind, comparable, payment};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::helpers::{Attempted, first_number};
use super::scale::Scale;
use super::symbols::Bridge;
use crate::limits::error::instance_text;
use crate::search::routines::{Flaw, Recipe, Routine, Routines, Sought};
use crate::search::translate::names::POISON;
use crate::search::translate::print::Spelling;

pub(super) struct Calls<'a> {
    pub routines: &'a Routines,
    pub bridge: Bridge,
    /// For each routine that has a recipe.
    builtins: Vec<Option<Builtin>>,
    poison: Symbol,
    /// For each instance of a sum that an earlier pass has met. Until then a sum neither holds nor fails.
    pub scales: FxHashMap<Symbol, Scale>,
    /// The instances of sums in cycles that the grounder has asked about, with the tuples of those that are recursive.
    /// A literal that supports itself through a sum shows only here, since it cannot be derived until that has a scale.
    pub met: FxHashMap<Symbol, FxHashSet<Symbol>>,
    /// For a routine and an instance, the first value of some kind that it has had in this pass.
    firsts: FxHashMap<(usize, Symbol), Value>,
    /// Something has had a fault in this pass, which a condition may still excuse.
    pub is_suspicious: bool,
    variables: Vec<Option<Value>>,
}

fn tuple(parts: &[Symbol]) -> Attempted<Symbol> {
    Symbol::function("", parts, false)
}

/// The variables have values as far as they are given. `visit` gets each solution, and returns whether to go on.
fn solve(
    (recipe, builtin): (&Recipe, &Builtin),
    variables: &mut [Option<Value>],
    mut visit: impl FnMut(&[Option<Value>]) -> bool,
) -> Result<(), Fault> {
    let given = variables.len() - recipe.results;
    if builtin.calculates() {
        let is_open =
            |side: &Term| side.any(&mut |it| matches!(it, Term::Variable(at) if *at as usize >= given));
        if builtin.calculate(
            builtin.arguments.iter().position(is_open),
            recipe.is_exact,
            variables,
            recipe.integers,
        )? {
            visit(&variables[given..]);
        }
        return Ok(());
    }
    let known = [0, 1, 2].map(|at| builtin.arguments.get(at)?.value(variables));
    for row in builtin.kind.solve(known, recipe.is_exact, recipe.integers)? {
        variables[given..].fill(None);
        if Term::bind_all(&builtin.arguments, &row[..builtin.arguments.len()], variables)
            && !visit(&variables[given..])
        {
            break;
        }
    }
    Ok(())
}

impl<'a> Calls<'a> {
    pub fn new(routines: &'a Routines) -> Attempted<Self> {
        let bridge =
            Bridge::new(Spelling::with_replacements(&routines.renamed), routines.integers.backslashes);
        let constants = bridge.read(&routines.constants);
        let builtin =
            |it: &Routine| if let Routine::Builtin(it, _) = it { Some(it.builtin(&constants)) } else { None };
        Ok(Calls {
            routines,
            bridge,
            builtins: routines.all.iter().map(builtin).collect(),
            poison: Symbol::function(POISON, &[], false)?,
            scales: FxHashMap::default(),
            met: FxHashMap::default(),
            firsts: FxHashMap::default(),
            is_suspicious: false,
            variables: Vec::new(),
        })
    }

    pub fn start_pass(&mut self) {
        self.firsts.clear();
        self.is_suspicious = false;
    }

    pub fn respond(&mut self, call: &[Symbol], emit: Emit) -> Attempted<()> {
        let (number, arguments) = (call[0].as_number().unwrap_or_default() as usize, &call[1..]);
        let (zero, one, is_poisoned) =
            (Symbol::number(0), Symbol::number(1), arguments.contains(&self.poison));
        if !is_poisoned {
            self.note_sum(number, arguments);
        }
        let result = match &self.routines.all[number] {
            Routine::Builtin(recipe, Sought::Leniently { .. }) if is_poisoned => {
                Some(self.poisoned(zero, recipe)?)
            }
            Routine::Seek(_) if is_poisoned => Some(zero),
            Routine::AnyPoison => is_poisoned.then_some(one),
            Routine::FirstFault(names) => self.first_fault(names, arguments)?,
            _ if is_poisoned => None,
            Routine::Builtin(recipe, wanted) => self.builtin(number, recipe, *wanted, arguments, emit)?,
            Routine::Seek(flaw) => Some(
                self.examine(number, *flaw, arguments)
                    .map_or_else(|it| Symbol::text(&it.to_string()), |()| Ok(zero))?,
            ),
            Routine::Admit(flaw) => {
                let is_sound = self.examine(number, *flaw, arguments).is_ok();
                self.is_suspicious |= !is_sound;
                (is_sound && arguments.iter().all(|it| self.bridge.value(*it).as_number().is_some()))
                    .then_some(one)
            }
            Routine::SortKey { is_watched } => {
                self.is_suspicious |=
                    *is_watched && self.examine(number, Flaw::Mixed, &[zero, arguments[0]]).is_err();
                let value = self.bridge.value(arguments[0]);
                Some(self.sort_key(value)?)
            }
            Routine::Unsort => Some(*arguments[0].arguments().last().unwrap_or(&arguments[0])),
            Routine::Addend(_) => self
                .scales
                .get(&arguments[0])
                .and_then(|it| it.steps.get(&arguments[1]))
                .map(|it| Symbol::number(*it)),
            Routine::Total => {
                let total = self
                    .scales
                    .get(&arguments[0])
                    .zip(arguments[1].as_number())
                    .map(|(it, steps)| it.total(steps.into()));
                total.map(|it| self.bridge.symbol((&it).into())).transpose()?
            }
            &Routine::Bound { function, comparison, is_exact } => {
                let (guard, counting) = (self.bridge.value(arguments[1]), Scale::default());
                let has_fault = is_exact && comparison.is_order() && function.check_guard(guard).is_err();
                self.is_suspicious |= has_fault;
                let scale =
                    if arguments[0] == zero { Some(&counting) } else { self.scales.get(&arguments[0]) };
                scale.filter(|_| !has_fault).map(|scale| match guard.as_number() {
                    Some(number) => scale.bound(comparison, &number),
                    None => Symbol::extreme(guard > Value::int(0)),
                })
            }
        };
        result.map_or(Ok(()), emit)
    }

    fn note_sum(&mut self, number: usize, arguments: &[Symbol]) {
        let routine = &self.routines.all[number];
        if matches!(routine, Routine::Addend(_) | Routine::Total | Routine::Bound { .. })
            && arguments[0].as_number().is_none()
            && let Routine::Addend(traits) = self.routines.all[first_number(arguments[0])]
            && (traits.is_in_cycle || traits.is_recursive)
        {
            let tuple = (traits.is_recursive && matches!(routine, Routine::Addend(_))).then(|| arguments[1]);
            self.met.entry(arguments[0]).or_default().extend(tuple);
        }
    }

    fn poisoned(&self, fault: Symbol, recipe: &Recipe) -> Attempted<Symbol> {
        tuple(&[vec![fault], vec![self.poison; recipe.results]].concat())
    }

    /// Emits the solutions, or returns the one result.
    fn builtin(
        &mut self,
        number: usize,
        recipe: &Recipe,
        wanted: Sought,
        arguments: &[Symbol],
        emit: Emit,
    ) -> Attempted<Option<Symbol>> {
        let Calls { builtins, bridge, variables, .. } = self;
        let Some(builtin) = &builtins[number] else { return Ok(None) };
        variables.clear();
        variables.extend(arguments.iter().map(|it| Some(bridge.value(*it))));
        variables.resize(arguments.len() + recipe.results, None);
        let (zero, is_lenient) = (Symbol::number(0), wanted == Sought::Leniently { is_negated: false });
        let (mut holds, mut emitted, lists) = (false, Ok(()), is_lenient || wanted == Sought::Solutions);
        let solved = solve((recipe, builtin), variables, |results| {
            holds = true;
            if lists {
                let results = results.iter().flatten().map(|it| bridge.symbol(*it));
                let parts: Attempted<Vec<_>> =
                    is_lenient.then_some(Ok(zero)).into_iter().chain(results).collect();
                emitted = parts.and_then(|it| emit(tuple(&it)?));
            }
            lists && emitted.is_ok()
        });
        emitted?;
        match (solved, wanted) {
            (Ok(()), Sought::Truth) => Ok(Some(Symbol::number(holds.into()))),
            (Ok(()), Sought::Leniently { is_negated: true }) if !holds => tuple(&[zero]).map(Some),
            (Ok(()), _) | (Err(_), Sought::Solutions | Sought::Truth) => Ok(None),
            (Err(_), Sought::Suspicion) => Ok(Some(Symbol::number(1))),
            (Err(fault), Sought::Leniently { .. }) => {
                self.poisoned(Symbol::text(&fault.to_string())?, recipe).map(Some)
            }
        }
    }

    fn examine(&mut self, number: usize, flaw: Flaw, arguments: &[Symbol]) -> Result<(), Fault> {
        let last = self.bridge.value(arguments[arguments.len() - 1]);
        match flaw {
            Flaw::Weight { function, is_exact } => function.check_weight(last, is_exact),
            Flaw::Guard(function) => function.check_guard(last),
            Flaw::Payment { is_exact } => payment(self.bridge.value(arguments[0]), last, is_exact).map(drop),
            Flaw::Incomparable => comparable(&self.bridge.value(arguments[0]).into(), &last.into()),
            Flaw::Mixed if Sort::of(last).is_none() => Ok(()),
            Flaw::Mixed => {
                let first = *self.firsts.entry((number, arguments[0])).or_insert(last);
                comparable(&first.min(last).into(), &first.max(last).into())
            }
        }
    }

    /// One from within an aggregate has its instance already.
    fn first_fault(&mut self, names: &[String], arguments: &[Symbol]) -> Attempted<Option<Symbol>> {
        let (values, faults) = arguments.split_at(names.len());
        let Some(&fault) = faults.iter().find(|it| it.as_number().is_none()) else { return Ok(None) };
        if !matches!(fault.kind()?, SymbolKind::Text(_)) {
            return Ok(Some(fault));
        }
        let known = names.iter().zip(values).filter(|(_, it)| **it != self.poison);
        let instance = instance_text(known.map(|(name, it)| (name.as_str(), self.bridge.value(*it))));
        tuple(&[fault, Symbol::text(&instance)?]).map(Some)
    }

    /// The rank of its kind, what orders it within that, and the value itself.
    fn sort_key(&mut self, value: Value) -> Attempted<Symbol> {
        let (opened, symbol) = (value.open(), self.bridge.symbol(value)?);
        let (rank, key) = match opened.kind() {
            ValueKind::Infimum | ValueKind::Supremum => return Ok(symbol),
            kind @ (ValueKind::Int(_) | ValueKind::Number(_)) => {
                (0, Symbol::text(&kind.number().unwrap_or_default().sort_key())?)
            }
            ValueKind::Date(date) => (1, Symbol::number(date.number())),
            ValueKind::Constant(name) => (2 + i32::from(name.starts_with('-')), Symbol::text(name)?),
            ValueKind::Text(_) => (4, symbol),
            ValueKind::Function(name, arguments) => {
                let keys: Vec<_> = arguments.iter().map(|it| self.sort_key(*it)).try_collect()?;
                (5 + i32::from(name.starts_with('-')), tuple(&[&[Symbol::text(name)?], &keys[..]].concat())?)
            }
        };
        tuple(&[Symbol::number(rank), key, symbol])
    }
}
