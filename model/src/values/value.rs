//! Ground terms in 32 bits, and their orders.
//!
//! Rules can nest values to any depth, so nothing here recurses.

use std::cmp::Ordering;
use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::date::Date;
use super::number::Number;

/// Its number plus one. That of a natural number is itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(NonZeroU32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ValueKind<'a> {
    Int(i32),
    /// Any number that is no `Int`.
    Number(&'a Number),
    Date(Date),
    /// The name is empty for a tuple, and starts with `-` if the term does.
    Constant(&'a str),
    Function(&'a str, &'a [Value]),
    /// What the quotes hold, with its escapes resolved.
    Text(&'a str),
    Infimum,
    Supremum,
}

/// How the strings of a knowledge base print a backslash. Two strings that print differently are different values, so
/// that each knowledge base must keep to one way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Backslashes {
    /// As `dlv` reads them.
    #[default]
    Single,
    /// As `asp` reads them.
    Doubled,
}

impl Value {
    #[inline]
    pub(super) fn numbered(number: u32) -> Value {
        Value(NonZeroU32::MIN.saturating_add(number))
    }

    #[inline]
    pub(super) fn code(self) -> u32 {
        self.0.get() - 1
    }

    #[inline]
    pub fn int(value: i32) -> Value {
        u32::try_from(value).map_or_else(|_| Value::new(ValueKind::Int(value)), Value::numbered)
    }

    /// A string gets [`Backslashes::Doubled`].
    pub fn new(kind: ValueKind) -> Value {
        match kind {
            ValueKind::Text(content) => Value::text(content, Backslashes::Doubled),
            ValueKind::Int(value @ 0..) => Value::int(value),
            ValueKind::Number(number) => {
                number.to_i32().map_or_else(|| Value::intern(kind, None), Value::int)
            }
            ValueKind::Date(date) => date.into(),
            ValueKind::Function(name, []) => Value::intern(ValueKind::Constant(name), None),
            ValueKind::Function(_, arguments) => {
                Value::intern(kind, arguments.iter().find_map(|it| it.backslashes()))
            }
            ValueKind::Int(_) | ValueKind::Constant(_) | ValueKind::Infimum | ValueKind::Supremum => {
                Value::intern(kind, None)
            }
        }
    }

    pub fn text(content: &str, backslashes: Backslashes) -> Value {
        let matters = content.contains('\\') && !content.contains(needs_an_escape);
        Value::intern(ValueKind::Text(content), matters.then_some(backslashes))
    }

    #[inline]
    pub fn as_int(self) -> Option<i32> {
        if let ValueKind::Int(value) = self.open().kind() { Some(value) } else { None }
    }

    /// Of an integer too.
    #[inline]
    pub fn as_number(self) -> Option<Number> {
        self.open().kind().number()
    }

    /// Whether it is a date, or a number that only the `dlpi` dialect has.
    #[inline]
    pub fn needs_dlpi(self) -> bool {
        matches!(self.open().kind(), ValueKind::Number(_) | ValueKind::Date(_))
    }

    pub fn as_constant(self) -> Option<SmolStr> {
        if let ValueKind::Constant(name) = self.open().kind() { Some(name.into()) } else { None }
    }

    pub fn as_text(self) -> Option<SmolStr> {
        if let ValueKind::Text(content) = self.open().kind() { Some(content.into()) } else { None }
    }

    /// `-f(a)` for `f(a)`, and back. Nothing for what has no name.
    pub fn with_other_sign(self) -> Option<Value> {
        let opened = self.open();
        let (ValueKind::Constant(name) | ValueKind::Function(name, _)) = opened.kind() else { return None };
        Some(Value::new(ValueKind::Function(&other_sign(name), opened.kind().arguments())))
    }

    /// Where these differ, [`Value::cmp_printed`] agrees with them.
    pub(crate) fn printed_prefix(self) -> u64 {
        let opened = self.open();
        let (rank, text, end) = match opened.kind() {
            ValueKind::Int(value) => return u64::from(value.abs_diff(i32::MIN)),
            ValueKind::Number(number) => return u64::from(whole_part(number).abs_diff(i32::MIN)),
            ValueKind::Date(date) => return 1 << 32 | u64::from(date.0),
            ValueKind::Infimum => return 0,
            ValueKind::Supremum => return u64::MAX,
            ValueKind::Constant(name) | ValueKind::Function(name, _) => (1, name, 0),
            ValueKind::Text(text) => (2, text, b'"'),
        };
        let mut bytes = [rank, 0, 0, 0, 0, 0, 0, 0];
        bytes[1..].iter_mut().zip(text.bytes().chain([end])).for_each(|(slot, byte)| *slot = byte);
        u64::from_be_bytes(bytes)
    }

    /// As [`Value::printed_prefix`], but longer and of a whole row. It spares a sort reading the values at each comparison.
    pub(crate) fn printed_key(row: &[Value]) -> [u64; 4] {
        // Each level adds to the key, which bounds the recursion. A 0 ends a name or a list.
        fn append(key: &mut Vec<u8>, values: &[Value]) {
            for opened in values.iter().map(|it| it.open()) {
                let (rank, text, arguments) = opened.kind().parts();
                if key.len() >= 32 {
                    return;
                }
                key.push(PRINTED_GROUPS[usize::from(rank)] + 1);
                if let ValueKind::Int(number) = opened.kind() {
                    key.extend(number.abs_diff(i32::MIN).to_be_bytes());
                } else if let ValueKind::Number(number) = opened.kind() {
                    // The key ends here, since it does not tell this number from its neighbours.
                    key.extend(whole_part(number).abs_diff(i32::MIN).to_be_bytes());
                    key.extend([if *number < Number::from(i32::MIN) { 0 } else { u8::MAX }; 32]);
                } else if let ValueKind::Date(date) = opened.kind() {
                    key.extend(date.0.to_be_bytes());
                } else {
                    let quote = matches!(opened.kind(), ValueKind::Text(_)).then_some(b'"');
                    key.extend(text.bytes().chain(quote).take(32).map(|byte| byte + 1).chain([0]));
                    append(key, arguments);
                }
            }
            key.push(0);
        }
        let mut key = Vec::with_capacity(80);
        append(&mut key, row);
        key.resize(32, 0);
        std::array::from_fn(|at| u64::from_be_bytes(key.as_chunks().0[at]))
    }

    /// The order of printed literals: numbers by value, then dates, then names whatever follows them, then strings.
    pub fn cmp_printed(left: &[Value], right: &[Value]) -> Ordering {
        compare(left, right, |(rank, name, _), (other_rank, other_name, _)| {
            match [rank, other_rank].map(|it| PRINTED_GROUPS[usize::from(it)]) {
                [3, 3] => name.cmp(other_name),
                [4, 4] => name.bytes().chain(*b"\"").cmp(other_name.bytes().chain(*b"\"")),
                [group, other_group] => group.cmp(&other_group),
            }
        })
    }
}

impl From<&Number> for Value {
    fn from(number: &Number) -> Value {
        Value::new(ValueKind::Number(number))
    }
}

/// Rounded down, and cut to 32 bits.
fn whole_part(number: &Number) -> i32 {
    number.floor().clamp(i32::MIN.into(), i32::MAX.into()).to_i32().unwrap_or(0)
}

/// No string of `dlv` can hold it.
pub(crate) fn needs_an_escape(character: char) -> bool {
    character == '"' || (character.is_control() && character != '\t')
}

/// By the rank of a kind, its place in the order of printed literals.
const PRINTED_GROUPS: [u8; 9] = [0, 1, 2, 3, 3, 4, 3, 3, 5];

/// A kind's rank in the order of terms, its name or text, and its arguments.
type Parts<'a> = (u8, &'a str, &'a [Value]);

impl<'a> ValueKind<'a> {
    #[inline]
    pub fn arguments(self) -> &'a [Value] {
        if let ValueKind::Function(_, arguments) = self { arguments } else { &[] }
    }

    #[inline]
    pub fn number(self) -> Option<Number> {
        if let ValueKind::Int(integer) = self {
            Some(integer.into())
        } else if let ValueKind::Number(number) = self {
            Some(number.clone())
        } else {
            None
        }
    }

    #[inline]
    fn parts(self) -> Parts<'a> {
        match self {
            ValueKind::Infimum => (0, "", &[]),
            ValueKind::Int(_) | ValueKind::Number(_) => (1, "", &[]),
            ValueKind::Date(_) => (2, "", &[]),
            ValueKind::Constant(name) => (3 + u8::from(name.starts_with('-')), name, &[]),
            ValueKind::Text(text) => (5, text, &[]),
            ValueKind::Function(name, arguments) => (6 + u8::from(name.starts_with('-')), name, arguments),
            ValueKind::Supremum => (8, "", &[]),
        }
    }
}

