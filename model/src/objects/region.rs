//! Sets of objects, as intervals of their positions in an [`Order`](crate::Order).

use std::ops::Range;

/// Sorted intervals that neither overlap nor touch.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Region(Vec<Range<u32>>);

impl Region {
    pub fn from_intervals(mut intervals: Vec<Range<u32>>) -> Region {
        intervals.sort_unstable_by_key(|interval| interval.start);
        intervals.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        intervals.shrink_to_fit();
        Region(intervals)
    }

    pub fn union<'a>(regions: impl IntoIterator<Item = &'a Region>) -> Region {
        Region::from_intervals(regions.into_iter().flat_map(|region| region.0.iter().cloned()).collect())
    }

    pub fn intervals(&self) -> &[Range<u32>] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn starting_at(&self, position: u32) -> &[Range<u32>] {
        &self.0[self.0.partition_point(|interval| interval.end <= position)..]
    }

    pub fn contains(&self, position: u32) -> bool {
        self.starting_at(position).first().is_some_and(|interval| interval.start <= position)
    }

    fn overlaps<'a>(&'a self, other: &'a Region) -> impl Iterator<Item = Range<u32>> {
        let (small, large) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        small.0.iter().flat_map(|mine| {
            let touching = large.starting_at(mine.start).iter().take_while(|theirs| theirs.start < mine.end);
            touching.map(|theirs| mine.start.max(theirs.start)..mine.end.min(theirs.end))
        })
    }

    pub fn intersects(&self, other: &Region) -> bool {
        self.overlaps(other).next().is_some()
    }

    pub fn intersection(&self, other: &Region) -> Region {
        Region(self.overlaps(other).collect())
    }

    /// Those of the sorted `positions` that are in the region.
    pub fn select<'a>(&'a self, positions: &'a [u32]) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|interval| {
            let from = positions.partition_point(|position| *position < interval.start);
            positions[from..].iter().copied().take_while(|position| *position < interval.end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_with_bit_sets() {
        let region = |bits: u32| {
            Region::from_intervals((0..6).filter(|n| bits >> n & 1 == 1).map(|n| n..n + 1).collect())
        };
        for (left, right) in itertools::iproduct!(0..64, 0..64) {
            assert_eq!(region(left).intersection(&region(right)), region(left & right));
            assert_eq!(region(left).intersects(&region(right)), left & right != 0);
            assert_eq!(Region::union([&region(left), &region(right)]), region(left | right));
        }
    }
}
