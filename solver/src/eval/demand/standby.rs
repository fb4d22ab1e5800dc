//! An object that is kept ready for requests. It is prepared once for the predicates that their facts have had so far, and
//! once more for each form of question. A decision then takes no lock.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use arc_swap::{ArcSwap, ArcSwapOption};
use dlpi_model::{
    Condition, Head, Held, Layer, Literal, Name, Program, Rule, Signature, Span, Term, Value, Variable,
};
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::asking::{Asking, AskingForm};
use super::basis::{Basis, Duty, given_signature};
use super::compiler::Compiler;
use super::machine::Machine;
use super::scripts::Repertoire;
use super::tabling::{GivenRows, Tabling};
use crate::eval::history::History;
use crate::eval::state::Computed;
use crate::limits::budget::Budget;
use crate::limits::meter::Meter;

const MOST_FORMS: usize = 256;
/// Where the object's own result is at hand, a decision may take so many steps until plain evaluation has shown its pace.
const FIRST_STEPS: u64 = 20_000;
const NANOSECONDS_PER_STEP: u128 = 20;
/// An answer that prints longer may be past a limit, which plain evaluation judges.
const LONGEST_VALUE: usize = 1_000;

thread_local! {
    static ROOM: RefCell<(Tabling, Vec<GivenRows>)> = RefCell::default();
}

struct PreparedForm {
    plans: Option<Repertoire>,
    steps_allowed: AtomicU64,
}

#[derive(Default)]
struct Readiness {
    /// Nothing if the object needs search.
    basis: Option<Basis>,
    /// The number of each predicate that a request may have. Nothing for one with which it cannot be prepared.
    numbers: FxHashMap<Signature, Option<usize>>,
    given: Vec<Signature>,
    /// The inputs for which each request needs a row.
    lacking: Vec<Signature>,
    /// Unless the object's own result is at hand, the steps that did not suffice for that.
    patience: Option<u64>,
    /// Those that decisions have taken for want of it.
    steps_taken: AtomicU64,
    forms: ArcSwap<FxHashMap<AskingForm, Arc<PreparedForm>>>,
}

impl Readiness {
    /// Whether computing the object's own result deserves another try.
    fn is_due(&self) -> bool {
        self.patience.is_some_and(|it| it > 0 && self.steps_taken.load(Relaxed) > it)
    }

    fn serves(&self, facts: &[Literal]) -> bool {
        !self.is_due()
            && (self.basis.is_none() || facts.iter().all(|it| self.numbers.contains_key(&it.signature())))
    }
}

/// The facts of a request, and its limits.
#[derive(Clone, Copy)]
pub struct Circumstances<'a> {
    /// They are valid rows, as far as the declarations tell.
    pub facts: &'a [Literal],
    pub budget: &'a Budget,
    pub megabytes: usize,
}

impl<'a> Circumstances<'a> {
    fn meter(self, program: &Program, steps: u64) -> Meter<'a> {
        let meter = Meter::strict(self.budget, self.megabytes).with_exact_numbers(program.integers.is_exact);
        meter.allow_steps(steps);
        meter
    }
}

pub struct Standby {
    pub program: Program,
    history: History,
    readiness: ArcSwapOption<Readiness>,
    preparing: Mutex<()>,
}

impl Standby {
    pub(crate) fn new(program: Program, history: History) -> Standby {
        Standby { program, history, readiness: ArcSwapOption::empty(), preparing: Mutex::default() }
    }

