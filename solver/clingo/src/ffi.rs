//! The declarations of `clingo.h` that we use. A function that returns `false` has set the thread's error.

use std::ffi::{c_char, c_int, c_uint, c_void};

/// Any of clingo's objects, which it only hands out by pointer.
pub type Handle = *mut c_void;
pub type Text = *const c_char;
pub type Logger = extern "C" fn(c_int, Text, *mut c_void);
pub type OnRule = unsafe extern "C" fn(bool, *const u32, usize, *const i32, usize, *mut c_void) -> bool;

pub type OnResults = unsafe extern "C" fn(*const u64, usize, Handle) -> bool;
pub type OnCall = unsafe extern "C" fn(Handle, Text, *const u64, usize, Handle, OnResults, Handle) -> bool;

pub const ERROR_BAD_ALLOC: c_int = 3;
pub const SYMBOL_INFIMUM: c_int = 0;
pub const SYMBOL_NUMBER: c_int = 1;
pub const SYMBOL_STRING: c_int = 4;
pub const SYMBOL_FUNCTION: c_int = 5;
pub const SHOW_SHOWN: c_uint = 2;

pub const SOLVE_ASYNC: c_uint = 1;
pub const ERROR_RUNTIME: i32 = 1;
pub const SOLVE_YIELD: c_uint = 2;
pub const RESULT_SATISFIABLE: c_uint = 1;
pub const RESULT_EXHAUSTED: c_uint = 4;

#[repr(C)]
pub struct Part {
    pub name: Text,
    pub parameters: *const u64,
    pub size: usize,
}

/// `clingo_ground_program_observer_t`: nineteen callbacks, each of which may be null.
#[repr(C)]
#[derive(Default)]
pub struct Observer {
    pub before: [usize; 3],
    pub rule: Option<OnRule>,
    pub after: [usize; 15],
}

/// `clingo_propagator_t`: five callbacks, each of which may be null.
#[repr(C)]
pub struct Propagator {
    pub before: [usize; 4],
    pub decide: unsafe extern "C" fn(u32, Handle, i32, Handle, *mut i32) -> bool,
}

