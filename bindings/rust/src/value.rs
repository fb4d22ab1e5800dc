//! The arguments of literals.

use std::fmt;
use std::hash::{Hash, Hasher};

use dlpi_analysis::tables::inferred;
use dlpi_analysis::{Dialect, is_constant_name, name_of};
use dlpi_model::{Backslashes, Date, Held, Name, Number, ValueKind, scope};
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

const SHORT_BYTES: usize = 44;

/// An argument of a literal: a number, a date, a constant, a string or a compound term.
///
/// Text converts as a cell of a column without a type does in `asp`, so a decimal needs [`Value::number`] and a date [`Value::date`].
/// A compound term, a number of over 38 digits, or a name or a string of over 44 bytes,
/// stays in memory until the process ends once it is made a `Value`. [`Literal::from_cells`](crate::Literal::from_cells) avoids that.
///
/// ```
/// use dlpi_api::Value;
///
/// assert_eq!(Value::from("42"), Value::from(42));
/// assert_eq!(Value::from("ann").to_string(), "ann");
/// assert_eq!(Value::from("Ann Lee"), Value::string("Ann Lee"));
/// assert_ne!(Value::from("ann"), Value::string("ann"));
/// ```
#[derive(Clone, Copy)]
pub struct Value(Form);

/// A copy needs no owner, so it either has all in itself or points to what never goes.
#[derive(Clone, Copy)]
enum Form {
    Int(i32),
    /// In lowest terms.
    Fraction(i128, i128),
    Date(Date),
    /// A string if it has `backslashes`, and else a constant.
    Short {
        backslashes: Option<Backslashes>,
        length: u8,
        bytes: [u8; SHORT_BYTES],
    },
    Pinned(&'static Pinned),
}

struct Pinned {
    value: Held,
    /// A string of a `dlv` knowledge base prints its backslashes otherwise, and is the same string.
    identity: Held,
    text: Option<Name>,
}

/// As a cell of a column without a type.
pub(crate) fn cell(text: &str) -> dlpi_model::Value {
    inferred(text, Dialect::Asp).unwrap_or_else(|| string(text))
}

fn string(text: &str) -> dlpi_model::Value {
    dlpi_model::Value::text(&name_of(text), Backslashes::Doubled)
}

fn short(text: &str, backslashes: Option<Backslashes>) -> Option<Form> {
    let mut bytes = [0; SHORT_BYTES];
    bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
    Some(Form::Short { backslashes, length: text.len() as u8, bytes })
}

fn pin(value: dlpi_model::Value) -> &'static Pinned {
    static ALL: Mutex<FxHashMap<dlpi_model::Value, &Pinned>> =
        Mutex::new(FxHashMap::with_hasher(FxBuildHasher));
    ALL.lock().entry(value).or_insert_with(|| {
        let (identity, text) = (
            scope(|| value.respelled(Backslashes::Doubled).into()),
            value.as_text().or_else(|| value.as_constant()),
        );
        Box::leak(Box::new(Pinned { value: value.into(), identity, text }))
    })
}

impl Value {
    /// A string, as a column of the type `string` gives it.
    pub fn string(text: &str) -> Value {
        scope(|| Value::of(string(text)))
    }

    /// An exact number, written as `12.50`, `-1.2e3` or `1/3`. Unless it is an integer of 32 bits, it needs the `dlpi` dialect.
    ///
    /// ```
    /// use dlpi_api::Value;
    ///
    /// assert_eq!(Value::number("12.50"), Value::fraction(1250, 100));
    /// assert_eq!(Value::number("12.50").unwrap().as_fraction(), Some((25, 2)));
    /// assert_eq!(Value::number("3.0"), Some(Value::from(3)));
    /// assert_eq!(Value::number("12,50"), None);
    /// ```
    pub fn number(text: &str) -> Option<Value> {
        Some(Value::of_number(&Number::parse(text).ok()?))
    }

    /// The same from its two parts. Nothing if the denominator is 0.
    pub fn fraction(numerator: i128, denominator: i128) -> Option<Value> {
        Some(Value::of_number(&Number::fraction(numerator, denominator)?))
    }