    /// The values of the question's variables in the one answer set, sorted. Where it cannot tell, what `plainly` gives.
    pub fn answer<T>(
        &self,
        asking: &Asking,
        circumstances: Circumstances,
        plainly: impl FnOnce() -> T,
    ) -> Result<Vec<Vec<Held>>, T> {
        let Circumstances { facts, budget, .. } = circumstances;
        let mut readiness = self.readiness.load();
        if !readiness.as_ref().is_some_and(|it| it.serves(facts)) {
            self.prepare(circumstances);
            readiness = self.readiness.load();
        }
        let Some((ready, basis)) = readiness.as_ref().and_then(|it| Some((it, it.basis.as_ref()?))) else {
            let (result, started) = (plainly(), readiness.as_ref().filter(|it| it.patience.is_some()));
            started.inspect(|it| it.steps_taken.store(u64::MAX, Relaxed));
            return Err(result);
        };
        let (key, forms, made) = (asking.form(), ready.forms.load(), std::cell::OnceCell::new());
        let form = forms.get(&key).unwrap_or_else(|| made.get_or_init(|| add_form(ready, basis, asking)));
        let steps =
            if ready.patience.is_some() { basis.steps_allowed() } else { form.steps_allowed.load(Relaxed) };
        let meter = circumstances.meter(&self.program, steps);
        let plans = form.plans.as_ref().filter(|_| budget.check().is_ok());
        let rows = plans
            .and_then(|plans| ROOM.with_borrow_mut(|room| decide(ready, plans, asking, facts, &meter, room)));
        if ready.patience.is_some() {
            ready.steps_taken.fetch_add(meter.steps(), Relaxed);
        }
        rows.ok_or_else(|| {
            let (started, result) = (budget.now(), plainly());
            if meter.is_exhausted() {
                let as_long = (budget.now() - started).as_nanos() / NANOSECONDS_PER_STEP;
                form.steps_allowed
                    .store(u64::try_from(as_long).map_or(steps, |it| it.min(basis.steps_allowed())), Relaxed);
            }
            result
        })
    }

    /// It leaves things as they are at a limit, and if another thread takes long to prepare.
    fn prepare(&self, circumstances: Circumstances) {
        let _alone = loop {
            match self.preparing.try_lock_for(std::time::Duration::from_millis(5)) {
                _ if circumstances.budget.check().is_err() => return,
                Some(lock) => break lock,
                None => {}
            }
        };
        let known = self.readiness.load_full();
        if known.as_ref().is_some_and(|it| it.serves(circumstances.facts)) {
            return;
        }
        let (mut numbers, mut given) =
            known.as_ref().map(|it| (it.numbers.clone(), it.given.clone())).unwrap_or_default();
        let patience = match known.as_ref().map(|it| (it.patience, it.is_due())) {
            Some((Some(steps), is_due)) => steps.saturating_mul(if is_due { 4 } else { 1 }),
            _ => self.history.patience(),
        };
        let earlier = given.len();
        given.extend(
            circumstances
                .facts
                .iter()
                .map(Literal::signature)
                .unique()
                .filter(|it| !numbers.contains_key(it)),
        );
        let mut made = self.readiness_for(&given, patience, circumstances);
        let is_refused = made.basis.is_none() && made.patience.is_none() && given.len() > earlier;
        if is_refused {
            made = self.readiness_for(&given[..earlier], patience, circumstances);
        }
        numbers.extend(
            given.into_iter().enumerate().skip(earlier).map(|(at, it)| (it, (!is_refused).then_some(at))),
        );
        if circumstances.budget.check().is_ok() {
            self.readiness.store(Some(Arc::new(Readiness { numbers, ..made })));
        }
    }

    fn readiness_for(&self, given: &[Signature], patience: u64, circumstances: Circumstances) -> Readiness {
        let _span = tracing::info_span!("prepare").entered();
        let program = self.program.with_child("#request", Layer::unwritten(given.iter().map(passing_on)));
        let meter = circumstances.meter(&program, patience);
        let before = Computed::new(&program, self.history.nearest(&self.program).as_deref(), &meter).ok();
        let before = before.filter(|_| !meter.is_exhausted()).map(|it| Arc::new(it.0));
        before.iter().for_each(|it| self.history.record(&self.program, it.clone(), meter.bytes()));
        let mut made = Readiness { given: given.to_vec(), ..Readiness::default() };
        let Some(mut basis) =
            Basis::new(&program, given, before.as_deref()).filter(|_| !has_contested_rulings(&program))
        else {
            return made;
        };
        basis.require_queries(&program);
        for ruling in program.about_inputs().filter(|it| it.rule.head == Head::Impossible) {
            basis.oblige(basis.way(ruling.rule.clone()), Duty::NeverHolds, false);
        }
        made.lacking = program.lacking_inputs().map(|it| it.1.signature()).collect();
        made.patience = before.is_none().then_some(patience);
        made.basis = basis.review(&circumstances.meter(&program, basis.steps_allowed())).map(|()| basis);
        made
    }
}

