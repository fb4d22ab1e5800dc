//! Ground terms, interned for the life of the process: equal values have equal numbers.
//!
//! Rules can nest values to any depth, so nothing here recurses.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

/// A natural number plus one, or from [`INTERNED`] on a place in [`ENTRIES`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(NonZeroU32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ValueKind<'a> {
    Int(i32),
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
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Backslashes {
    /// As `dlv` reads them.
    #[default]
    Single,
    /// As `asp` reads them.
    Doubled,
}

struct Interned {
    kind: ValueKind<'static>,
    /// About how many bytes it prints as. Its parts are shared, so this can be far more than it takes.
    printed_size: u32,
    /// Nothing unless a string in it prints differently in the other way.
    backslashes: Option<Backslashes>,
}

const INTERNED: u32 = 1 << 31;
const INTEGER_SIZE: u32 = "-2147483648".len() as u32;
static ENTRIES: boxcar::Vec<Interned> = boxcar::Vec::new();
static LARGEST_PRINTED_SIZE: AtomicU32 = AtomicU32::new(INTEGER_SIZE);
/// Each value with its hash, in shards so that threads seldom wait.
static KNOWN: [Mutex<HashTable<(Value, u32)>>; 64] = [const { Mutex::new(HashTable::new()) }; 64];

impl Value {
    /// How many are interned.
    pub fn count() -> usize {
        ENTRIES.count()
    }

    /// No value has a greater [`Value::printed_size`].
    pub fn largest_printed_size() -> usize {
        LARGEST_PRINTED_SIZE.load(Relaxed) as usize
    }

    fn numbered(number: u32) -> Value {
        Value(NonZeroU32::MIN.saturating_add(number))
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

    fn intern(kind: ValueKind, backslashes: Option<Backslashes>) -> Value {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let wide = FxBuildHasher.hash_one(kind);
        let (shard, hash) = (&KNOWN[(wide >> 32) as usize % KNOWN.len()], wide as u32);
        let find = |known: &HashTable<(Value, u32)>| {
            known
                .find(spread(hash), |it| {
                    it.1 == hash && it.0.kind() == kind && it.0.backslashes() == backslashes
                })
                .map(|it| it.0)
        };
        // The name may lie in the same shard, so it is interned before the lock is taken.
        let name = if let ValueKind::Function(name, _) = kind {
            Value::intern(ValueKind::Constant(name), None).name()
        } else {
            ""
        };
        let mut known = shard.lock();
        find(&known).unwrap_or_else(|| {
            let kept = match kind {
                ValueKind::Int(value) => ValueKind::Int(value),
                ValueKind::Infimum => ValueKind::Infimum,
                ValueKind::Supremum => ValueKind::Supremum,
                ValueKind::Constant(name) => ValueKind::Constant(Box::leak(name.into())),
                ValueKind::Text(text) => ValueKind::Text(Box::leak(text.into())),
                ValueKind::Function(_, arguments) => ValueKind::Function(name, Box::leak(arguments.into())),
            };
            let printed_size = printed_size(kept);
            if printed_size > LARGEST_PRINTED_SIZE.load(Relaxed) {
                LARGEST_PRINTED_SIZE.fetch_max(printed_size, Relaxed);
            }
            let place = ENTRIES.push(Interned { kind: kept, printed_size, backslashes });
            let value = Value::numbered(INTERNED + place as u32);
            known.insert_unique(spread(hash), (value, hash), |it| spread(it.1));
            value
        })
    }

    #[inline]
    fn interned(self) -> Option<&'static Interned> {
        (self.0.get() - 1).checked_sub(INTERNED).map(|place| &ENTRIES[place as usize])
    }

