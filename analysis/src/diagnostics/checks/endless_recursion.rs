//! `endless-recursion`: rules that feed an ever larger value back to themselves.
//!
//! It reports only cycles that, once they have gone round, must go round for ever.

use dlpi_model::{
    BuiltinKind, Comparison, Condition, Literal, Number, Operation, Operator, PlacedRule, Region, Term, Test,
    Value,
};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::index::Index;
use crate::lower::remarks::missing_maxint::counts_forever;
use crate::messages::code::{Code, Severity};

const LONGEST_CYCLE: usize = 4;
/// The heads of a predicate that are looked at, for the next rule of a cycle or for what starts it.
const HEADS: usize = 8;

/// An integer that `counts` up, or else a term that nests. Unless `certain`, it may never start.
#[derive(Debug)]
struct EndlessRecursion {
    counts: bool,
    certain: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Passage {
    Kept,
    Counted,
    Nested,
}

/// How a rule makes its head from one literal of its body.
struct Link<'a> {
    placed: &'a PlacedRule,
    source: &'a Literal,
    /// For each argument of the head, the argument of the source that it comes from.
    origins: Vec<(usize, Passage)>,
    /// The arguments of the source on which the rule's applying depends.
    tested: Vec<bool>,
    is_conditional: bool,
}

/// The smaller and the larger term of `U = T + 1` and its like.
fn step(condition: &Condition) -> Option<(&Term, &Term)> {
    let Test::Builtin(builtin) = &condition.test else { return None };
    match (builtin.kind, &*builtin.arguments) {
        _ if condition.is_negated() => None,
        (
            BuiltinKind::Compare(Comparison::Eq),
            [next, Term::Calculation(sum)] | [Term::Calculation(sum), next],
        ) => match (sum.operator, &*sum.operands) {
            (Operator::Add, [now @ Term::Variable(_), by] | [by, now @ Term::Variable(_)])
                if by.as_value().and_then(Value::as_number) > Some(Number::default()) =>
            {
                Some((now, next))
            }
            _ => None,
        },
        (BuiltinKind::Succ | BuiltinKind::Prec, _) => Some(builtin.neighbours()),
        (BuiltinKind::Compute(Operation::Add), [left, right, next]) => [(left, right), (right, left)]
            .into_iter()
            .find(|(_, by)| by.as_int() > Some(0))
            .map(|(now, _)| (now, next)),
        _ => None,
    }
}

/// Such a test stays true as the value grows.
fn is_lower_bound(condition: &Condition) -> bool {
    let Test::Builtin(builtin) = &condition.test else { return false };
    match (builtin.kind, &*builtin.arguments) {
        (BuiltinKind::Compare(Comparison::Gt | Comparison::Ge), [Term::Variable(_), bound])
        | (BuiltinKind::Compare(Comparison::Lt | Comparison::Le), [bound, Term::Variable(_)]) => {
            bound.as_int().is_some()
        }
        _ => false,
    }
}

fn mentions(condition: &Condition, term: &Term) -> bool {
    let mut found = false;
    condition.for_each_variable(&mut |variable| found |= *term == Term::Variable(variable as u32));
    found
}

impl<'a> Link<'a> {
    fn all(placed: &'a PlacedRule) -> impl Iterator<Item = Link<'a>> {
        let is_plain = placed.rule.heads().len() == 1 && !placed.rule.guesses() && !placed.rule.broken;
        placed.rule.body.iter().filter(move |_| is_plain).filter_map(|condition| Link::new(placed, condition))
    }

    fn new(placed: &'a PlacedRule, from: &'a Condition) -> Option<Link<'a>> {
        let (rule, source) = (&placed.rule, from.positive_literal().filter(|it| !it.is_super)?);
        let mut others = rule.body.iter().filter(|it| !std::ptr::eq(*it, from)).collect_vec();
        let columns = |own: usize| [own].into_iter().chain(0..source.arguments.len());
        let mut origins = Vec::new();
        for (own, term) in rule.heads()[0].arguments.iter().enumerate() {
            let find = |accept: &dyn Fn(&Term) -> bool| {
                columns(own).find(|it| source.arguments.get(*it).is_some_and(accept))
            };
            let is_inside =
                |old: &Term| matches!(old, Term::Variable(_)) && term.any(&mut |part| part == old);
            origins.push(if let Some(column) = find(&|old| old == term) {
                (column, Passage::Kept)
            } else if let Some(column) = find(&is_inside) {
                (column, Passage::Nested)
            } else {
                let counting = others.iter().position(|it| step(it).is_some_and(|(_, next)| next == term))?;
                let (now, _) = step(others.remove(counting)).filter(|_| matches!(term, Term::Variable(_)))?;
                let is_free = !mentions(from, term)
                    && others.iter().all(|it| is_lower_bound(it) || !mentions(it, term));
                (find(&|old| old == now).filter(|_| is_free)?, Passage::Counted)
            });
        }
        let tested = source.arguments.iter().map(|term| {
            !matches!(term, Term::Variable(_))
                || source.arguments.iter().filter(|it| it.any(&mut |part| part == term)).count() > 1
                || others.iter().any(|it| !is_lower_bound(it) && mentions(it, term))
        });
        // Another `p(Y)` beside `p(X)` holds whenever that does.
        let is_twin = |it: &&Condition| {
            it.positive_literal().is_some_and(|it| {
                !it.is_super
                    && it.signature_key() == source.signature_key()
                    && matches!(*it.arguments, [Term::Variable(_)])
            })
        };
        Some(Link {
            placed,
            source,
            origins,
            tested: tested.collect(),
            is_conditional: !others.iter().all(is_twin),
        })
    }