/// `p(X1,…,Xn) :- #given p(X1,…,Xn).`
fn passing_on(signature: &Signature) -> Rule {
    let literal = |of: &Signature| Literal {
        arguments: (0..of.arity as u32).map(Term::Variable).collect(),
        ..of.open_literal()
    };
    let variable = Variable { name: Name::default(), span: Span::default(), local: false, is_implied: true };
    let body = [Condition::of(literal(&given_signature(signature)), true)];
    Rule::new(
        Head::Single(literal(signature)),
        body.into(),
        vec![variable; signature.arity].into(),
        Span::default(),
    )
}

/// An `#impossible` reads rows as they are given, so it is no constraint where one can be overridden.
fn has_contested_rulings(program: &Program) -> bool {
    let is_denied = |signature: &Signature| {
        program.objects().flat_map(|it| program.facts(it)).any(|it| it.signature == *signature)
            || program
                .untabled()
                .flat_map(|it| it.rule.heads())
                .any(|it| it.signature_key() == signature.key())
    };
    let mut inputs = program.declarations().map(|it| it.signature());
    program.about_inputs().any(|it| it.rule.head == Head::Impossible)
        && inputs.any(|it| program.functional.governs(it.key()) || is_denied(&it.complement()))
}

fn add_form(ready: &Readiness, basis: &Basis, asking: &Asking) -> Arc<PreparedForm> {
    let reads_super =
        asking.probes.iter().flat_map(|it| it.iter()).any(|it| it.super_literals().next().is_some());
    let plans = Compiler::new(basis).for_questions(std::slice::from_ref(asking)).filter(|_| !reads_super);
    let form = Arc::new(PreparedForm { plans, steps_allowed: FIRST_STEPS.into() });
    ready.forms.rcu(|known| {
        let kept =
            known.iter().filter(|_| known.len() < MOST_FORMS).map(|(key, it)| (key.clone(), it.clone()));
        kept.chain([(asking.form(), form.clone())]).collect::<FxHashMap<_, _>>()
    });
    form
}

fn decide(
    ready: &Readiness,
    plans: &Repertoire,
    asking: &Asking,
    facts: &[Literal],
    meter: &Meter,
    (memory, given): &mut (Tabling, Vec<GivenRows>),
) -> Option<Vec<Vec<Held>>> {
    ready
        .lacking
        .iter()
        .all(|input| facts.iter().any(|it| it.signature_key() == input.key()))
        .then_some(())?;
    given.resize_with(given.len().max(ready.given.len()), GivenRows::default);
    let (given, mut rows) = (&mut given[..ready.given.len()], Vec::<Vec<Held>>::new());
    let is_done = facts.iter().all(|fact| {
        let number = ready.numbers.get(&fact.signature()).copied().flatten();
        number.inspect(|it| given[*it].add(fact)).is_some()
    }) && {
        given.iter_mut().for_each(GivenRows::finish);
        let (mut machine, terms) = (Machine::new(plans, given, meter, memory), &asking.literal.arguments);
        let keep = |row: &[Value]| rows.push(asking.answer_columns().map(|at| row[at].into()).collect());
        machine.do_duties().and_then(|()| machine.answer(0, terms, keep)).is_ok()
    };
    memory.clear();
    given.iter_mut().for_each(GivenRows::clear);
    if rows.len() > 1 {
        rows.sort_by(|left, right| {
            let mut cells =
                left.iter().zip(right).map(|(left, right)| Value::cmp_printed(&[**left], &[**right]));
            cells.find(|it| it.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        });
        rows.dedup();
    }
    let is_short = Value::largest_printed_size() <= LONGEST_VALUE
        || rows.iter().flatten().all(|it| it.printed_size() <= LONGEST_VALUE);
    (is_done && is_short).then_some(rows)
}
