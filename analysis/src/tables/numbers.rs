//! Numbers as people write them: with a decimal point or a decimal comma, and with their thousands set apart.

use dlpi_model::{BadNumber, Number};

use super::sheet::Readings;

/// It is a number, but has digits beyond the places that are kept.
pub(super) const TOO_PRECISE: i64 = i64::MIN;
const NO_NUMBER: &str = "is no number";
const CURRENCIES: [char; 6] = ['€', '$', '£', '¥', '₹', '₩'];
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub(super) fn currency(cell: &str) -> Option<char> {
    cell.chars().find(|it| CURRENCIES.contains(it))
}

/// Whether it is negative, and the rest. Accounts put a loss in parentheses, or the minus last.
fn unsigned(cell: &str) -> (bool, &str) {
    let bare = |text| str::trim_matches(text, |c: char| c.is_whitespace() || CURRENCIES.contains(&c));
    let cell = bare(cell);
    let negative = cell
        .strip_prefix(['-', '−', '–'])
        .or(cell.strip_suffix('-'))
        .or(cell.strip_prefix('(').and_then(|it| it.strip_suffix(')')));
    (negative.is_some(), bare(negative.or(cell.strip_prefix('+')).unwrap_or(cell)))
}

/// Groups of three, or as in India of two before the last.
fn is_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.split(|c| c == separator || SPACERS.contains(&c));
    let (first, last) = (groups.next().unwrap_or_default(), groups.next_back());
    let (is_digits, width) = (
        |group: &str| group.bytes().all(|it| it.is_ascii_digit()),
        groups.clone().next().map_or(3, str::len),
    );
    is_digits(first)
        && last.is_none_or(|last| {
            (1..=width).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && is_digits(last)
                && (2..=3).contains(&width)
                && groups.all(|it| it.len() == width && is_digits(it))
        })
}

/// A number whose form has been checked.
#[derive(Clone, Copy)]
struct Digits<'a> {
    is_negative: bool,
    /// With its separators.
    whole: &'a str,
    fraction: &'a str,
}

impl Digits<'_> {
    fn scaled(self, places: usize) -> i64 {
        let Digits { whole, fraction, .. } = self;
        let kept = whole
            .bytes()
            .filter(u8::is_ascii_digit)
            .chain(fraction.bytes().chain(std::iter::repeat(b'0')).take(places));
        let number = kept
            .fold(0_i64, |number, digit| number.saturating_mul(10).saturating_add(i64::from(digit - b'0')));
        let signed = if self.is_negative { -number } else { number };
        if fraction.trim_end_matches('0').len() > places { TOO_PRECISE } else { signed }
    }

    fn exact(self) -> Result<Number, &'static str> {
        let places = self.fraction.len();
        if self.whole.len() + places <= 18 {
            return Number::fraction(self.scaled(places).into(), 10_i128.pow(places as u32)).ok_or(NO_NUMBER);
        }
        let whole: String = self.whole.chars().filter(char::is_ascii_digit).collect();
        parsed(&format!("{}{whole}.{}", if self.is_negative { "-" } else { "" }, self.fraction))
    }
}

fn parsed(text: &str) -> Result<Number, &'static str> {
    Number::parse(text)
        .map_err(|it| if it == BadNumber::TooLong { "has more digits than a number may" } else { NO_NUMBER })
}

/// With a decimal point, and with a decimal comma.
fn digits(cell: &str, has_decimal_point: bool) -> Readings<Digits<'_>> {
    let (is_negative, rest) = unsigned(cell);
    // Accounts write nothing as a dash after the currency.
    if rest.is_empty() && currency(cell).is_some() && cell.contains(['-', '−', '–']) {
        return [Ok(Digits { is_negative, whole: "0", fraction: "" }); 2];
    }
    let with = |mark: char, separator: char| {
        let (whole, fraction) = rest.split_once(mark).unwrap_or((rest, ""));
        let is_sound = whole.len() + fraction.len() > 0
            && is_grouped(whole, separator)
            && fraction.bytes().all(|it| it.is_ascii_digit());
        is_sound.then_some(Digits { is_negative, whole, fraction }).ok_or(NO_NUMBER)
    };
    [with('.', ','), if has_decimal_point { Err(NO_NUMBER) } else { with(',', '.') }]
}

/// For the `dlpi` dialect. It also reads `1/3`, which is how such a number is printed.
pub(super) fn read_exactly(cell: &str, has_decimal_point: bool) -> Readings<Number> {
    if cell.bytes().any(|it| matches!(it, b'e' | b'E' | b'/')) {
        let number = parsed(&cell.replace(',', "."));
        return [number.clone(), number];
    }
    digits(cell, has_decimal_point).map(|it| it?.exact())
}

/// Times ten for each place. `places` is nothing for whole numbers.
pub(super) fn read(cell: &str, places: Option<usize>, has_decimal_point: bool) -> Readings {
    if cell.contains(['e', 'E'])
        && let Some(number) = cell.replace(',', ".").parse::<f64>().ok().filter(|it| it.is_finite())
    {
        return [read(&number.to_string(), places, true)[0]; 2];
    }
    digits(cell, has_decimal_point).map(|it| Ok(it?.scaled(places.unwrap_or(0))))
}
