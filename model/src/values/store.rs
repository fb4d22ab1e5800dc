//! Where values are kept, so that equal values have equal numbers.
//!
//! A value that is made in a scope is *counted*: it has a slot for as long as something holds it. Any other is kept until
//! the process ends, and is read without a lock.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};

use hashbrown::HashTable;
use parking_lot::{MappedRwLockReadGuard, Mutex, RwLock, RwLockReadGuard};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

use super::date::{Date, LAST_DAY};
use super::number::Number;
use super::value::{Backslashes, Value, ValueKind};

/// From here on, the number of a value is no natural number but a place in [`PERMANENT`].
const INTERNED: u32 = 1 << 31;
/// From here on, it is that of a date.
const DATES: u32 = COUNTED - LAST_DAY - 1;
/// From here on, it is a place in [`SLOTS`], with how often that was reused in the bits above.
const COUNTED: u32 = 3 << 30;
const SLOT_COUNT: u32 = 1 << 26;
/// Among the holders of a counted value, for good.
const PINNED: u32 = 1 << 31;
/// About what a value takes, unless it has many digits or letters.
pub const BYTES_PER_VALUE: usize = 100;
const INTEGER_SIZE: u32 = "-2147483648".len() as u32;

enum Shape {
    Int(i32),
    Number(Box<Number>),
    Constant(SmolStr),
    /// It is a holder of each argument.
    Function(SmolStr, Box<[Value]>),
    Text(SmolStr),
    Infimum,
    Supremum,
}

struct Stored {
    shape: Shape,
    /// About how many bytes it prints as. Its parts are shared, so this can be far more than it takes.
    printed_size: u32,
    /// Nothing unless a string in it prints differently in the other way.
    backslashes: Option<Backslashes>,
}

/// The count stands beside the lock, so that a reader takes one line of the cache from another core, and not two.
#[derive(Default)]
#[repr(C, align(16))]
struct CountedSlot {
    /// It falls to 0, and rises from there, only under the lock of the value's shard.
    holders: AtomicU32,
    content: RwLock<Option<(Value, Stored)>>,
    digest: AtomicU64,
}

struct Shard {
    /// Each value with its hash.
    known: HashTable<(Value, u32)>,
    /// The numbers that slots have for their next value.
    free: Vec<Value>,
}

/// On a line of the cache of its own, for the same reason.
#[repr(align(64))]
struct LockedShard(Mutex<Shard>);

static PERMANENT: boxcar::Vec<Stored> = boxcar::Vec::new();
static SLOTS: boxcar::Vec<CountedSlot> = boxcar::Vec::new();
static SLOTS_IN_USE: AtomicUsize = AtomicUsize::new(0);
static HAS_BACKSLASHES: AtomicBool = AtomicBool::new(false);
static LARGEST_PRINTED_SIZE: AtomicU32 = AtomicU32::new(INTEGER_SIZE);
/// So many that threads seldom wait.
static SHARDS: [LockedShard; 64] =
    [const { LockedShard(Mutex::new(Shard { known: HashTable::new(), free: Vec::new() })) }; 64];

thread_local! {
    /// The values of which this thread's scope is a holder, if one is open.
    pub(super) static SCOPE: RefCell<Option<FxHashSet<Value>>> = const { RefCell::new(None) };
    static MADE: Cell<usize> = const { Cell::new(0) };
}

/// A value, open for reading.
pub struct Opened(Access);

enum Access {
    Natural(i32),
    Date(Date),
    Permanent(&'static Stored),
    Counted(MappedRwLockReadGuard<'static, Stored>),
}

impl Opened {
    #[inline]
    fn stored(&self) -> Result<&Stored, ValueKind<'static>> {
        match &self.0 {
            Access::Natural(number) => Err(ValueKind::Int(*number)),
            Access::Date(date) => Err(ValueKind::Date(*date)),
            Access::Permanent(stored) => Ok(stored),
            Access::Counted(stored) => Ok(stored),
        }
    }

    #[inline]
    pub fn kind(&self) -> ValueKind<'_> {
        match self.stored().map(|it| &it.shape) {
            Err(kind) => kind,
            Ok(&Shape::Int(number)) => ValueKind::Int(number),
            Ok(Shape::Number(number)) => ValueKind::Number(number),
            Ok(Shape::Constant(name)) => ValueKind::Constant(name),
            Ok(Shape::Function(name, arguments)) => ValueKind::Function(name, arguments),
            Ok(Shape::Text(content)) => ValueKind::Text(content),
            Ok(Shape::Infimum) => ValueKind::Infimum,
            Ok(Shape::Supremum) => ValueKind::Supremum,
        }
    }
}

