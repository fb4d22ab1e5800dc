//! The head literals of one signed predicate, indexed by their arguments and their objects.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::OnceLock;

use itertools::Either;
use rustc_hash::FxBuildHasher;

use super::order::{ObjectId, Order};
use super::program::PlacedRule;
use super::rank::{Rank, RankDirection};
use crate::rules::literal::Literal;
use crate::rules::origin::Tier;
use crate::rules::term::Term;

/// One literal in the head of a rule.
#[derive(Debug, Clone)]
pub struct HeadEntry {
    pub placed: PlacedRule,
    pub index: u32,
    /// What the checks ask of every head, copied here to spare them a visit to the rule.
    pub traits: HeadTraits,
}

#[derive(Debug, Clone, Copy)]
pub struct HeadTraits {
    /// A hash of the arguments, or [`OPEN`].
    pub key: u32,
    pub fact: bool,
    pub strict: bool,
    pub guesses: bool,
    pub tier: Tier,
}

impl HeadEntry {
    pub fn new(placed: PlacedRule, index: usize) -> HeadEntry {
        let rule = &placed.rule;
        let key = key_of(&rule.heads()[index].arguments);
        let traits = HeadTraits {
            key,
            fact: rule.is_fact(),
            strict: !rule.is_defeasible(),
            guesses: rule.guesses(),
            tier: rule.tier,
        };
        HeadEntry { placed, index: index as u32, traits }
    }

    pub fn literal(&self) -> &Literal {
        &self.placed.rule.heads()[self.index as usize]
    }

    pub fn object(&self) -> ObjectId {
        self.placed.object
    }

    pub fn rank(&self) -> Rank {
        Rank { object: self.placed.object, tier: self.traits.tier }
    }
}

/// The key of terms with variables, which may match anything.
pub const OPEN: u32 = 0;
/// So few candidates are cheaper to try than to narrow down.
const FEW: usize = 8;

fn key_of(terms: &[Term]) -> u32 {
    if terms.iter().all(Term::is_ground) { (FxBuildHasher.hash_one(terms) as u32).max(1) } else { OPEN }
}

/// A key, the position of an object and an index into the heads.
type KeyedHead = (u32, u32, u32);

#[derive(Debug, Default)]
pub struct Heads {
    heads: Vec<HeadEntry>,
    /// Sorted entries, each built on first use: without a key, keyed by all arguments, then by each one.
    columns: OnceLock<Box<[OnceLock<Vec<KeyedHead>>]>>,
    has_tiers: OnceLock<bool>,
}

impl Heads {
    pub fn all(&self) -> &[HeadEntry] {
        &self.heads
    }

    pub fn push(&mut self, head: HeadEntry) {
        self.edit().push(head);
    }

    /// Drops the indexes, which must also go when the order of objects changes.
    pub fn edit(&mut self) -> &mut Vec<HeadEntry> {
        self.columns.take();
        self.has_tiers.take();
        &mut self.heads
    }

    /// Whether one of them is final, or in a block.
    pub fn has_tiers(&self) -> bool {
        *self.has_tiers.get_or_init(|| self.heads.iter().any(|it| it.traits.tier != Tier::BASE))
    }

    fn column(&self, column: usize, arity: usize, order: &Order) -> &[KeyedHead] {
        let columns = self.columns.get_or_init(|| (0..arity + 2).map(|_| OnceLock::new()).collect());
        columns[column].get_or_init(|| {
            let key = |head: &HeadEntry| match column {
                0 => OPEN,
                1 => head.traits.key,
                _ => key_of(&head.literal().arguments[column - 2..=column - 2]),
            };
            let entries = self
                .heads
                .iter()
                .zip(0..)
                .map(|(head, index)| (key(head), order.position(head.object()), index));
            let mut entries: Vec<KeyedHead> = entries.collect();
            entries.sort_unstable();
            entries
        })
    }

