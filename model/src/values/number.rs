//! Exact fractions, and how they are written.

use std::fmt::{self, Display};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::LazyLock;

use dashu_int::ops::{Abs, BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Of the numerator and of the denominator of a value.
pub const MOST_DIGITS: usize = 2_000;
/// Whatever has no more bits has no more digits, and whatever has two more has.
const SAFE_BITS: usize = 6_643;
/// No number within the limit needs a longer text, or a greater power of ten.
const MOST_PLACES: usize = 5 * MOST_DIGITS;

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(RBig);

/// Why a text is not read as a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BadNumber {
    Malformed,
    TooLong,
}

/// Where a half goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Half {
    AwayFromZero,
    ToEven,
}

fn power_of_ten(exponent: usize) -> UBig {
    UBig::from(10_u8).pow(exponent)
}

fn natural(digits: &str, radix: u32) -> Result<UBig, BadNumber> {
    match digits.len() {
        _ if !digits.chars().all(|it| it.is_digit(radix)) => Err(BadNumber::Malformed),
        ..=MOST_PLACES => UBig::from_str_radix(digits, radix).map_err(|_| BadNumber::Malformed),
        _ => Err(BadNumber::TooLong),
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number(integer.into())
    }
}

impl From<i32> for Number {
    fn from(integer: i32) -> Number {
        Number(integer.into())
    }
}

impl From<IBig> for Number {
    fn from(integer: IBig) -> Number {
        Number(integer.into())
    }
}

