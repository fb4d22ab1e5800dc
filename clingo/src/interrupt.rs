//! Lets another thread end the work of this one, for a program that has no worker process to kill.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! { static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() }; }

/// Once the flag is set, a search of this thread fails within milliseconds, and grounding at its next ground rule.
pub fn stop_this_thread_at(flag: Arc<AtomicBool>) {
    FLAG.with(|own| drop(own.set(flag)));
}

pub(crate) fn can_be_stopped() -> bool {
    FLAG.with(|own| own.get().is_some())
}

pub(crate) fn is_stopped() -> bool {
    FLAG.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}
