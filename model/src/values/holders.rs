//! What keeps values alive.

use std::fmt::{self, Debug, Display};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::store::SCOPE;
use super::value::Value;

/// A value that lasts as long as this does.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Held(Value);

impl From<Value> for Held {
    #[inline]
    fn from(value: Value) -> Held {
        value.retain();
        Held(value)
    }
}

impl Clone for Held {
    #[inline]
    fn clone(&self) -> Held {
        self.0.into()
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        self.0.release();
    }
}

impl Deref for Held {
    type Target = Value;

    #[inline]
    fn deref(&self) -> &Value {
        &self.0
    }
}

/// Hashes of rules outlive the rules.
impl Hash for Held {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.digest());
    }
}

impl Display for Held {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

impl Debug for Held {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

/// Holds many values, each once.
#[derive(Debug, Default)]
pub(crate) struct Holding(FxHashSet<Value>);

impl Holding {
    #[inline]
    pub fn add(&mut self, values: &[Value]) {
        values.iter().filter(|it| it.is_counted() && self.0.insert(**it)).for_each(|it| it.retain());
    }
}

impl Drop for Holding {
    fn drop(&mut self) {
        self.0.iter().for_each(|it| it.release());
    }
}

/// Closes the scope also after a panic.
struct OpenScope<'a>(Option<&'a Mutex<Vec<Holding>>>);

impl OpenScope<'_> {
    /// Within another scope, it leaves all to that.
    fn run<T>(heir: Option<&Mutex<Vec<Holding>>>, work: impl FnOnce() -> T) -> T {
        let _opened = SCOPE.with_borrow_mut(|scope| {
            scope.is_none().then(|| {
                *scope = Some(FxHashSet::default());
                OpenScope(heir)
            })
        });
        work()
    }
}

impl Drop for OpenScope<'_> {
    fn drop(&mut self) {
        let values = Holding(SCOPE.take().unwrap_or_default());
        if let Some(heir) = self.0 {
            heir.lock().push(values);
        }
    }
}

/// The values that `work` makes go when nothing holds them any more. Those made outside any scope stay until the process
/// ends, which suits a command and no server.
pub fn scope<T>(work: impl FnOnce() -> T) -> T {
    OpenScope::run(None, work)
}

/// Extends this thread's scope, if one is open, to threads that work for it.
pub struct SharedScope(Option<Mutex<Vec<Holding>>>);

impl SharedScope {
    pub fn of_this_thread() -> SharedScope {
        SharedScope(SCOPE.with_borrow(Option::is_some).then(Mutex::default))
    }

    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(heir) => OpenScope::run(Some(heir), work),
            None => work(),
        }
    }
}