    #[inline]
    pub fn kind(self) -> ValueKind<'static> {
        self.interned().map_or(ValueKind::Int((self.0.get() - 1) as i32), |it| it.kind)
    }

    /// About how many bytes it prints as, up to 4 GB.
    pub fn printed_size(self) -> usize {
        self.interned()
            .map_or_else(|| (self.0.get() - 1).checked_ilog10().unwrap_or(0) + 1, |it| it.printed_size)
            as usize
    }

    /// Nothing if it prints the same either way.
    #[inline]
    pub fn backslashes(self) -> Option<Backslashes> {
        self.interned()?.backslashes
    }

    #[inline]
    pub fn as_int(self) -> Option<i32> {
        if let ValueKind::Int(value) = self.kind() { Some(value) } else { None }
    }

    /// `-f(a)` for `f(a)`, and back. Nothing for what has no name.
    pub fn with_other_sign(self) -> Option<Value> {
        let (ValueKind::Constant(name) | ValueKind::Function(name, _)) = self.kind() else { return None };
        Some(Value::new(ValueKind::Function(&other_sign(name), self.kind().arguments())))
    }

    /// Its kind's rank in the order of terms, its name or text, and its arguments.
    fn parts(self) -> (u8, &'static str, &'static [Value]) {
        match self.kind() {
            ValueKind::Infimum => (0, "", &[]),
            ValueKind::Int(_) => (1, "", &[]),
            ValueKind::Constant(name) => (2 + u8::from(name.starts_with('-')), name, &[]),
            ValueKind::Text(text) => (4, text, &[]),
            ValueKind::Function(name, arguments) => (5 + u8::from(name.starts_with('-')), name, arguments),
            ValueKind::Supremum => (7, "", &[]),
        }
    }

    fn name(self) -> &'static str {
        self.parts().1
    }

    /// The order of printed literals: integers by value, then names whatever follows them, then strings.
    pub fn cmp_printed<'a>(mut left: &'a [Value], mut right: &'a [Value]) -> Ordering {
        while let Some((one, other)) = left.iter().zip(right).find(|(one, other)| one != other) {
            let ((rank, name, inner), (other_rank, other_name, other_inner)) = (one.parts(), other.parts());
            let order = match [rank, other_rank].map(|it| [0, 1, 2, 2, 3, 2, 2, 4][usize::from(it)]) {
                [1, 1] => one.as_int().cmp(&other.as_int()),
                [2, 2] => name.cmp(other_name),
                [3, 3] => name.bytes().chain(*b"\"").cmp(other_name.bytes().chain(*b"\"")),
                [group, other_group] => group.cmp(&other_group),
            };
            if order.is_ne() {
                return order;
            }
            (left, right) = (inner, other_inner);
        }
        left.len().cmp(&right.len())
    }

    /// Where these differ, [`Value::cmp_printed`] agrees with them.
    pub(crate) fn printed_prefix(self) -> u64 {
        let (rank, text, end) = match self.kind() {
            ValueKind::Int(value) => return u64::from(value.abs_diff(i32::MIN)),
            ValueKind::Infimum => return 0,
            ValueKind::Supremum => return u64::MAX,
            ValueKind::Constant(name) | ValueKind::Function(name, _) => (1, name, 0),
            ValueKind::Text(text) => (2, text, b'"'),
        };
        let mut bytes = [rank, 0, 0, 0, 0, 0, 0, 0];
        bytes[1..].iter_mut().zip(text.bytes().chain([end])).for_each(|(slot, byte)| *slot = byte);
        u64::from_be_bytes(bytes)
    }
}

/// No string of `dlv` can hold it.
pub(crate) fn needs_an_escape(character: char) -> bool {
    character == '"' || (character.is_control() && character != '\t')
}

fn printed_size(kind: ValueKind) -> u32 {
    let size = match kind {
        ValueKind::Int(_) | ValueKind::Infimum | ValueKind::Supremum => return INTEGER_SIZE,
        ValueKind::Constant(name) => name.len(),
        ValueKind::Text(content) => content.len() + 2,
        ValueKind::Function(name, arguments) => {
            arguments.iter().map(|it| it.printed_size() + 1).fold(name.len() + 1, usize::saturating_add)
        }
    };
    size.try_into().unwrap_or(u32::MAX)
}

impl<'a> ValueKind<'a> {
    #[inline]
    pub fn arguments(self) -> &'a [Value] {
        if let ValueKind::Function(_, arguments) = self { arguments } else { &[] }
    }
}

/// The order of the comparisons, as in clingo: `#inf`, integers, names, strings, functions by arity, name and
/// arguments, and `#sup`. Names and functions with a `-` follow those without.
impl Ord for Value {
    fn cmp(&self, other: &Value) -> Ordering {
        let mut pair = Some((*self, *other)).filter(|(left, right)| left != right);
        while let Some((left, right)) = pair {
            if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
                return left.cmp(&right);
            }
            let ((rank, name, inner), (other_rank, other_name, other_inner)) = (left.parts(), right.parts());
            let order = (rank, inner.len(), name).cmp(&(other_rank, other_inner.len(), other_name));
            if order.is_ne() {
                return order;
            }
            pair = inner.iter().copied().zip(other_inner.iter().copied()).find(|(left, right)| left != right);
        }
        Ordering::Equal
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