impl Stored {
    fn new(kind: ValueKind, backslashes: Option<Backslashes>) -> Stored {
        let (shape, size) = match kind {
            ValueKind::Int(number) => (Shape::Int(number), INTEGER_SIZE as usize),
            ValueKind::Number(number) => (Shape::Number(Box::new(number.clone())), number.printed_size()),
            ValueKind::Date(_) => unreachable!("a date is its own number"),
            ValueKind::Infimum => (Shape::Infimum, INTEGER_SIZE as usize),
            ValueKind::Supremum => (Shape::Supremum, INTEGER_SIZE as usize),
            ValueKind::Constant(name) => (Shape::Constant(name.into()), name.len()),
            ValueKind::Text(content) => (Shape::Text(content.into()), content.len() + 2),
            ValueKind::Function(name, arguments) => {
                arguments.iter().for_each(|it| it.retain());
                let sizes = arguments.iter().map(|it| it.printed_size() + 1);
                (
                    Shape::Function(name.into(), arguments.into()),
                    sizes.fold(name.len() + 1, usize::saturating_add),
                )
            }
        };
        let printed_size = size.try_into().unwrap_or(u32::MAX);
        if printed_size > LARGEST_PRINTED_SIZE.load(Relaxed) {
            LARGEST_PRINTED_SIZE.fetch_max(printed_size, Relaxed);
        }
        if backslashes.is_some() {
            HAS_BACKSLASHES.store(true, Relaxed);
        }
        Stored { shape, printed_size, backslashes }
    }
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn shard_and_hash(kind: ValueKind) -> (&'static Mutex<Shard>, u32) {
    let wide = FxBuildHasher.hash_one(kind);
    (&SHARDS[(wide >> 32) as usize % SHARDS.len()].0, wide as u32)
}

fn digest(kind: ValueKind, backslashes: Option<Backslashes>) -> u64 {
    let mut hasher = DefaultHasher::new();
    if let ValueKind::Function(name, arguments) = kind {
        name.hash(&mut hasher);
        arguments.iter().for_each(|it| hasher.write_u64(it.digest()));
    } else {
        (kind, backslashes).hash(&mut hasher);
    }
    hasher.finish()
}

/// Makes this thread's scope a holder, without counting it. Nothing if none is open, and false if it was one already.
fn join_scope(value: Value) -> Option<bool> {
    SCOPE.try_with(|scope| scope.borrow_mut().as_mut().map(|held| held.insert(value))).ok()?
}

impl Shard {
    /// Nothing outside a scope, or if all slots are in use.
    fn vacancy(&mut self) -> Option<Value> {
        SCOPE.try_with(|scope| scope.borrow().is_some()).ok().filter(|is_open| *is_open)?;
        self.free.pop().or_else(|| {
            // Other shards may be adding a slot each.
            let has_room = SLOTS.count() + SHARDS.len() < SLOT_COUNT as usize;
            has_room.then(|| Value::numbered(COUNTED + SLOTS.push(CountedSlot::default()) as u32))
        })
    }

    fn add(&mut self, kind: ValueKind, backslashes: Option<Backslashes>, hash: u32) -> Value {
        let (stored, vacancy) = (Stored::new(kind, backslashes), self.vacancy());
        let is_flat = matches!(stored.shape, Shape::Number(_) | Shape::Text(_));
        let weight = 1 + if is_flat { stored.printed_size as usize / BYTES_PER_VALUE } else { 0 };
        let value = match vacancy.and_then(|it| Some((it, it.slot()?))) {
            Some((value, slot)) => {
                slot.digest.store(digest(kind, backslashes), Relaxed);
                *slot.content.write() = Some((value, stored));
                SLOTS_IN_USE.fetch_add(1, Relaxed);
                value
            }
            None => Value::numbered(INTERNED + PERMANENT.push(stored) as u32),
        };
        MADE.set(MADE.get().wrapping_add(weight));
        self.known.insert_unique(spread(hash), (value, hash), |it| spread(it.1));
        value
    }
}

impl From<Date> for Value {
    #[inline]
    fn from(date: Date) -> Value {
        Value::numbered(DATES + date.0)
    }
}

impl Value {
    #[inline]
    pub fn as_date(self) -> Option<Date> {
        (DATES..COUNTED).contains(&self.code()).then(|| Date(self.code() - DATES))
    }

    /// How many are kept.
    pub fn count() -> usize {
        PERMANENT.count() + SLOTS_IN_USE.load(Relaxed)
    }

