//! A program with its input left open, which nothing keeps from having an answer set.
//!
//! Its predicates are helpers, whose rivals may stand side by side. A conflict or a broken constraint only derives a
//! *breach*. So the answer sets for an input are those of the sketch that have no breach, before costs choose among them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use dlpi_model::{
    Comparison, Declaration, Head, Layer, Literal, Name, Program, Rule, Signature, StatementId, Term, Value,
    behind_super, super_helper,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::terms::{BareKey, atom, bare, counted, holds, rule, variable};

/// It holds if the input is not valid.
pub(super) const INVALID: &str = "#invalid";

/// The start of the name of a breach by a constraint, and of one by rivals.
pub(super) const BROKEN: &str = "#broken";
pub(super) const CLASH: &str = "#clash";

/// The start of the name of what a cost or a query derives. They choose among answer sets, which the sketch leaves undone.
pub(super) const JUDGED: &str = "#judged";

/// The same for an `#edge`, which may also leave none.
pub(super) const EDGE: &str = "#edge";

/// Before the name of an input, for its rows as they are given.
const GIVEN: &str = "#given";

/// What a literal asks of one column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reads {
    Nothing,
    Only(Value),
    Any,
}

/// The columns of an input that some literal reads. All of them together could have too many combinations to ground.
pub(super) struct Extract {
    pub name: Name,
    pub input: usize,
    pub columns: Vec<Reads>,
}

/// The name that a predicate of the author has in a sketch.
pub(super) fn sketched_name(name: &Name) -> Name {
    if behind_super(name).is_some() { name.clone() } else { super_helper(name, 0) }
}

pub(super) fn sketched(signature: &Signature) -> Signature {
    Signature { name: sketched_name(&signature.name), ..*signature }
}

/// The reverse.
pub(super) fn written_name(name: &Name) -> Name {
    behind_super(name).filter(|it| super_helper(it, 0) == *name).map_or_else(|| name.clone(), Name::new)
}

pub(super) fn is_breach(name: &str) -> bool {
    name.starts_with(BROKEN) || name.starts_with(CLASH)
}

/// A rule that passes the given rows on to the predicate, as the facts of a request would.
pub(super) fn passing_on(input: &Declaration) -> Rule {
    let arguments = || (0..input.columns.len()).map(variable);
    Rule {
        strict: false,
        ..rule(
            atom(input.name.clone(), arguments()),
            [holds(atom(format!("{GIVEN}{}", input.name), arguments()))],
        )
    }
}

/// Makes the sketches of programs that get the same input.
pub(super) struct Sketcher {
    inputs: Vec<Declaration>,
    pub extracts: Vec<Extract>,
}

impl Sketcher {
    pub fn new(inputs: &[Declaration]) -> Sketcher {
        Sketcher { inputs: inputs.to_vec(), extracts: Vec::new() }
    }

    /// `policy` has no rows for the inputs. `probes` are rules that read it, and whose heads keep their names. An input
    /// that is `wanted` gets its own predicate, whether or not its rows can be overridden.
    pub fn sketch(
        &mut self,
        policy: &Program,
        wanted: impl Fn(&Declaration) -> bool,
        probes: impl Fn(&Program) -> Vec<(StatementId, Rule)>,
    ) -> Program {
        let contested = contested(policy, &self.inputs);
        let whole =
            self.inputs.iter().filter(|it| wanted(it) || contested.contains(it)).cloned().collect_vec();
        let policy = policy.with_input(whole.iter().map(passing_on));
        let sketch = policy.rewritten(|it| self.rule(it.rule, &whole).map(Arc::new));
        let queries = policy.queries().map(|it| (it.id, Rule::clone(it.rule))).collect_vec();
        let mut added =
            queries.iter().filter_map(|(id, it)| Some((*id, self.rule(it, &whole)?))).collect_vec();
        added.extend(probes(&policy).into_iter().map(|(id, it)| (id, self.reads(&it, &whole))));
        added.extend(clashes(&policy).into_iter().map(|it| (StatementId::NOWHERE, it)));
        sketch.extended("#sketch", added.into_iter().map(|(id, it)| (id, Arc::new(it))).collect::<Layer>())
    }

