//! What a knowledge base and its objects share.

use std::sync::atomic::AtomicBool;

use dlpi_analysis::{FactReader, KnowledgeBase, Overrides, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::project::Selection;
use dlpi_engine::tasks::decide::Decider;
use dlpi_solver::{Budget, Cancel, Memo, Resources, Solver};
use parking_lot::Mutex;
use pyo3::prelude::*;

pub struct Loaded {
    pub sources: Sources,
    pub selection: Selection,
    /// The caller's, without those of the manifest.
    pub overrides: Overrides,
    /// It has no errors.
    pub kb: KnowledgeBase,
    pub reader: FactReader,
    pub memo: Memo,
    /// Each keeps its worker, which takes a while to start.
    pub idle_solvers: Mutex<Vec<Solver>>,
}

pub struct Prepared {
    pub decider: Decider,
    /// Its last decision was too long to make on the caller's thread.
    pub is_slow: AtomicBool,
}

/// 0 stands for no limit.
#[derive(Clone, Copy, FromPyObject)]
pub struct Allowance {
    pub seconds: f64,
    pub megabytes: usize,
    pub rows: usize,
}

impl Loaded {
    pub fn evaluable(&self) -> Evaluable<'_> {
        Evaluable::known_to_be_valid(&self.sources, &self.kb, self.selection.roots[0])
    }

    pub fn budget(&self, limits: Allowance) -> Budget {
        Budget::new(&self.sources.host, limits.seconds, Cancel::default())
    }

    pub fn resources(&self, limits: Allowance) -> Resources {
        Resources { host: self.sources.host.clone(), memory_limit: limits.megabytes, background: false }
    }

    /// Lends an idle solver if there is one, and keeps the one that is left.
    pub fn with_spare<T>(&self, limits: Allowance, work: impl FnOnce(&mut Option<Solver>) -> T) -> T {
        const MOST_IDLE: usize = 4;
        let idle = self.idle_solvers.lock().pop();
        let mut spare = idle.filter(|it| it.resources().memory_limit == limits.megabytes);
        let result = work(&mut spare);
        if let Some(solver) = spare {
            let mut idle = self.idle_solvers.lock();
            if idle.len() < MOST_IDLE {
                idle.push(solver);
            }
        }
        result
    }
}