/// By the first values that differ: two numbers or two dates by their size, and others by `outermost` and then by their arguments.
#[inline]
fn compare(left: &[Value], right: &[Value], outermost: impl Fn(Parts, Parts) -> Ordering) -> Ordering {
    let first_difference = |left: &[Value], right: &[Value]| {
        let pair = left.iter().zip(right).find(|(one, other)| one != other);
        pair.map(|(one, other)| [*one, *other]).ok_or(left.len().cmp(&right.len()))
    };
    let mut next = first_difference(left, right);
    loop {
        let (one, other) = match next {
            Ok([one, other]) => (one.open(), other.open()),
            Err(order) => return order,
        };
        let (one, other) = (one.kind(), other.kind());
        match (one, other) {
            (ValueKind::Int(one), ValueKind::Int(other)) => return one.cmp(&other),
            (ValueKind::Number(one), ValueKind::Number(other)) => return one.cmp(other),
            (ValueKind::Int(one), ValueKind::Number(other)) => return Number::from(one).cmp(other),
            (ValueKind::Number(one), ValueKind::Int(other)) => return one.cmp(&other.into()),
            (ValueKind::Date(one), ValueKind::Date(other)) => return one.cmp(&other),
            _ => {}
        }
        let order = outermost(one.parts(), other.parts());
        next = if order.is_eq() { first_difference(one.arguments(), other.arguments()) } else { Err(order) };
    }
}

/// The order of the comparisons, as in clingo: `#inf`, numbers, dates, names, strings, functions by arity, name and
/// arguments, and `#sup`. Names and functions with a `-` follow those without.
impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Value) -> Ordering {
        if let (Ok(left), Ok(right)) = (i32::try_from(self.code()), i32::try_from(other.code())) {
            return left.cmp(&right);
        }
        compare(&[*self], &[*other], |(rank, name, inner), (other_rank, other_name, other_inner)| {
            (rank, inner.len(), name).cmp(&(other_rank, other_inner.len(), other_name))
        })
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The name of a function with its `-` added or taken away.
pub fn other_sign(name: &str) -> String {
    name.strip_prefix('-').map_or_else(|| format!("-{name}"), str::to_owned)
}