    fn rule(&mut self, rule: &Rule, whole: &[Declaration]) -> Option<Rule> {
        let own = |stem: &str, arguments: &[Term]| {
            let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(rule);
            atom(format!("{stem}{hash:x}"), arguments.iter().cloned())
        };
        let probe = match &rule.head {
            Head::Single(_) | Head::Disjunction(_) | Head::Offering(_) => {
                let read = self.reads(rule, whole);
                let is_extract = |name: &Name| name.starts_with(GIVEN);
                return Some(read.map_literals(&mut |it| {
                    if !is_extract(&it.name) {
                        it.name = sketched_name(&it.name)
                    }
                }));
            }
            // It is about the rows as they are given, whatever overrides them.
            Head::Impossible => return Some(self.reads(&rule.probe(atom(INVALID, []), []), &[])),
            Head::Constraint => own(BROKEN, &[]),
            Head::Edge(ends) => own(EDGE, ends),
            Head::Cost(_) | Head::Query => own(JUDGED, &[]),
            Head::Expectation(_)
            | Head::Show(_)
            | Head::Hint(_)
            | Head::Guard(_)
            | Head::Input(_)
            | Head::Quantifier(_) => {
                return None;
            }
        };
        Some(self.reads(rule, whole).probe(probe, []))
    }

    /// The rule, reading the sketch's predicates and extracts.
    fn reads(&mut self, rule: &Rule, whole: &[Declaration]) -> Rule {
        let uses = rule.occurrences();
        // Each instance of such a cost counts, so no variable is idle.
        let counts_instances = matches!(&rule.head, Head::Cost(it) if it.tuple.is_none());
        let read = |term: &Term| match term {
            Term::Value(value) => Reads::Only(**value),
            Term::Anything => Reads::Nothing,
            Term::Variable(it) if uses[*it as usize] == 1 && !counts_instances => Reads::Nothing,
            _ => Reads::Any,
        };
        rule.map_reads(&mut |literal| {
            let given = literal.name.strip_prefix(GIVEN);
            let is_read = |it: &Declaration| match given {
                Some(name) => (name, literal.arguments.len()) == (&it.name, it.columns.len()),
                None => it.is_of(literal) && !whole.contains(it),
            };
            let Some(input) = self.inputs.iter().position(is_read) else {
                return literal.name = sketched_name(&literal.name);
            };
            let columns = literal.arguments.iter().map(read).collect_vec();
            let kept = literal
                .arguments
                .iter()
                .zip(&columns)
                .filter(|it| *it.1 == Reads::Any)
                .map(|it| it.0.clone())
                .collect();
            let known = self.extracts.iter().position(|it| it.input == input && it.columns == columns);
            let name = Name::from(format!("{GIVEN}#{}", known.unwrap_or(self.extracts.len())));
            self.extracts.extend(known.is_none().then(|| Extract { name: name.clone(), input, columns }));
            (literal.name, literal.arguments) = (name, kept);
        })
    }
}

fn derived(program: &Program) -> FxHashSet<Signature> {
    let stated = program.objects().flat_map(|it| program.facts(it)).map(|it| it.signature.clone());
    stated.chain(program.untabled().flat_map(|it| it.rule.heads()).map(Literal::signature)).collect()
}

/// The inputs whose rows may be overridden, have rivals, or are read by a `#super`.
pub(super) fn contested<'a>(policy: &Program, inputs: &'a [Declaration]) -> Vec<&'a Declaration> {
    let (derived, read) = (derived(policy), policy.untabled().flat_map(|it| it.rule.body_literals()));
    let inherited: FxHashSet<BareKey> = read.filter_map(|it| Some(bare(&it.without_super()?))).collect();
    let is_contested = |input: &&Declaration| {
        let own = input.signature();
        policy.functional.governs(own.key())
            || inherited.contains(&(own.name.clone(), own.arity))
            || [own.complement(), own].iter().any(|it| derived.contains(it))
    };
    inputs.iter().filter(is_contested).collect()
}

/// A rule for each way in which the author's literals can be rivals.
fn clashes(policy: &Program) -> Vec<Rule> {
    let (derived, mut rules) = (derived(policy), Vec::new());
    for signature in derived.iter().filter(|it| !it.negative && !it.is_super_helper()).sorted() {
        let clash = || atom(format!("{CLASH}{signature}"), []);
        let with = |last: usize| {
            atom(
                sketched_name(&signature.name),
                (0..signature.arity.saturating_sub(1))
                    .chain((signature.arity > 0).then_some(last))
                    .map(variable),
            )
        };
        let own = with(signature.arity.saturating_sub(1));
        if derived.contains(&signature.complement()) {
            rules.push(rule(clash(), [holds(own.clone()), holds(own.complement())]));
        }
        if policy.functional.governs(signature.key()) {
            rules.push(rule(
                clash(),
                [holds(own), counted(with(signature.arity), signature.arity - 1, Comparison::Gt, 1)],
            ));
        }
    }
    rules
}
