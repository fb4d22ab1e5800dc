//! What analysis claims without solving.

use std::collections::BTreeSet;

use dlpi_analysis::followers::in_having_an_answer_set;
use dlpi_analysis::{Checked, Code, Edition, Severity};
use dlpi_model::{ObjectId, literals_unify};

use super::builtins::holds;
use super::case::{for_each_case, load, seeds};
use super::generator::{Generator, generate};
use super::grounding::{Values, all};
use super::oracle::Instance;
use super::shapes::{self, SHAPES, Shape};
use super::syntax::{Base, Rule, Term, Test, Value};

/// What overrides a rule whose body holds must have been seen as a threat, and an `unresolved-conflict` must leave no answer set.
/// A rule that is `overridden-by-final` must never apply.
#[test]
fn static_analysis_agrees_with_evaluation() {
    let mut beaten = 0;
    for_each_case(SHAPES, 300, |case, _| {
        let sets = case.ground.stable_sets(&|_| true);
        for (index, local) in case.program.rules().enumerate().filter(|(_, it)| !case.program.is_copy(*it)) {
            let placed = case.kb.rule(case.sources, local.id).unwrap();
            let is_overridden = case
                .instances(index)
                .any(|it| sets.iter().any(|set| it.body.holds(*set) && case.ground.is_overridden(it, *set)));
            let is_partial = |it: &dlpi_analysis::Diagnostic| {
                it.code == Code::UnoverridablePartial && it.statement == Some(local.id)
            };
            if is_overridden {
                assert!(
                    placed
                        .rule
                        .heads()
                        .iter()
                        .filter(|literal| case.kb.is_threatened(&placed, literal))
                        .count()
                        >= if placed.rule.offering().is_some() { 1 } else { placed.rule.heads().len() },
                    "rule {index} in {case}"
                );
                assert!(
                    !case
                        .kb
                        .report(case.sources, Severity::Warning, usize::MAX)
                        .diagnostics
                        .iter()
                        .any(is_partial),
                    "{case}"
                );
            }
        }
        for diagnostic in case.kb.report(case.sources, Severity::Warning, usize::MAX).diagnostics {
            assert_ne!(diagnostic.code, Code::EndlessRecursion, "{case}");
            if diagnostic.code == Code::OverriddenByFinal {
                let rule = Base::rule_on_line(case.sources.line(diagnostic.statement.unwrap()));
                let mut own = case.ground.instances.iter().filter(|it| it.rule == rule);
                let applies = |it: &Instance| {
                    sets.iter().any(|set| it.body.holds(*set) && !case.ground.is_overridden(it, *set))
                };
                assert!(!own.any(applies), "rule {rule} in {case}");
                beaten += 1;
            }
            let object = case.kb.hierarchy.object_of(case.sources, diagnostic.statement.unwrap());
            assert!(
                diagnostic.code != Code::UnresolvedConflict
                    || object.index() != case.object
                    || sets.is_empty(),
                "{case}"
            );
        }
    });
    assert!(beaten > 10, "too dull: {beaten}");
}

/// An object that is not evaluated, since it follows an ancestor, must have as many answer sets as that has.
#[test]
fn a_follower_has_the_answer_sets_of_its_leader() {
    let mut followers = 0;
    for (shape, seed) in SHAPES.iter().flat_map(|shape| seeds(600).map(move |seed| (shape, seed))) {
        let (base, grounds) = generate(shape, seed);
        let (sources, kb) = load(&base);
        let leaders = in_having_an_answer_set(&Edition::new(Checked::new(&sources, &kb, 1).unwrap()));
        // `grounds` starts at the first named object, if there is one.
        let count =
            |object: usize| grounds[object + grounds.len() - leaders.len()].stable_sets(&|_| true).len();
        for (object, leader) in leaders.iter().enumerate().filter(|(object, it)| it.index() != *object) {
            assert_eq!(count(object), count(leader.index()), "o{object} in {base}");
            followers += usize::from(kb.rules_of(&sources, ObjectId::new(object)).next().is_some());
        }
    }
    assert!(followers > 50, "too dull: {followers}");
}

