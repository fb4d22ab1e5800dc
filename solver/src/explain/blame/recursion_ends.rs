//! The rules that end a recursion, such as `stop(5).` for `t(X+1) :- t(X), not stop(X).`
//!
//! Blame cannot make them optional: the grounding would never end.

use dlpi_model::{
    BuiltinKind, Comparison, Condition, Dependencies, Literal, Member, Program, SignatureKey, Term,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::reading::flow::{Flow, deriving, predicate};

type Column<'a> = (SignatureKey<'a>, usize);

/// A rule carries values from a column of its body to one of its head, and only absence can stop them.
struct Transfer<'a> {
    member: Member<'a>,
    head: &'a Literal,
    from: Column<'a>,
    to: Column<'a>,
    makes_values: bool,
}

fn variables(terms: &[Term]) -> Vec<usize> {
    let mut all = Vec::new();
    terms.iter().for_each(|term| term.for_each_variable(&mut |it| all.push(it)));
    all
}

/// Adds the variables of each equation that `takes` it, until there are no more.
fn spread(equations: &[Vec<usize>], set: &mut FxHashSet<usize>, takes: impl Fn(usize, usize) -> bool) {
    loop {
        let before = set.len();
        for equation in equations {
            if takes(equation.iter().filter(|it| set.contains(it)).count(), equation.len()) {
                set.extend(equation);
            }
        }
        if set.len() == before {
            return;
        }
    }
}

fn transfers<'a>(
    program: &Program,
    flow: &Flow<'a>,
    member: Member<'a>,
    head: &'a Literal,
) -> Vec<Transfer<'a>> {
    let rule = member.rule;
    let (sources, others): (Vec<_>, Vec<_>) = rule
        .conditions()
        .filter_map(Condition::positive_literal)
        .partition(|it| flow.is_cycle(predicate(head), predicate(it)));
    if sources.is_empty() {
        return Vec::new();
    }
    let mut limited: FxHashSet<usize> = others.iter().flat_map(|it| variables(&it.arguments)).collect();
    let mut equations = Vec::new();
    for builtin in rule.conditions().filter(|it| !it.is_negated()).filter_map(Condition::builtin) {
        let own = variables(&builtin.arguments).into_iter().unique().collect_vec();
        match builtin.kind {
            BuiltinKind::Compare(Comparison::Eq)
            | BuiltinKind::Compute(_)
            | BuiltinKind::Succ
            | BuiltinKind::Prec => equations.push(own),
            BuiltinKind::Compare(Comparison::Ne)
            | BuiltinKind::Int
            | BuiltinKind::Like
            | BuiltinKind::Truth(_) => {}
            BuiltinKind::Compare(_) | BuiltinKind::Between | BuiltinKind::Range => limited.extend(own),
        }
    }
    spread(&equations, &mut limited, |known, all| known + 1 >= all);
    let free =
        |term: &Term| variables(std::slice::from_ref(term)).into_iter().filter(|it| !limited.contains(it));
    let mut transfers = Vec::new();
    for (to, term) in head.arguments.iter().enumerate() {
        let (own, mut origins): (Vec<_>, FxHashSet<_>) = (free(term).collect(), free(term).collect());
        spread(&equations, &mut origins, |known, _| known > 0);
        for source in &sources {
            for (from, old) in
                source.arguments.iter().enumerate().filter(|(_, it)| free(it).any(|it| origins.contains(&it)))
            {
                let is_kept = free(old).any(|it| own.contains(&it));
                let nests = old != term && matches!(term, Term::Function(_));
                transfers.push(Transfer {
                    member,
                    head,
                    from: (source.signature_key(), from),
                    to: (head.signature_key(), to),
                    makes_values: nests
                        || (!is_kept && (program.integers.maxint.is_none() || program.integers.is_exact)),
                });
            }
        }
    }
    transfers
}

/// Those on a cycle that makes new values.
fn growing<'a>(program: &'a Program, flow: &Flow<'a>) -> Vec<Transfer<'a>> {
    let heads = program.untabled().flat_map(|it| it.rule.heads().iter().map(move |head| (it, head)));
    let mut all = heads.flat_map(|(member, head)| transfers(program, flow, member, head)).collect_vec();
    let mut columns = Dependencies::default();
    all.iter().for_each(|it| columns.add(it.to, it.from, false));
    let cycles = columns.strata().numbers;
    all.retain(|it| cycles[&it.to] == cycles[&it.from]);
    let making: FxHashSet<usize> = all.iter().filter(|it| it.makes_values).map(|it| cycles[&it.to]).collect();
    all.retain(|it| making.contains(&cycles[&it.to]));
    all
}

/// The rules behind what such a recursion needs to be absent, and its exceptions, as far as they need no search.
pub(crate) fn ending_recursion<'a>(program: &'a Program, flow: &Flow<'a>) -> Vec<Member<'a>> {
    let growing = growing(program, flow);
    if growing.is_empty() {
        return Vec::new();
    }
    let recursive: FxHashSet<_> = growing.iter().map(|it| predicate(it.head)).collect();
    let settled = |literals: &mut dyn Iterator<Item = &'a Literal>| {
        let behind = flow.leading_to(literals.map(predicate));
        (behind.is_disjoint(&recursive) && !flow.guesses_among(&behind)).then_some(behind)
    };
    let tests = growing
        .iter()
        .flat_map(|it| it.member.rule.conditions())
        .filter(|it| it.positive_literal().is_none());
    let tested =
        tests.flat_map(Condition::leaves).filter_map(Condition::literal).unique_by(|it| predicate(it));
    let mut held: FxHashSet<_> =
        tested.filter_map(|it| settled(&mut std::iter::once(it))).flatten().collect();
    let is_exception = |other: Member, Transfer { member, head, .. }: &Transfer| {
        member.rule.is_defeasible()
            && member.rule.heads().len() == 1
            && program.order.is_below(other.object, member.object)
            && other
                .rule
                .heads()
                .iter()
                .any(|it| predicate(it) == predicate(head) && it.negative != head.negative)
    };
    let mut ends = Vec::new();
    for member in deriving(program, &recursive).into_iter().filter(|it| !it.rule.guesses()) {
        if growing.iter().any(|it| is_exception(member, it))
            && let Some(behind) = settled(&mut member.rule.body_literals())
        {
            ends.push(member);
            held.extend(behind);
        }
    }
    ends.extend(deriving(program, &held));
    ends
}