impl Number {
    /// Reads `12`, `-12.50`, `1.2e3` or `1/3`.
    pub fn parse(text: &str) -> Result<Number, BadNumber> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let size = match unsigned.split_once('/') {
            Some((above, below)) => {
                let [above, below] = [natural(above, 10)?, natural(below, 10)?].map(|it| Number(it.into()));
                above.divided_by(&below).ok_or(BadNumber::Malformed)?
            }
            None => {
                let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
                let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
                let exponent: i32 = exponent.parse().map_err(|_| BadNumber::Malformed)?;
                let digits = natural(&[whole, fraction].concat(), 10)?;
                Number(digits.into())
                    .shifted(i64::from(exponent) - fraction.len() as i64)
                    .ok_or(BadNumber::TooLong)?
            }
        };
        (if text.starts_with('-') { -&size } else { size }).within_limit().ok_or(BadNumber::TooLong)
    }

    /// A natural number in any base.
    pub fn of_digits(digits: &str, radix: u32) -> Result<Number, BadNumber> {
        Number(natural(digits, radix)?.into()).within_limit().ok_or(BadNumber::TooLong)
    }

    /// Nothing if the denominator is 0.
    pub fn fraction(numerator: i128, denominator: i128) -> Option<Number> {
        (denominator != 0).then(|| Number(RBig::from_parts_signed(numerator.into(), denominator.into())))
    }

    /// Times that power of ten. Nothing if the power is far beyond the limit.
    pub fn shifted(&self, places: i64) -> Option<Number> {
        let power =
            power_of_ten(usize::try_from(places.unsigned_abs()).ok().filter(|it| *it <= MOST_PLACES)?);
        Some(Number(if places < 0 { &self.0 / power } else { &self.0 * power }))
    }

    /// Nothing beyond [`MOST_DIGITS`].
    pub fn within_limit(self) -> Option<Number> {
        static BOUND: LazyLock<UBig> = LazyLock::new(|| power_of_ten(MOST_DIGITS));
        let (above, below) = (self.0.numerator(), self.0.denominator());
        let fits = self.bits() <= SAFE_BITS || (above.unsigned_abs() < *BOUND && *below < *BOUND);
        fits.then_some(self)
    }

    /// Of the longer of its two parts.
    fn bits(&self) -> usize {
        self.0.numerator().bit_len().max(self.0.denominator().bit_len())
    }

    /// It prints as no more bytes than this.
    pub(crate) fn printed_size(&self) -> usize {
        self.0.numerator().bit_len() / 3 + self.0.denominator().bit_len() + 3
    }

    pub fn is_integer(&self) -> bool {
        self.0.denominator().is_one()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn as_integer(&self) -> Option<&IBig> {
        self.is_integer().then(|| self.0.numerator())
    }

    pub fn to_i32(&self) -> Option<i32> {
        self.as_integer()?.try_into().ok()
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.as_integer()?.try_into().ok()
    }

    pub fn denominator(&self) -> Number {
        Number(self.0.denominator().clone().into())
    }

    /// In lowest terms, if both parts fit.
    pub fn to_fraction(&self) -> Option<(i128, i128)> {
        self.0.numerator().try_into().ok().zip(self.0.denominator().try_into().ok())
    }

    /// Nothing if the divisor is 0.
    pub fn divided_by(&self, divisor: &Number) -> Option<Number> {
        (!divisor.is_zero()).then(|| Number(&self.0 / &divisor.0))
    }

    pub fn abs(&self) -> Number {
        Number(self.0.clone().abs())
    }

    pub fn floor(&self) -> Number {
        self.0.floor().into()
    }

    pub fn ceil(&self) -> Number {
        self.0.ceil().into()
    }

    /// To an integer.
    pub fn rounded(&self, half: Half) -> Number {
        let away = self.0.round();
        let is_half = *self.0.denominator() == UBig::from(2_u8);
        if half == Half::ToEven && is_half && away.bit(0) { self.0.trunc().into() } else { away.into() }
    }

    /// Nothing if the result would be far beyond the limit. 0 must not have a negative exponent.
    pub(crate) fn power(&self, exponent: &IBig) -> Option<Number> {
        let size = exponent.unsigned_abs();
        let times = match self.is_zero() || self.abs().0.is_one() {
            // Only the parity matters.
            true => {
                if size.is_zero() {
                    0
                } else {
                    2 - usize::from(size.bit(0))
                }
            }
            false => usize::try_from(size)
                .ok()
                .filter(|it| it.saturating_mul((self.bits() - 1).max(1)) <= 2 * SAFE_BITS)?,
        };
        let power = Number(RBig::from_parts(self.0.numerator().pow(times), self.0.denominator().pow(times)));
        if *exponent < IBig::ZERO { Number::from(1).divided_by(&power) } else { Some(power) }
    }

    /// The greatest number of which both are whole multiples.
    pub fn common_measure(&self, other: &Number) -> Number {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        let (own, theirs) = (self.0.denominator(), other.0.denominator());
        let above = self.0.numerator().unsigned_abs().gcd(other.0.numerator().unsigned_abs());
        Number(RBig::from_parts(above.into(), own / own.gcd(theirs) * theirs))
    }

    /// How many places its decimal has. Nothing if that never ends.
    pub fn places(&self) -> Option<usize> {
        if let Ok(small) = u64::try_from(self.0.denominator())
            && let Some(places) = (0..10).find(|it| 10_u64.pow(*it).is_multiple_of(small))
        {
            return Some(places as usize);
        }
        let twos = self.0.denominator().trailing_zeros()?;
        let (mut rest, mut fives) = (self.0.denominator() >> twos, 0);
        while &rest % 5_u8 == 0 {
            (rest, fives) = (rest / 5_u8, fives + 1);
        }
        rest.is_one().then_some(twos.max(fives))
    }

    /// As a decimal with at least so many places, or else as `1/3`.
    pub fn with_places(&self, least: usize) -> String {
        let (above, below) = (self.0.numerator(), self.0.denominator());
        let Some(places) = self.places().map(|it| it.max(least)) else { return format!("{above}/{below}") };
        let digits = (above.unsigned_abs() * power_of_ten(places) / below).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        [if *above < IBig::ZERO { "-" } else { "" }, whole, if places > 0 { "." } else { "" }, fraction]
            .concat()
    }

    /// An ASCII text that sorts as the number does.
    ///
    /// It spells the continued fraction, of which every second term counts the other way.
    pub fn sort_key(&self) -> String {
        let (mut key, mut rest, mut is_falling) = (String::new(), self.0.clone(), false);
        loop {
            let term = rest.floor();
            let (is_negative, digits) = (term < IBig::ZERO, (&term).unsigned_abs().to_string());
            key.push(if is_negative { '-' } else { '=' });
            let turn =
                |digit: u8| char::from(if is_negative == is_falling { digit } else { b'9' - digit + b'0' });
            key.extend(format!("{:05}{digits}", digits.len()).bytes().map(turn));
            (rest, is_falling) = (rest - term, !is_falling);
            if rest.is_zero() {
                // The next term would be infinite.
                key.push(if is_falling { '!' } else { '~' });
                return key;
            }
            rest = RBig::ONE / rest;
        }
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.with_places(0))
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        Number(&self.0 + &other.0)
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        Number(&self.0 - &other.0)
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        Number(&self.0 * &other.0)
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        Number(-&self.0)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn a_number_prints_as_its_shortest_decimal_or_as_a_fraction() {
        let texts = ["12.50", "25/2", "3.0", "-0.050", "-2/6", "1.2e3", "5e-3", "-0"];
        let printed = texts.map(|it| Number::parse(it).unwrap().to_string());
        assert_eq!(printed, ["12.5", "12.5", "3", "-0.05", "-1/3", "1200", "0.005", "0"]);
        for text in ["", ".", "1/0", "1_0", "1.2.3", "--1", "1e", "1/-2", "٣"] {
            assert_eq!(Number::parse(text), Err(BadNumber::Malformed), "{text}");
        }
    }

    #[test]
    fn the_limit_counts_digits() {
        let nines = "9".repeat(MOST_DIGITS);
        assert!([format!("-{nines}"), format!("1/{nines}")].iter().all(|it| Number::parse(it).is_ok()));
        for text in ["1e2000", "-1e2000", "1e-2000", "1e999999999"] {
            assert_eq!(Number::parse(text), Err(BadNumber::TooLong));
        }
    }

    #[test]
    fn keys_sort_as_their_numbers() {
        let above = (-25..=25).chain([-1 << 70, 1 << 70]);
        let all =
            above.cartesian_product((1..=14).chain([1 << 70])).filter_map(|(a, b)| Number::fraction(a, b));
        assert!(all.sorted().dedup().tuple_windows().all(|(less, more)| less.sort_key() < more.sort_key()));
    }
}
