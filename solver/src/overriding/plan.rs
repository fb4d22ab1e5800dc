//! What overrides what: the rules that take part in overriding. All others are evaluated as they stand.

use dlpi_model::{
    HeadEntry, Heads, Literal, Member, Name, ObjectId, Program, Rivals, Signature, Term, literals_clash,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ladders::Ladders;

/// After this many failed candidates a match is assumed, which costs a needless helper at worst.
const CANDIDATES: usize = 64;

/// The heads of the predicates that a program derives with both signs, or that are functional.
pub(crate) struct Contested<'a>(FxHashMap<Signature, Heads>, &'a Program);

impl<'a> Contested<'a> {
    pub fn new(program: &'a Program, members: &[Member]) -> Self {
        let signatures =
            || members.iter().copied().flat_map(|member| member.rule.heads()).map(Literal::signature).dedup();
        let negative: FxHashSet<Signature> = signatures().filter(|signature| signature.negative).collect();
        let both = signatures()
            .filter(|signature| !signature.negative && negative.contains(&signature.complement()));
        let mut contested = Contested(
            both.flat_map(|it| [it.complement(), it])
                .chain(signatures().filter(|it| program.functional.governs(it.key())))
                .map(|it| (it, Heads::default()))
                .collect(),
            program,
        );
        for member in members {
            for (index, literal) in member.rule.heads().iter().enumerate() {
                if let Some(heads) = contested.0.get_mut(&literal.signature()) {
                    heads.push(HeadEntry::new(member.placed(), index));
                }
            }
        }
        contested
    }

    /// The heads with the complement of the literal's predicate.
    pub fn against(&self, literal: &Literal) -> Option<&Heads> {
        self.0.get(&literal.signature().complement())
    }

    /// The heads that may be rivals of the literal.
    fn opposing<'s>(&'s self, literal: &'s Literal) -> impl Iterator<Item = (&'s Heads, Rivals<'s>)> {
        self.1.functional.rivals(literal).filter_map(|it| Some((self.0.get(&it.signature)?, it)))
    }

    /// False only if no instance of the rule can ever be overridden.
    pub fn may_be_overridden(&self, member: Member) -> bool {
        let program = self.1;
        let threatened = |literal: &Literal| {
            self.opposing(literal).any(|(heads, rivals)| {
                any_match(
                    program,
                    member,
                    literal,
                    heads.below(&rivals.arguments, &program.order, member.object),
                )
            })
        };
        // A choice without bounds asks nothing that overriding could lift.
        member.rule.offering().is_none_or(|it| !it.is_choice || it.bound.is_some())
            && member.rule.may_be_overridden(threatened)
    }
}

fn any_match<'a>(
    program: &Program,
    member: Member,
    literal: &Literal,
    candidates: impl Iterator<Item = &'a HeadEntry>,
) -> bool {
    candidates.enumerate().any(|(tried, other)| {
        tried >= CANDIDATES
            || literals_clash((member.rule, literal), (&other.placed.rule, other.literal()), program.integers)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// It applies only where it is not overridden.
    Guarded,
    /// A fact that a more specific fact makes void or repeats, whatever else holds.
    Superseded,
}

pub(crate) struct Plan<'a> {
    program: &'a Program,
    /// For each of the members.
    pub roles: Vec<Role>,
    /// The guarded heads, by the predicate that overrides them.
    pub guarded: FxHashMap<Signature, Heads>,
    pub ladders: Ladders<'a, Signature, ObjectId>,
}

impl<'a> Plan<'a> {
    /// With `binding` false, any rule may turn out not to bind, so no fact supersedes another.
    pub fn new(program: &'a Program, members: &[Member], binding: bool) -> Self {
        let contested = Contested::new(program, members);
        let mut roles = vec![Role::Plain; members.len()];
        let mut certain: FxHashMap<(&Name, &[Term]), Member> = FxHashMap::default();
        for (member, role) in members.iter().copied().zip(&mut roles).rev() {
            let Some(literal) =
                member.rule.heads().iter().find(|literal| contested.opposing(literal).next().is_some())
            else {
                continue;
            };
            let is_fact = binding && member.rule.plain_fact().is_some();
            let atom = (&literal.name, &*literal.arguments);
            let supersedes = |lower: &Member| {
                program.order.is_below(lower.object, member.object)
                    && (member.rule.is_defeasible() || lower.rule.heads()[0].negative == literal.negative)
            };
            if is_fact && certain.get(&atom).is_some_and(supersedes) {
                *role = Role::Superseded;
            } else if contested.may_be_overridden(member) {
                *role = Role::Guarded;
            } else if is_fact {
                certain.entry(atom).or_insert(member);
            }
        }

        let (mut guarded, mut ladders) =
            (FxHashMap::<Signature, Heads>::default(), Ladders::new(&program.order));
        for (member, _) in members.iter().copied().zip(&roles).filter(|(_, role)| **role == Role::Guarded) {
            for (index, literal) in member.rule.heads().iter().enumerate() {
                for (_, rivals) in contested.opposing(literal) {
                    ladders.add_rung(rivals.signature.clone(), member.object, || member.object);
                    guarded.entry(rivals.signature).or_default().push(HeadEntry::new(member.placed(), index));
                }
            }
        }
        Plan { program, roles, guarded, ladders }
    }

    /// False only if a head literal overrides no rule.
    pub fn may_override(&self, member: Member, literal: &Literal) -> bool {
        let program = self.program;
        self.guarded.get(&literal.signature()).is_some_and(|heads| {
            let widest = program.functional.rivals(literal).last();
            widest.is_some_and(|it| {
                any_match(program, member, literal, heads.above(&it.arguments, &program.order, member.object))
            })
        })
    }
}
