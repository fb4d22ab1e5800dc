//! The definition of who outranks whom, in two forms: as a question about two rules, and as the plain hierarchy
//! that a program with `#except` and `#final` stands for.

use itertools::Itertools;

use super::order::{ObjectId, Order};
use crate::rules::origin::Tier;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rank {
    pub object: ObjectId,
    pub tier: Tier,
}

/// How other rules stand to one.
#[derive(Debug, Clone, Copy)]
pub enum RankDirection {
    Outranking,
    Outranked,
}

impl Order {
    /// For two rules of one program. The winner overrides the loser only if that is defeasible.
    pub fn outranks(&self, winner: Rank, loser: Rank) -> bool {
        match (winner.tier.is_final, loser.tier.is_final) {
            _ if winner.object == loser.object => winner.tier > loser.tier,
            (false, false) => self.is_below(winner.object, loser.object),
            (true, true) => self.is_below(loser.object, winner.object),
            (is_winner_final, _) => is_winner_final,
        }
    }
}

/// An object for each rank, with its parents, in which "more specific" is [`Order::outranks`]. The blocks come below
/// their object, and the final rules in a mirror image below all.
///
/// Objects come after their ancestors, and the last inherits from all. The `tiers` of each rise from [`Tier::BASE`].
pub(super) fn plain_hierarchy(parents: &[Vec<ObjectId>], tiers: &[Vec<Tier>]) -> Vec<(Rank, Vec<ObjectId>)> {
    let mut plain = Vec::new();
    // Returns what lies directly above whatever comes below the chain.
    let mut chain = |object: usize, is_final: bool, mut above: Vec<ObjectId>| {
        for &tier in tiers[object].iter().filter(|it| it.is_final == is_final) {
            let own = vec![ObjectId::new(plain.len())];
            plain.push((Rank { object: ObjectId::new(object), tier }, std::mem::replace(&mut above, own)));
        }
        above
    };
    let mut lowest: Vec<ObjectId> = Vec::new();
    for (object, own) in parents.iter().enumerate() {
        let above = own.iter().map(|it| lowest[it.index()]).collect();
        lowest.extend(chain(object, false, above));
    }
    let mut above_mirror = vec![Vec::new(); parents.len()];
    above_mirror[parents.len() - 1].extend(lowest.last());
    for (object, own) in parents.iter().enumerate().rev() {
        let above = std::mem::take(&mut above_mirror[object]).into_iter().unique().collect();
        let lowest = chain(object, true, above);
        own.iter().for_each(|parent| above_mirror[parent.index()].extend(&lowest));
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_forms_agree() {
        let further = [(false, 2), (true, 0), (true, 1)].map(|(is_final, block)| Tier { is_final, block });
        let choices = further.into_iter().powerset().map(|it| [vec![Tier::BASE], it].concat());
        let shapes: [[&[usize]; 4]; 3] =
            [[&[], &[0], &[1], &[2]], [&[], &[0], &[0], &[1, 2]], [&[], &[0], &[1], &[1, 2]]];
        for (shape, tiers) in
            shapes.iter().cartesian_product(std::iter::repeat_n(choices, 4).multi_cartesian_product())
        {
            let parents = shape.map(|own| own.iter().copied().map(ObjectId::new).collect_vec());
            let (ranks, plain): (Vec<_>, Vec<_>) = plain_hierarchy(&parents, &tiers).into_iter().unzip();
            let (written, plain) = (Order::new(parents.into()), Order::new(plain));
            assert_eq!(ranks.len(), tiers.iter().map(Vec::len).sum());
            for (winner, loser) in (0..ranks.len()).cartesian_product(0..ranks.len()) {
                assert_eq!(
                    plain.is_below(ObjectId::new(winner), ObjectId::new(loser)),
                    written.outranks(ranks[winner], ranks[loser]),
                    "{shape:?} {tiers:?}"
                );
            }
        }
    }
}