    /// How many this thread has added so far. A long number or string counts once more for each [`BYTES_PER_VALUE`].
    pub fn made_on_this_thread() -> usize {
        MADE.get()
    }

    /// No value has a greater [`Value::printed_size`].
    pub fn largest_printed_size() -> usize {
        LARGEST_PRINTED_SIZE.load(Relaxed) as usize
    }

    pub(super) fn intern(kind: ValueKind, backslashes: Option<Backslashes>) -> Value {
        let (shard, hash) = shard_and_hash(kind);
        let mut shard = shard.lock();
        let is_it = |opened: Opened| {
            opened.kind() == kind && opened.stored().is_ok_and(|it| it.backslashes == backslashes)
        };
        let known = shard.known.find(spread(hash), |it| it.1 == hash && is_it(it.0.open())).map(|it| it.0);
        let value = known.unwrap_or_else(|| shard.add(kind, backslashes, hash));
        if let Some(slot) = value.slot() {
            match join_scope(value) {
                Some(is_new) => slot.holders.fetch_add(is_new.into(), Relaxed),
                None => slot.holders.fetch_or(PINNED, Relaxed),
            };
        }
        value
    }

    #[inline]
    pub(super) fn is_counted(self) -> bool {
        self.code() >= COUNTED
    }

    #[inline]
    fn slot(self) -> Option<&'static CountedSlot> {
        self.is_counted().then(|| &SLOTS[(self.code() % SLOT_COUNT) as usize])
    }

    #[inline]
    pub fn open(self) -> Opened {
        Opened(match self.code() {
            natural @ ..INTERNED => Access::Natural(natural as i32),
            number @ ..DATES => Access::Permanent(&PERMANENT[(number - INTERNED) as usize]),
            number @ ..COUNTED => Access::Date(Date(number - DATES)),
            _ => Access::Counted(self.read_slot().expect("a value is read only while it is held")),
        })
    }

    fn read_slot(self) -> Option<MappedRwLockReadGuard<'static, Stored>> {
        let content = self.slot()?.content.read_recursive();
        RwLockReadGuard::try_map(content, |it| it.as_ref().filter(|it| it.0 == self).map(|it| &it.1)).ok()
    }

    /// A hash that, unlike its number, does not pass to another value when this one is gone.
    #[inline]
    pub fn digest(self) -> u64 {
        self.slot().map_or(self.code().into(), |it| it.digest.load(Relaxed))
    }

    /// About how many bytes it prints as, up to 4 GB.
    pub fn printed_size(self) -> usize {
        match self.open().stored() {
            Ok(stored) => stored.printed_size as usize,
            Err(ValueKind::Int(natural)) => natural.checked_ilog10().unwrap_or(0) as usize + 1,
            Err(_) => "2026-07-01".len(),
        }
    }

    /// False while no value has any [`Value::backslashes`], which spares reading each under its lock.
    pub(super) fn may_have_backslashes() -> bool {
        HAS_BACKSLASHES.load(Relaxed)
    }

    /// Nothing if it prints the same either way.
    #[inline]
    pub fn backslashes(self) -> Option<Backslashes> {
        self.open().stored().ok()?.backslashes
    }

    /// Counts one more holder.
    #[inline]
    pub(super) fn retain(self) {
        if let Some(slot) = self.slot() {
            assert_ne!(slot.holders.fetch_add(1, Relaxed), 0, "a value is copied only while it is held");
        }
    }

    /// Counts one holder fewer. An open scope takes its place, since this thread may still be reading the value.
    #[inline]
    pub(super) fn release(self) {
        if self.is_counted() && join_scope(self) != Some(true) {
            let (mut next, mut orphans) = (Some(self), Vec::new());
            while let Some(value) = next {
                if let Some(Shape::Function(_, arguments)) = value.free_if_last() {
                    orphans.extend(arguments);
                }
                next = orphans.pop();
            }
        }
    }

    fn free_if_last(self) -> Option<Shape> {
        let slot = self.slot()?;
        slot.holders.fetch_update(Release, Relaxed, |holders| (holders > 1).then(|| holders - 1)).err()?;
        let (shard, hash) = shard_and_hash(self.open().kind());
        let mut shard = shard.lock();
        (slot.holders.fetch_sub(1, AcqRel) == 1).then_some(())?;
        shard.known.find_entry(spread(hash), |it| it.0 == self).ok()?.remove();
        shard.free.push(Value::numbered(self.code().wrapping_add(SLOT_COUNT) | COUNTED));
        SLOTS_IN_USE.fetch_sub(1, Relaxed);
        slot.content.write().take().map(|it| it.1.shape)
    }
}