    fn grows(&self) -> bool {
        self.origins.iter().any(|(column, change)| *change != Passage::Kept && !self.tested[*column])
    }
}

/// Whether a cycle may start at this rule. It is asked of every rule, so the cheap tests come first.
pub(crate) fn may_grow(placed: &PlacedRule) -> bool {
    let (head, body) = (placed.rule.heads(), &placed.rule.body);
    let nests = || head.iter().flat_map(|it| &it.arguments).any(|it| matches!(it, Term::Function(_)));
    !body.is_empty()
        && (nests() || body.iter().any(|it| step(it).is_some()))
        && Link::all(placed).any(|it| it.grows())
}

/// `rules` are those that [`may_grow`].
pub(crate) fn check(index: &Index, rules: &[PlacedRule]) -> Vec<Found> {
    let found = rules.iter().filter_map(|placed| {
        let programs = index.hierarchy.order.region(placed.object);
        let finding =
            Link::all(placed).filter(Link::grows).find_map(|link| close(index, &mut vec![link], programs))?;
        let is_an_error = placed
            .rule
            .body
            .iter()
            .any(|condition| counts_forever(&placed.rule, condition, &placed.rule.occurrences()));
        (!is_an_error).then(|| Found::new(placed.id, placed.rule.heads()[0].span, finding))
    });
    found.collect()
}

/// Extends a chain of links, each feeding the one before it, until it is a cycle.
fn close<'a>(index: &'a Index, chain: &mut Vec<Link<'a>>, programs: &Region) -> Option<EndlessRecursion> {
    let wanted = chain.last()?.source.signature();
    // An exception may end it.
    if index.functional().governs(wanted.key())
        || index.heads_of(&wanted.complement()).all().iter().any(|it| !index.hierarchy.is_test(it.object()))
    {
        return None;
    }
    if wanted == chain[0].placed.rule.heads()[0].signature() {
        return judge(index, chain, programs);
    }
    let heads = if chain.len() < LONGEST_CYCLE { index.heads_of(&wanted).all() } else { &[] };
    heads.iter().take(HEADS).flat_map(|head| Link::all(&head.placed)).find_map(|link| {
        let programs = programs.intersection(index.hierarchy.order.region(link.placed.object));
        chain.push(link);
        let finding = close(index, chain, &programs);
        chain.pop();
        finding
    })
}

fn judge(index: &Index, cycle: &[Link], programs: &Region) -> Option<EndlessRecursion> {
    let (mut counted, mut counts, mut grows) = (vec![Vec::new(); cycle.len()], false, false);
    for start in 0..cycle[0].origins.len() {
        let (mut column, mut path) = (start, Vec::new());
        for link in cycle {
            let change;
            (column, change) = link.origins[column];
            path.push((column, change, link.tested[column]));
        }
        let changes = path.iter().map(|it| it.1).filter(|it| *it != Passage::Kept).dedup().collect_vec();
        let is_stopped = path.iter().any(|it| it.2) || changes.len() > 1;
        if column != start || (!changes.is_empty() && is_stopped) {
            return None;
        }
        grows |= !changes.is_empty();
        if changes == [Passage::Counted] {
            counts = true;
            counted.iter_mut().zip(&path).for_each(|(columns, step)| columns.push(step.0));
        }
    }
    let starts = cycle.iter().zip(&counted).flat_map(|(link, counted)| {
        let heads = index.heads_of(&link.source.signature()).all().iter().take(HEADS);
        let heads = heads.filter(move |head| {
            cycle.iter().all(|link| link.placed.id != head.placed.id)
                && programs.intersects(index.hierarchy.order.region(head.object()))
                && counted
                    .iter()
                    .map(|it| &head.literal().arguments[*it])
                    .all(|it| it.as_int().is_some() || matches!(it, Term::Variable(_)))
        });
        heads.map(|head| head.traits.fact && head.literal().is_ground())
    });
    let has_fact = starts.max().filter(|_| grows && !(counts && index.maxint().is_some()))?;
    let certain = has_fact && cycle.iter().all(|link| !link.is_conditional && !link.tested.contains(&true));
    Some(EndlessRecursion { counts, certain })
}

impl Finding for EndlessRecursion {
    fn classify(&self) -> (Code, Severity) {
        (Code::EndlessRecursion, Severity::warning_if(self.certain))
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        let head = scene.rule().map(|rule| rule.heads()[0].signature().to_string()).unwrap_or_default();
        let when = if self.certain { "" } else { "once it applies, " };
        let (how, help) = match self.counts {
            true => ("counts up", "add `#maxint = n.`, or a comparison that ends it"),
            false => ("builds larger terms", "add a condition that ends it"),
        };
        format!("{when}this rule {how} for ever, so `{head}` is never complete; {help}")
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        Vec::from_iter(self.counts.then(|| scene.add_maxint()))
    }
}