#[rustfmt::skip]
unsafe extern "C" {
    /// Our own, in build/overflow.hh.
    pub safe fn dlpi_take_overflow() -> bool;

    pub fn clingo_set_error(code: i32, message: Text);
    pub safe fn clingo_error_code() -> c_int;
    pub safe fn clingo_error_message() -> Text;
    pub fn clingo_main(application: *mut [usize; 8], arguments: *const Text, size: usize, data: Handle) -> c_int;

    pub fn clingo_symbol_create_number(number: c_int, symbol: *mut u64);
    pub fn clingo_symbol_create_infimum(symbol: *mut u64);
    pub fn clingo_symbol_create_supremum(symbol: *mut u64);
    pub fn clingo_symbol_create_string(text: Text, symbol: *mut u64) -> bool;
    pub fn clingo_symbol_create_function(name: Text, arguments: *const u64, size: usize, positive: bool, symbol: *mut u64) -> bool;
    pub fn clingo_symbol_type(symbol: u64) -> c_int;
    pub fn clingo_symbol_number(symbol: u64, number: *mut c_int) -> bool;
    pub fn clingo_symbol_string(symbol: u64, text: *mut Text) -> bool;
    pub fn clingo_symbol_name(symbol: u64, name: *mut Text) -> bool;
    pub fn clingo_symbol_is_negative(symbol: u64, negative: *mut bool) -> bool;
    pub fn clingo_symbol_arguments(symbol: u64, arguments: *mut *const u64, size: *mut usize) -> bool;

    pub fn clingo_signature_create(name: Text, arity: u32, positive: bool, signature: *mut u64) -> bool;
    pub fn clingo_signature_name(signature: u64) -> Text;
    pub fn clingo_signature_arity(signature: u64) -> u32;
    pub fn clingo_signature_is_negative(signature: u64) -> bool;

    pub fn clingo_control_new(arguments: *const Text, size: usize, logger: Logger, data: Handle, messages: c_uint, control: *mut Handle) -> bool;
    pub fn clingo_control_free(control: Handle);
    pub fn clingo_control_set_enable_cleanup(control: Handle, enable: bool) -> bool;
    pub fn clingo_control_register_observer(control: Handle, observer: *const Observer, replace: bool, data: Handle) -> bool;
    pub fn clingo_control_register_propagator(control: Handle, propagator: *const Propagator, data: Handle, sequential: bool) -> bool;
    pub fn clingo_control_add(control: Handle, name: Text, parameters: *const Text, size: usize, program: Text) -> bool;
    pub fn clingo_control_ground(control: Handle, parts: *const Part, size: usize, callback: OnCall, data: Handle) -> bool;
    pub fn clingo_control_solve(control: Handle, mode: c_uint, assumptions: *const i32, size: usize, notify: Handle, data: Handle, handle: *mut Handle) -> bool;
    pub fn clingo_control_is_conflicting(control: Handle) -> bool;
    pub fn clingo_control_backend(control: Handle, backend: *mut Handle) -> bool;
    pub fn clingo_control_symbolic_atoms(control: Handle, atoms: *mut Handle) -> bool;
    pub fn clingo_control_configuration(control: Handle, configuration: *mut Handle) -> bool;

    pub fn clingo_backend_begin(backend: Handle) -> bool;
    pub fn clingo_backend_end(backend: Handle) -> bool;
    pub fn clingo_backend_add_atom(backend: Handle, symbol: *const u64, atom: *mut u32) -> bool;
    pub fn clingo_backend_rule(backend: Handle, choice: bool, head: *const u32, head_size: usize, body: *const i32, body_size: usize) -> bool;
    pub fn clingo_backend_minimize(backend: Handle, priority: i32, weighted: *const [i32; 2], size: usize) -> bool;

    pub fn clingo_symbolic_atoms_is_fact(atoms: Handle, position: u64, is_fact: *mut bool) -> bool;
    pub fn clingo_symbolic_atoms_signatures_size(atoms: Handle, size: *mut usize) -> bool;
    pub fn clingo_symbolic_atoms_signatures(atoms: Handle, signatures: *mut u64, size: usize) -> bool;
    pub fn clingo_symbolic_atoms_begin(atoms: Handle, signature: *const u64, position: *mut u64) -> bool;
    pub fn clingo_symbolic_atoms_next(atoms: Handle, position: u64, next: *mut u64) -> bool;
    pub fn clingo_symbolic_atoms_is_valid(atoms: Handle, position: u64, valid: *mut bool) -> bool;
    pub fn clingo_symbolic_atoms_symbol(atoms: Handle, position: u64, symbol: *mut u64) -> bool;
    pub fn clingo_symbolic_atoms_literal(atoms: Handle, position: u64, literal: *mut i32) -> bool;

    pub fn clingo_configuration_root(configuration: Handle, key: *mut u32) -> bool;
    pub fn clingo_configuration_map_at(configuration: Handle, key: u32, name: Text, subkey: *mut u32) -> bool;
    pub fn clingo_configuration_value_set(configuration: Handle, key: u32, value: Text) -> bool;

    pub fn clingo_solve_handle_resume(handle: Handle) -> bool;
    pub fn clingo_solve_handle_wait(handle: Handle, seconds: f64, ready: *mut bool);
    pub fn clingo_solve_handle_model(handle: Handle, model: *mut Handle) -> bool;
    pub fn clingo_solve_handle_get(handle: Handle, result: *mut c_uint) -> bool;
    pub fn clingo_solve_handle_core(handle: Handle, core: *mut *const i32, size: *mut usize) -> bool;
    pub fn clingo_solve_handle_close(handle: Handle) -> bool;

    pub fn clingo_model_symbols_size(model: Handle, show: c_uint, size: *mut usize) -> bool;
    pub fn clingo_model_symbols(model: Handle, show: c_uint, symbols: *mut u64, size: usize) -> bool;
    pub fn clingo_model_cost_size(model: Handle, size: *mut usize) -> bool;
    pub fn clingo_model_is_true(model: Handle, literal: i32, truth: *mut bool) -> bool;
    pub fn clingo_model_priority(model: Handle, priorities: *mut i32, size: usize) -> bool;
    pub fn clingo_model_optimality_proven(model: Handle, proven: *mut bool) -> bool;
}

/// # Safety
/// Unless `size` is 0, `start` must point to that many items that outlive `'a`.
pub unsafe fn slice<'a, T>(start: *const T, size: usize) -> &'a [T] {
    // SAFETY: as the caller promises. clingo may give null for an empty list.
    if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, size) } }
}

/// # Safety
/// `text` must be a string of clingo's symbol table, which is never freed.
pub unsafe fn interned(text: Text) -> &'static str {
    // SAFETY: as the caller promises.
    unsafe { std::ffi::CStr::from_ptr(text) }.to_str().unwrap_or_default()
}
