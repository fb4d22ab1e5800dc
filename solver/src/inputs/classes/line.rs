//! The values of an ordered column, numbered in their order.

use dlpi_model::{Date, Measure, Number, Quantities, Value};

/// Where a column of the `dlpi` dialect without a range is taken to end. What lies further out is tried apart.
const FAR: i128 = 10_i128.pow(30);

/// Places of the values of a `number` that are numbered. Those between them are reached as the roots of comparisons.
const DENSE_PLACES: usize = 2;

/// The numbers of 1900-01-01, 2000-01-01, 2100-12-31 and 9999-12-31.
const DAYS: [i128; 4] = [693_596, 730_120, 767_009, 3_652_059];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    /// With the number of places.
    Fraction(usize),
    Day,
    /// The integer YYYYMMDD.
    CodedDay,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::inputs) struct NumberLine {
    pub(super) unit: Unit,
    pub(super) low: i128,
    pub(super) high: i128,
    pub(super) has_range: bool,
    /// It also has all fractions between its values.
    pub(super) is_dense: bool,
}

/// The first index from `low` to `high` for which `is_past` holds, or the one after. It must hold from there on.
pub(in crate::inputs) fn first_index(
    mut low: i128,
    high: i128,
    mut is_past: impl FnMut(i128) -> bool,
) -> i128 {
    let mut high = high + 1;
    while low < high {
        let middle = low + (high - low) / 2;
        if is_past(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

impl NumberLine {
    pub(in crate::inputs) fn of(quantities: &Quantities) -> NumberLine {
        let (unit, low, high) = match (quantities.measure, quantities.is_exact) {
            (Measure::Date, is_exact) => (if is_exact { Unit::Day } else { Unit::CodedDay }, 1, DAYS[3]),
            (Measure::Number, _) => (Unit::Fraction(DENSE_PLACES), -FAR, FAR),
            (Measure::Decimal(places), true) => (Unit::Fraction(places), -FAR, FAR),
            (Measure::Int, true) => (Unit::Fraction(0), -FAR, FAR),
            (Measure::Int | Measure::Decimal(_), false) => {
                (Unit::Fraction(0), if quantities.is_signed { i32::MIN.into() } else { 0 }, i32::MAX.into())
            }
        };
        let whole =
            NumberLine { unit, low, high, has_range: false, is_dense: quantities.measure == Measure::Number };
        quantities.ends().map_or(whole, |[least, greatest]| NumberLine {
            low: whole.index(least),
            high: first_index(low, high, |it| whole.value(it) > greatest) - 1,
            has_range: true,
            ..whole
        })
    }

    pub(in crate::inputs) fn value(self, index: i128) -> Value {
        let day = || Date::numbered(index as i64);
        let value = match self.unit {
            Unit::Fraction(places) => {
                Number::fraction(index, 10_i128.pow(places as u32)).as_ref().map(Value::from)
            }
            Unit::Day => day().map(Value::from),
            Unit::CodedDay => day()
                .map(Date::parts)
                .map(|(year, month, day)| Value::int(year * 10_000 + (month * 100 + day) as i32)),
        };
        value.unwrap_or(Value::int(0))
    }

    /// That of the first value that is not less.
    pub(in crate::inputs) fn index(self, value: Value) -> i128 {
        first_index(self.low, self.high, |it| self.value(it) >= value)
    }

    /// Nothing if there is no end to them.
    pub(super) fn size(self) -> Option<usize> {
        (!self.is_dense).then(|| usize::try_from(self.high - self.low + 1).ok())?
    }

    /// Whether values lie beyond its ends.
    pub(super) fn is_cut_short(self) -> bool {
        self.low == -FAR || self.high == FAR
    }

    /// An ordinary value to start from.
    pub(super) fn origin(self) -> i128 {
        let usual = if matches!(self.unit, Unit::Fraction(_)) { 0 } else { DAYS[1] };
        if self.has_range { self.low } else { usual }
    }

    /// How many indexes make 1.
    pub(super) fn whole_step(self) -> i128 {
        if let Unit::Fraction(places) = self.unit { 10_i128.pow(places as u32) } else { 1 }
    }

    /// Its range, or else one of values that people have. The ends of the calendar would only make arithmetic fail.
    pub(super) fn usual_ends(self) -> [i128; 2] {
        match self.unit {
            _ if self.has_range => [self.low, self.high],
            Unit::Fraction(_) => [-1, 1].map(|sign| (sign * 1_000 * self.whole_step()).max(self.low)),
            Unit::Day | Unit::CodedDay => [DAYS[0], DAYS[2]],
        }
    }
}
