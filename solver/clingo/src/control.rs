//! One program: its text, its grounding and its options.

use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::marker::PhantomData;
use std::ptr::{null, null_mut};
use std::rc::Rc;

use crate::atoms::{Atoms, SolverLiteral};
use crate::error::{ClingoError, Result, c_text, check, fetch};
use crate::ffi::{self, Handle};
use crate::oversight::Oversight;
use crate::solve::SolveHandle;
use crate::symbol::Symbol;

pub struct Control {
    raw: Handle,
    hooks: Rc<Hooks>,
}

/// What clingo's callbacks are given.
struct Hooks {
    /// During [`Control::ground`] a pointer to its `&mut dyn FnMut()`, and otherwise null.
    watcher: Cell<*mut c_void>,
    oversight: Oversight,
}

impl Hooks {
    fn may_go_on(&self) -> bool {
        let is_stopped = self.oversight.is_stopped();
        if is_stopped {
            // SAFETY: clingo copies the text.
            unsafe { ffi::clingo_set_error(ffi::ERROR_RUNTIME, c"stopped".as_ptr()) };
        }
        !is_stopped
    }
}

unsafe extern "C" fn on_rule(
    _: bool,
    _: *const u32,
    _: usize,
    _: *const i32,
    _: usize,
    hooks: Handle,
) -> bool {
    // SAFETY: they are those of the control that is calling, whose `ground` keeps the watcher alive.
    unsafe {
        let hooks = &*hooks.cast::<Hooks>();
        hooks.watcher.get().cast::<&mut dyn FnMut()>().as_mut().into_iter().for_each(|watch| watch());
        hooks.may_go_on()
    }
}

unsafe extern "C" fn on_decision(_: u32, _: Handle, proposed: i32, hooks: Handle, chosen: *mut i32) -> bool {
    // SAFETY: they are those of the control that is calling, on its own thread, and clingo has room for the literal.
    unsafe {
        *chosen = proposed;
        (*hooks.cast::<Hooks>()).may_go_on()
    }
}

/// Takes one result of an `@` function.
pub type Emit<'a> = &'a mut dyn FnMut(Symbol) -> Result<()>;

/// Stands for every `@` function, whatever its name.
struct Callback<'a> {
    respond: &'a mut dyn FnMut(&[Symbol], Emit) -> Result<()>,
    hooks: &'a Hooks,
}

unsafe extern "C" fn on_call(
    _: Handle,
    _: ffi::Text,
    arguments: *const u64,
    size: usize,
    callback: Handle,
    on_results: ffi::OnResults,
    receiver: Handle,
) -> bool {
    // SAFETY: `ground` keeps the callback alive, clingo its arguments and its receiver, and it copies results and texts.
    unsafe {
        let Callback { respond, hooks } = &mut *callback.cast::<Callback>();
        let emit =
            &mut |result: Symbol| check(hooks.may_go_on() && on_results(&raw const result.0, 1, receiver));
        let Err(error) = respond(ffi::slice(arguments.cast(), size), emit) else { return true };
        let code = if error == ClingoError::OutOfMemory { ffi::ERROR_BAD_ALLOC } else { ffi::ERROR_RUNTIME };
        ffi::clingo_set_error(code, c"an @ function has failed".as_ptr());
        false
    }
}

/// Without a logger clingo writes its remarks to standard error, which may be that of a library's user.
extern "C" fn ignore_message(_: std::ffi::c_int, _: ffi::Text, _: ffi::Handle) {}

impl Control {
    /// Takes flags of clingo's command line.
    pub fn new(flags: &[&str], oversight: &Oversight) -> Result<Control> {
        Control::create(flags, oversight, false)
    }

    /// One that hands nothing to the solver, and so grounds what the solver would refuse.
    pub fn without_solver(flags: &[&str], oversight: &Oversight) -> Result<Control> {
        Control::create(flags, oversight, true)
    }

    fn create(flags: &[&str], oversight: &Oversight, replaces_solver: bool) -> Result<Control> {
        let flags = flags.iter().map(|flag| c_text(*flag)).collect::<Result<Vec<_>>>()?;
        let flags: Vec<ffi::Text> = flags.iter().map(|flag| flag.as_ptr()).collect();
        let observer = ffi::Observer { rule: Some(on_rule), ..ffi::Observer::default() };
        // SAFETY: clingo copies the flags and the observer. The hooks are freed after the control.
        unsafe {
            let raw = fetch(|it| {
                ffi::clingo_control_new(flags.as_ptr(), flags.len(), ignore_message, null_mut(), 20, it)
            })?;
            let control = Control {
                raw,
                hooks: Rc::new(Hooks { watcher: Cell::default(), oversight: oversight.clone() }),
            };
            let hooks = Rc::as_ptr(&control.hooks).cast_mut().cast();
            check(ffi::clingo_control_register_observer(raw, &raw const observer, replaces_solver, hooks))?;
            if !oversight.has_threads && !replaces_solver {
                let propagator = ffi::Propagator { before: [0; 4], decide: on_decision };
                check(ffi::clingo_control_register_propagator(raw, &raw const propagator, hooks, false))?;
            }
            // Cleaning up serves further grounding, and there is none.
            check(ffi::clingo_control_set_enable_cleanup(raw, false))?;
            Ok(control)
        }
    }

    pub fn add(&mut self, program: &str) -> Result<()> {
        let program = c_text(program)?;
        // SAFETY: clingo parses the text before it returns.
        check(unsafe { ffi::clingo_control_add(self.raw, c"base".as_ptr(), null(), 0, program.as_ptr()) })
    }

