//! The editor behind one call that takes JSON and gives JSON. `editors/playground/src/engine/module.ts` is the other side.
//!
//! The caller asks for room, writes its request there, and calls. The reply then stands in the same buffer.
#![allow(unsafe_code, reason = "only to fix the names of three functions")]

mod features;
mod session;

use std::cell::RefCell;

use session::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static SESSION: RefCell<Session> = RefCell::new(Session::new());
}

#[unsafe(no_mangle)]
extern "C" fn dlpi_room(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = vec![0; length];
        buffer.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn dlpi_call() -> *const u8 {
    let reply = SESSION.with_borrow_mut(|session| session.serve(&BUFFER.take()));
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = reply.to_string().into_bytes();
        buffer.as_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn dlpi_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

fn main() {}