/// For each head literal, its arguments in the instances over `universe` whose built-ins hold.
fn reachable_heads(base: &Base, rule: &Rule, universe: &[Value]) -> Vec<BTreeSet<Vec<Value>>> {
    let ranges = rule.head.iter().flat_map(|it| &it.arguments).filter_map(|term| match term {
        Term::Range(variable, low, high) => Some((*variable, (*low..=*high).map(Value::Int).collect())),
        _ => None,
    });
    let mut instances = vec![Values::default()];
    for (variable, options) in rule.named.iter().map(|it| (*it, universe.to_vec())).chain(ranges) {
        let with = |mut values: Values, value: &Value| {
            values[variable] = Some(value.clone());
            values
        };
        instances =
            instances.iter().flat_map(|it| options.iter().map(|value| with(it.clone(), value))).collect();
    }
    instances.retain(|values| {
        rule.body.iter().all(|condition| match &condition.test {
            Test::Builtin(name, terms) => {
                all(terms, values).is_none_or(|it| holds(name, &it, base.maxint) != condition.not)
            }
            _ => true,
        })
    });
    let arguments = |terms| instances.iter().map(|values| all(terms, values).unwrap()).collect();
    rule.head.iter().map(|literal| arguments(&literal.arguments)).collect()
}

/// The solver leaves out a guard where the index or unification says that two heads never meet.
/// So both must keep each pair that meets for any values, whatever the body's literals.
#[test]
fn heads_that_can_meet_are_never_ruled_out() {
    let dense = |shape| Shape {
        predicates: &[("p", 1), ("p", 1), ("p", 2)],
        aggregated: &[],
        comparisons: 0.7,
        ..shape
    };
    let (mut meeting, mut ruled_out) = (0, 0);
    for shape in [shapes::TERMS, shapes::ARITHMETIC, shapes::LARGE_INTEGERS, shapes::EVERYTHING].map(dense) {
        for seed in seeds(1_000) {
            let mut generator = Generator::new(&shape, seed);
            let base = generator.base();
            let wrapped = generator.values.iter().map(|value| Value::Function(1, "f", vec![value.clone()]));
            let universe: Vec<Value> =
                wrapped.chain(generator.values.clone()).chain([Value::Int(0)]).collect();
            let (sources, kb) = load(&base);
            let objects = [ObjectId::TOP].into_iter().chain(kb.hierarchy.named());
            let placed: Vec<_> = objects.flat_map(|object| kb.rules_of(&sources, object)).collect();
            let mut heads = Vec::new();
            for (placed, rule) in placed.iter().zip(&base.rules) {
                let reachable = placed.rule.heads().iter().zip(reachable_heads(&base, rule, &universe));
                heads.extend(reachable.map(|(literal, arguments)| (placed, literal, arguments)));
            }
            for (left, literal, arguments) in &heads {
                for (right, other, others) in &heads {
                    let found =
                        || kb.heads_of(&other.signature()).anywhere(&literal.arguments, &kb.hierarchy.order);
                    let is_kept = literal.arguments.len() == other.arguments.len()
                        && found().any(|head| head.placed.id == right.id && head.literal() == *other)
                        && literals_unify((&left.rule, literal), (&right.rule, other), kb.integers());
                    let meets = !arguments.is_disjoint(others);
                    let lines = (sources.line(left.id), sources.line(right.id));
                    assert!(is_kept || !meets, "the heads on lines {lines:?} can meet in\n{base}");
                    meeting += usize::from(meets);
                    ruled_out += usize::from(!is_kept);
                }
            }
        }
    }
    assert!(
        meeting > 1_000 && ruled_out > 1_000,
        "too dull: {meeting} pairs meet, {ruled_out} are ruled out"
    );
}