    /// Two runs of entries, each sorted by position, that hold every head that may match.
    fn narrowest(&self, arguments: &[Term], order: &Order) -> [&[KeyedHead]; 2] {
        let run = |column: usize, key: u32| {
            let entries = self.column(column, arguments.len(), order);
            let entries = &entries[entries.partition_point(|entry| entry.0 < key)..];
            &entries[..entries.partition_point(|entry| entry.0 == key)]
        };
        let mut best: Option<[&[KeyedHead]; 2]> = None;
        let size = |runs: &[&[KeyedHead]; 2]| runs[0].len() + runs[1].len();
        let keyed = std::iter::once(arguments).chain(arguments.chunks(1).filter(|_| arguments.len() > 1));
        for (column, key) in (1..).zip(keyed.map(key_of)).filter(|(_, key)| *key != OPEN) {
            let runs = [run(column, key), run(column, OPEN)];
            if size(&runs) <= FEW {
                return runs;
            }
            best = Some(best.filter(|best| size(best) <= size(&runs)).unwrap_or(runs));
        }
        best.unwrap_or_else(|| [self.column(0, arguments.len(), order), &[]])
    }

    /// The heads at these positions that may match `arguments`, and a few that do not.
    pub fn within<'a, P: Iterator<Item = Range<u32>> + Clone>(
        &'a self,
        arguments: &[Term],
        order: &Order,
        positions: P,
    ) -> impl Iterator<Item = &'a HeadEntry> + use<'a, P> {
        let runs = if self.heads.is_empty() { [&[][..]; 2] } else { self.narrowest(arguments, order) };
        runs.into_iter().filter(|run| !run.is_empty()).flat_map(move |run| {
            positions.clone().flat_map(move |interval| {
                let entries = &run[run.partition_point(|entry| entry.1 < interval.start)..];
                entries
                    .iter()
                    .take_while(move |entry| entry.1 < interval.end)
                    .map(|entry| &self.heads[entry.2 as usize])
            })
        })
    }

    /// Candidates in the order of the text. One pass is cheaper than an index that is asked once.
    pub fn scan(&self, arguments: &[Term]) -> impl Iterator<Item = &HeadEntry> {
        let key = key_of(arguments);
        self.heads.iter().filter(move |head| key == OPEN || head.traits.key == OPEN || head.traits.key == key)
    }

    /// Candidates in any object.
    pub fn anywhere<'a>(
        &'a self,
        arguments: &[Term],
        order: &Order,
    ) -> impl Iterator<Item = &'a HeadEntry> + use<'a> {
        self.within(arguments, order, std::iter::once(0..u32::MAX))
    }

    /// Candidates in the objects that are more specific than `object`.
    pub fn below<'a>(
        &'a self,
        arguments: &[Term],
        order: &'a Order,
        object: ObjectId,
    ) -> impl Iterator<Item = &'a HeadEntry> + use<'a> {
        let own = order.position(object);
        self.within(
            arguments,
            order,
            order.region(object).intervals().iter().map(move |it| it.start..it.end.min(own)),
        )
    }

    /// Candidates in the objects that are more general than `object`.
    pub fn above<'a>(
        &'a self,
        arguments: &[Term],
        order: &'a Order,
        object: ObjectId,
    ) -> impl Iterator<Item = &'a HeadEntry> + use<'a> {
        let later = std::iter::once(order.position(object) + 1..u32::MAX);
        self.within(arguments, order, later).filter(move |head| order.is_below(object, head.object()))
    }

    /// Candidates on one side of a rule in some program. Those of a hidden object bear on no other.
    pub fn ranking<'a>(
        &'a self,
        direction: RankDirection,
        arguments: &[Term],
        order: &'a Order,
        rank: Rank,
    ) -> impl Iterator<Item = &'a HeadEntry> + use<'a> {
        if rank.tier == Tier::BASE && !self.has_tiers() {
            return Either::Left(match direction {
                RankDirection::Outranking => Either::Left(self.below(arguments, order, rank.object)),
                RankDirection::Outranked => Either::Right(self.above(arguments, order, rank.object)),
            });
        }
        Either::Right(self.anywhere(arguments, order).filter(move |head| {
            let is_there = match direction {
                RankDirection::Outranking => order.outranks(head.rank(), rank),
                RankDirection::Outranked => order.outranks(rank, head.rank()),
            };
            is_there && order.share_a_program(head.object(), rank.object)
        }))
    }
}