    /// Adds to the ground program directly.
    pub fn with_backend(&mut self, add: impl FnOnce(&mut Backend) -> Result<()>) -> Result<()> {
        // SAFETY: the backend is part of the control, and is used only between its beginning and its end.
        unsafe {
            let raw = fetch(|backend| ffi::clingo_control_backend(self.raw, backend))?;
            check(ffi::clingo_backend_begin(raw))?;
            add(&mut Backend(raw)).and(check(ffi::clingo_backend_end(raw)))
        }
    }

    /// Grounds one `#program`, with `respond` for its `@` functions, and calls `watch` after each ground rule.
    /// Returns whether it left an instance out because a result did not fit in 32 bits.
    pub fn ground(
        &mut self,
        part: &CStr,
        mut respond: impl FnMut(&[Symbol], Emit) -> Result<()>,
        mut watch: impl FnMut(Atoms),
    ) -> Result<bool> {
        let mut callback = Callback { respond: &mut respond, hooks: &self.hooks };
        ffi::dlpi_take_overflow();
        let atoms = self.atoms()?;
        let mut watch: &mut dyn FnMut() = &mut || watch(atoms);
        let part = ffi::Part { name: part.as_ptr(), parameters: null(), size: 0 };
        self.hooks.watcher.set((&raw mut watch).cast());
        // SAFETY: `part`, `callback` and `watch` outlive the call.
        let grounded = unsafe {
            ffi::clingo_control_ground(self.raw, &raw const part, 1, on_call, (&raw mut callback).cast())
        };
        self.hooks.watcher.set(null_mut());
        check(grounded).map(|()| ffi::dlpi_take_overflow())
    }

    /// Whether the solver has seen that there is no answer set. Nothing more is grounded then.
    pub fn is_conflicting(&self) -> bool {
        // SAFETY: the control is alive.
        unsafe { ffi::clingo_control_is_conflicting(self.raw) }
    }

    pub fn atoms(&self) -> Result<Atoms<'_>> {
        // SAFETY: the result borrows the control.
        Ok(Atoms(fetch(|atoms| unsafe { ffi::clingo_control_symbolic_atoms(self.raw, atoms) })?, PhantomData))
    }

    /// Sets an option such as `solve.models`, for the searches that follow.
    pub fn configure(&mut self, option: &str, value: &str) -> Result<()> {
        let (option, value) = (c_text(option)?, c_text(value)?);
        // SAFETY: the configuration is part of the control, and clingo copies the texts.
        unsafe {
            let all = fetch(|it| ffi::clingo_control_configuration(self.raw, it))?;
            let root = fetch(|key| ffi::clingo_configuration_root(all, key))?;
            let key = fetch(|key| ffi::clingo_configuration_map_at(all, root, option.as_ptr(), key))?;
            check(ffi::clingo_configuration_value_set(all, key, value.as_ptr()))
        }
    }

    /// Searches on the caller's thread, unless that must stay able to stop.
    pub fn solve(&mut self, assumptions: &[SolverLiteral]) -> Result<SolveHandle<'_>> {
        if self.hooks.oversight.must_stop.is_some() {
            self.solve_aside(assumptions)
        } else {
            self.start(ffi::SOLVE_YIELD, assumptions)
        }
    }

    /// Searches on a thread of its own if there are any, so that [`SolveHandle::wait`] can give up.
    pub fn solve_aside(&mut self, assumptions: &[SolverLiteral]) -> Result<SolveHandle<'_>> {
        self.start(ffi::SOLVE_YIELD | if self.has_threads() { ffi::SOLVE_ASYNC } else { 0 }, assumptions)
    }

    pub fn has_threads(&self) -> bool {
        self.hooks.oversight.has_threads
    }

    fn start(&mut self, mode: u32, assumptions: &[SolverLiteral]) -> Result<SolveHandle<'_>> {
        let (start, size) = (assumptions.as_ptr().cast(), assumptions.len());
        // SAFETY: clingo copies the assumptions, and the handle borrows the control.
        let raw = fetch(|it| unsafe {
            ffi::clingo_control_solve(self.raw, mode, start, size, null_mut(), null_mut(), it)
        })?;
        Ok(SolveHandle::new(raw, &self.hooks.oversight))
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        // SAFETY: nothing borrows it any longer.
        unsafe { ffi::clingo_control_free(self.raw) }
    }
}

pub struct Backend(Handle);

impl Backend {
    /// Each literal that is true costs its weight at this level.
    pub fn minimise(
        &mut self,
        level: i32,
        weights: impl Iterator<Item = (SolverLiteral, i32)>,
    ) -> Result<()> {
        let pairs: Vec<[i32; 2]> = weights.map(|(literal, weight)| [literal.0, weight]).collect();
        // SAFETY: the backend is open, and clingo copies the pairs.
        check(
            pairs.is_empty()
                || unsafe { ffi::clingo_backend_minimize(self.0, level, pairs.as_ptr(), pairs.len()) },
        )
    }

    /// Without a symbol, the fact is a new atom that is never shown.
    pub fn add_fact(&mut self, symbol: Option<Symbol>) -> Result<()> {
        let symbol = symbol.as_ref().map_or(null(), |symbol| &raw const symbol.0);
        // SAFETY: the backend is open, and the pointers are to locals.
        unsafe {
            let atom = fetch(|atom| ffi::clingo_backend_add_atom(self.0, symbol, atom))?;
            check(ffi::clingo_backend_rule(self.0, false, &raw const atom, 1, null(), 0))
        }
    }
}
