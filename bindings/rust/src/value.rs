//! The arguments of literals.

use std::fmt;
use std::hash::{Hash, Hasher};

use dlpi_analysis::tables::inferred;
use dlpi_analysis::{Dialect, name_of};
use dlpi_model::{Backslashes, Held, Name, ValueKind, scope};
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

const SHORT_BYTES: usize = 44;

/// An argument of a literal: an integer, a constant, a string or a compound term.
///
/// Text converts as a cell of a column without a type does. A compound term, or a name or a string of over 44 bytes,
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

    /// The number, if it is an integer.
    pub fn as_int(&self) -> Option<i32> {
        if let Form::Int(number) = self.0 { Some(number) } else { None }
    }

    /// The name of a constant, or the content of a string.
    pub fn as_str(&self) -> Option<&str> {
        match &self.0 {
            Form::Int(_) => None,
            Form::Short { length, bytes, .. } => str::from_utf8(&bytes[..usize::from(*length)]).ok(),
            Form::Pinned(pinned) => pinned.text.as_deref(),
        }
    }

    pub(crate) fn of(value: dlpi_model::Value) -> Value {
        let short = |text: &str, backslashes| {
            let mut bytes = [0; SHORT_BYTES];
            bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
            Some(Form::Short { backslashes, length: text.len() as u8, bytes })
        };
        let form = match value.open().kind() {
            ValueKind::Int(number) => Some(Form::Int(number)),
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
                Form::Short { backslashes: Some(backslashes), .. } => {
                    dlpi_model::Value::text(text, backslashes)
                }
                Form::Short { .. } => dlpi_model::Value::new(ValueKind::Constant(text)),
                Form::Pinned(pinned) => *pinned.value,
            })
        })
    }

    fn identity(&self) -> (Option<i32>, Option<(bool, &str)>, Option<&Held>) {
        match &self.0 {
            Form::Int(number) => (Some(*number), None, None),
            Form::Short { backslashes, .. } => {
                (None, self.as_str().map(|text| (backslashes.is_some(), text)), None)
            }
            Form::Pinned(pinned) => (None, None, Some(&pinned.identity)),
        }
    }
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
        scope(|| Value::of(cell(text)))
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
