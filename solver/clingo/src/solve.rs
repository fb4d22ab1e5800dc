//! A search under way, and the models that it finds.

use std::marker::PhantomData;
use std::time::Duration;

use crate::atoms::SolverLiteral;
use crate::error::{ClingoError, Result, check, fetch};
use crate::ffi::{self, Handle};
use crate::oversight::Oversight;
use crate::symbol::Symbol;

/// Dropping it ends the search.
pub struct SolveHandle<'control> {
    raw: Handle,
    /// The search is paused at a model that the caller has seen.
    paused: bool,
    oversight: &'control Oversight,
}

#[derive(Debug, Clone, Copy)]
pub struct SearchEnd {
    pub found_model: bool,
    /// No limit cut it short.
    pub exhausted: bool,
}

impl<'control> SolveHandle<'control> {
    pub(crate) fn new(raw: Handle, oversight: &'control Oversight) -> Self {
        SolveHandle { raw, paused: false, oversight }
    }

    fn resume(&mut self) -> Result<()> {
        // SAFETY: the handle is open, and no model borrows it.
        check(!std::mem::take(&mut self.paused) || unsafe { ffi::clingo_solve_handle_resume(self.raw) })
    }

    /// Whether the next model, or the end, came in time. Without threads nothing comes meanwhile.
    pub fn wait(&mut self, patience: Duration) -> Result<bool> {
        if !self.oversight.has_threads {
            return Ok(false);
        }
        self.resume()?;
        let mut ready = false;
        // SAFETY: the handle is open, and the pointer is to a local.
        unsafe { ffi::clingo_solve_handle_wait(self.raw, patience.as_secs_f64(), &raw mut ready) };
        Ok(ready)
    }

    pub fn next_model(&mut self) -> Result<Option<Model<'_>>> {
        while self.oversight.has_threads && self.oversight.must_stop.is_some() {
            if self.oversight.is_stopped() {
                return Err(ClingoError::Refused("stopped".to_owned()));
            }
            if self.wait(Duration::from_millis(10))? {
                break;
            }
        }
        self.resume()?;
        // SAFETY: the handle is open. The model borrows it, so the search stays paused.
        let raw: Handle = fetch(|model| unsafe { ffi::clingo_solve_handle_model(self.raw, model) })?;
        self.paused = !raw.is_null();
        Ok(self.paused.then_some(Model(raw, PhantomData)))
    }

    /// How the search stands once [`SolveHandle::next_model`] has given nothing.
    pub fn end(&mut self) -> Result<SearchEnd> {
        // SAFETY: the handle is open.
        let bits = fetch(|result| unsafe { ffi::clingo_solve_handle_get(self.raw, result) })?;
        Ok(SearchEnd {
            found_model: bits & ffi::RESULT_SATISFIABLE != 0,
            exhausted: bits & ffi::RESULT_EXHAUSTED != 0,
        })
    }

    /// After a search without a model: assumptions that are enough for that.
    pub fn core(&mut self) -> Result<&[SolverLiteral]> {
        let mut size = 0;
        // SAFETY: the list lasts as long as the handle, and a `SolverLiteral` is its `i32`.
        unsafe {
            let start = fetch(|core| ffi::clingo_solve_handle_core(self.raw, core, &raw mut size))?;
            Ok(ffi::slice(start.cast(), size))
        }
    }
}

impl Drop for SolveHandle<'_> {
    fn drop(&mut self) {
        // SAFETY: it is closed once. An error of the search has been reported by an earlier call.
        unsafe { ffi::clingo_solve_handle_close(self.raw) };
    }
}

pub struct Model<'search>(Handle, PhantomData<&'search ()>);

impl Model<'_> {
    /// What `#show` selects.
    pub fn symbols(&self) -> Result<Vec<Symbol>> {
        let show = ffi::SHOW_SHOWN;
        // SAFETY: the search is paused, and the list has the size that clingo asked for.
        unsafe {
            let mut symbols = vec![0; fetch(|size| ffi::clingo_model_symbols_size(self.0, show, size))?];
            check(ffi::clingo_model_symbols(self.0, show, symbols.as_mut_ptr(), symbols.len()))?;
            Ok(symbols.into_iter().map(Symbol).collect())
        }
    }

    /// The levels of its cost, the highest first. clingo cuts their weights to 32 bits, so they are left out.
    pub fn levels(&self) -> Result<Vec<i32>> {
        // SAFETY: the search is paused, and the list has the size that clingo asked for.
        unsafe {
            let mut levels = vec![0; fetch(|size| ffi::clingo_model_cost_size(self.0, size))?];
            check(ffi::clingo_model_priority(self.0, levels.as_mut_ptr(), levels.len()))?;
            Ok(levels)
        }
    }

    pub fn is_true(&self, literal: SolverLiteral) -> Result<bool> {
        // SAFETY: the search is paused.
        fetch(|truth| unsafe { ffi::clingo_model_is_true(self.0, literal.0, truth) })
    }

    pub fn is_proven_optimal(&self) -> Result<bool> {
        // SAFETY: the search is paused.
        fetch(|proven| unsafe { ffi::clingo_model_optimality_proven(self.0, proven) })
    }
}
