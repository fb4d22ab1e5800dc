//! The values that stand for the classes of columns that are compared with each other.

use std::collections::BTreeSet;

use dlpi_model::{Backslashes, Domain, Number, Value, ValueKind};
use itertools::Itertools;

use super::distinctions::{Dimension, Marked};
use super::line::NumberLine;

/// Of a decimal that is to lie between two others.
const MOST_PLACES: i64 = 60;

/// Columns whose cells are compared with each other, or one on its own.
pub(super) struct Circle<'a> {
    pub members: Vec<(&'a Dimension, &'a Marked)>,
    /// The values that each class needs, for the cells in it to be equal, or in any order.
    pub depth: usize,
    /// Both ends of each class are wanted.
    pub has_edges: bool,
}

impl Circle<'_> {
    fn points(&self) -> BTreeSet<Value> {
        self.members.iter().flat_map(|(_, it)| &it.points).copied().collect()
    }

    /// Those of the members that have this line, and that it does not take, are among them.
    pub fn on_line(&self, line: NumberLine) -> BTreeSet<Value> {
        let alike = self
            .members
            .iter()
            .filter(|(it, _)| it.line.is_some_and(|it| (it.unit, it.is_dense) == (line.unit, line.is_dense)));
        if line.is_dense {
            let ends = alike.flat_map(|(it, _)| it.domain.terms()).filter_map(|it| it.as_value());
            return self.between_points(self.points().into_iter().chain(ends).collect());
        }
        let ends = alike.clone().filter_map(|(it, _)| it.line).flat_map(|it| [it.low, it.high + 1]);
        let cuts: BTreeSet<i128> = alike.flat_map(|(_, it)| &it.cuts).copied().chain(ends).collect();
        let (depth, mut indexes) = (self.depth as i128, Vec::new());
        let has_range = self.members.iter().all(|(it, _)| it.line.is_some_and(|it| it.has_range));
        let (least, greatest) = (cuts.first().copied(), cuts.last().copied());
        for (start, end) in cuts.into_iter().tuple_windows() {
            // The far ends of a column without a range are no values that anyone means.
            let [is_low_far, is_high_far] =
                [Some(start) == least, Some(end) == greatest].map(|it| it && !has_range);
            let origin = NumberLine { has_range: false, ..line }.origin();
            let usual = ((is_low_far || is_high_far) && (start..end).contains(&origin))
                .then(|| origin.min(end - depth));
            let [low, high] = [(!is_low_far).then_some(start), (!is_high_far).then_some(end - depth)];
            let firsts = [usual, low, high].into_iter().flatten().take(if self.has_edges { 3 } else { 1 });
            indexes.extend(firsts.flat_map(|first| first.max(start)..(first.max(start) + depth).min(end)));
        }
        indexes.into_iter().map(|it| line.value(it)).collect()
    }

    /// The points, and decimals in each gap between them and beyond them.
    fn between_points(&self, mut points: BTreeSet<Value>) -> BTreeSet<Value> {
        points.extend(points.is_empty().then_some(Value::int(0)));
        let numbers = points.iter().filter_map(|it| it.as_number()).map(Some);
        for (low, high) in [None].into_iter().chain(numbers).chain([None]).tuple_windows().collect_vec() {
            let upwards = low.as_ref().map(|it| self.next_to(it, high.as_ref()));
            let downwards = high.map(|it| {
                self.next_to(&-&it, low.as_ref().map(|it| -it).as_ref()).iter().map(|it| -it).collect()
            });
            points.extend(
                upwards
                    .into_iter()
                    .chain(downwards)
                    .take(1 + usize::from(self.has_edges))
                    .flatten()
                    .map(|it| Value::from(&it)),
            );
        }
        points
    }

    /// The shortest decimals just above one number and below another. At an edge they are cents or finer.
    fn next_to(&self, low: &Number, high: Option<&Number>) -> Vec<Number> {
        let with = |places: i64| {
            let first = low.shifted(places)?.floor();
            let all = (1..=self.depth as i64)
                .map(|step| (&first + &step.into()).shifted(-places))
                .collect::<Option<Vec<_>>>()?;
            high.is_none_or(|high| all.iter().all(|it| it < high)).then_some(all)
        };
        let evenly = || {
            let step = (high? - low).divided_by(&(self.depth as i64 + 1).into())?;
            Some((1..=self.depth as i64).map(|it| low + &(&step * &it.into())).collect())
        };
        (2 * i64::from(self.has_edges)..MOST_PLACES).find_map(with).or_else(evenly).unwrap_or_default()
    }

    /// Those that the rules name, and new ones that start with `stem`.
    pub fn words(&self, stem: &str, backslashes: Backslashes) -> BTreeSet<Value> {
        let is_plain = stem.starts_with(|it: char| it.is_ascii_lowercase())
            && stem.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        let (mut words, stem) = (self.points(), if is_plain { stem } else { "x" });
        let are_strings = self.members.iter().any(|(it, _)| it.domain == Domain::Strings);
        let new = (1..).map(|number| format!("{stem}{number}")).map(|it| match are_strings {
            true => Value::text(&it, backslashes),
            false => Value::new(ValueKind::Constant(&it)),
        });
        words.extend(new.filter(|it| !words.contains(it)).take(self.depth).collect_vec());
        words
    }
}