    /// A date, which needs the `dlpi` dialect. Nothing unless it is a day of the years 1 to 9999.
    ///
    /// ```
    /// use dlpi_api::Value;
    ///
    /// let day = Value::date(2026, 7, 1).unwrap();
    /// assert_eq!((day.to_string(), day.as_date()), ("2026-07-01".to_owned(), Some((2026, 7, 1))));
    /// assert_eq!(Value::date(2026, 2, 30), None);
    /// ```
    pub fn date(year: i32, month: u32, day: u32) -> Option<Value> {
        Date::new(year, month, day).map(|it| Value(Form::Date(it)))
    }

    /// The numerator and the positive denominator in lowest terms, if it is a number and both fit. Any number prints exactly.
    pub fn as_fraction(&self) -> Option<(i128, i128)> {
        match self.0 {
            Form::Int(integer) => Some((integer.into(), 1)),
            Form::Fraction(numerator, denominator) => Some((numerator, denominator)),
            _ => None,
        }
    }

    /// The year, the month and the day, if it is a date.
    pub fn as_date(&self) -> Option<(i32, u32, u32)> {
        if let Form::Date(date) = self.0 { Some(date.parts()) } else { None }
    }

    pub(crate) fn of_number(number: &Number) -> Value {
        scope(|| Value::of(number.into()))
    }

    /// The number, if it is an integer of 32 bits.
    pub fn as_int(&self) -> Option<i32> {
        if let Form::Int(number) = self.0 { Some(number) } else { None }
    }

    /// The name of a constant, or the content of a string.
    pub fn as_str(&self) -> Option<&str> {
        match &self.0 {
            Form::Int(_) | Form::Fraction(..) | Form::Date(_) => None,
            Form::Short { length, bytes, .. } => str::from_utf8(&bytes[..usize::from(*length)]).ok(),
            Form::Pinned(pinned) => pinned.text.as_deref(),
        }
    }

    pub(crate) fn of(value: dlpi_model::Value) -> Value {
        let form = match value.open().kind() {
            ValueKind::Int(number) => Some(Form::Int(number)),
            ValueKind::Number(number) => {
                number.to_fraction().map(|(above, below)| Form::Fraction(above, below))
            }
            ValueKind::Date(date) => Some(Form::Date(date)),
            ValueKind::Constant(name) => short(name, None),
            ValueKind::Text(content) => {
                short(content, Some(value.backslashes().unwrap_or(Backslashes::Doubled)))
            }
            _ => None,
        };
        Value(form.unwrap_or_else(|| Form::Pinned(pin(value))))
    }

    pub(crate) fn held(&self) -> Held {
        let text = self.as_str().unwrap_or_default();
        scope(|| {
            Held::from(match self.0 {
                Form::Int(number) => dlpi_model::Value::int(number),
                Form::Fraction(above, below) => (&Number::fraction(above, below).unwrap_or_default()).into(),
                Form::Date(date) => date.into(),
                Form::Short { backslashes: Some(backslashes), .. } => {
                    dlpi_model::Value::text(text, backslashes)
                }
                Form::Short { .. } => dlpi_model::Value::new(ValueKind::Constant(text)),
                Form::Pinned(pinned) => *pinned.value,
            })
        })
    }

    fn identity(&self) -> Identity<'_> {
        match &self.0 {
            Form::Int(_) | Form::Fraction(..) => Identity::Number(self.as_fraction()),
            Form::Date(date) => Identity::Date(*date),
            Form::Short { backslashes, .. } => Identity::Short(backslashes.is_some(), self.as_str()),
            Form::Pinned(pinned) => Identity::Pinned(&pinned.identity),
        }
    }
}

#[derive(PartialEq, Hash)]
enum Identity<'a> {
    Number(Option<(i128, i128)>),
    Date(Date),
    /// With whether it is a string.
    Short(bool, Option<&'a str>),
    Pinned(&'a Held),
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Value {
        Value(Form::Int(number))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        // A plain name needs no visit to the table of values, which all threads share.
        let is_name = text.is_ascii() && is_constant_name(text, Dialect::Dlv);
        is_name.then(|| short(text, None)).flatten().map_or_else(|| scope(|| Value::of(cell(text))), Value)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.held(), f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
