//! The workbench behind its lock. Long work takes the lock only between its steps, so a front end with threads can do it in
//! the background, and one without can do the same in line.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dlpi_host::SharedHost;
use dlpi_model::scope;
use dlpi_solver::{Memo, Resources, Solver};
use parking_lot::{Mutex, MutexGuard};

use super::refusal::Refusal;
use super::workbench::Workbench;
use crate::evaluation::outcome::Shelf;

/// What the front end should look at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wake {
    /// There may be something for [`Editor::work_next`].
    Work,
    /// There is something for [`Editor::read_tables`].
    Tables,
    /// There may be something to tell the user.
    News,
}

pub struct Editor {
    bench: Mutex<Workbench>,
    pub host: SharedHost,
    /// All solvers share what they have worked out.
    pub(crate) memo: Memo,
    pub(crate) shelf: Shelf,
    /// Those that are idle, each perhaps with a worker. The last is taken first, so that few workers are started.
    solvers: Mutex<Vec<Solver>>,
    /// Held while tables are read.
    pub(crate) table_turn: Mutex<()>,
    pub(crate) wake: Box<dyn Fn(Wake) + Send + Sync>,
}

impl Editor {
    pub fn new(host: &SharedHost, wake: impl Fn(Wake) + Send + Sync + 'static) -> Editor {
        Editor {
            bench: Mutex::new(Workbench::new(host)),
            host: host.clone(),
            memo: Memo::default(),
            shelf: Shelf::default(),
            solvers: Mutex::default(),
            table_turn: Mutex::default(),
            wake: Box::new(wake),
        }
    }

    pub fn lock<T>(&self, work: impl FnOnce(&mut Workbench) -> T) -> T {
        scope(|| work(&mut self.bench.lock()))
    }

    /// For work in the background: a request that waits for the lock gets it before this thread can ask again.
    pub(crate) fn lock_and_yield<T>(&self, work: impl FnOnce(&mut Workbench) -> T) -> T {
        scope(|| {
            let mut bench = self.bench.lock();
            let result = work(&mut bench);
            MutexGuard::unlock_fair(bench);
            result
        })
    }

    /// A panic fails this one call. The lock knows no poisoning, so the next call goes ahead.
    pub fn with<T>(&self, work: impl FnOnce(&mut Workbench) -> Result<T, Refusal>) -> Result<T, Refusal> {
        guarded(|| self.lock(work))?
    }

    /// For work that may change files, settings or runs. After a panic, all is rebuilt from the texts.
    pub fn change<T>(&self, work: impl FnOnce(&mut Workbench) -> T) -> Option<T> {
        let result = self.settled(work);
        if result.is_none() {
            self.settled(Workbench::rebuild);
        }
        let (has_work, has_tables) = self.lock(|bench| (bench.has_new_work(), bench.has_tables_to_read()));
        let all = [(has_tables, Wake::Tables), (has_work, Wake::Work), (true, Wake::News)];
        all.into_iter().filter(|(is_due, _)| *is_due).for_each(|(_, wake)| (self.wake)(wake));
        result
    }

    /// Nothing if it panics.
    fn settled<T>(&self, work: impl FnOnce(&mut Workbench) -> T) -> Option<T> {
        self.with(|bench| {
            let result = work(bench);
            bench.settle();
            Ok(result)
        })
        .ok()
    }

    pub(crate) fn resources(&self, megabytes: usize) -> Resources {
        Resources { host: self.host.clone(), memory_limit: megabytes, background: true }
    }

    pub(crate) fn with_solver<T>(&self, megabytes: usize, work: impl FnOnce(&mut Solver) -> T) -> T {
        let idle = self.solvers.lock().pop().filter(|solver| solver.resources().memory_limit == megabytes);
        let mut solver = idle.unwrap_or_else(|| Solver::new(self.resources(megabytes), self.memo.clone()));
        let result = work(&mut solver);
        let mut idle = self.solvers.lock();
        if idle.len() < self.host.cores() {
            idle.push(solver);
        }
        result
    }
}

/// One piece of work. Its values go when nothing needs them, and its panic harms nothing else.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(|| scope(work))).map_err(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Refusal::Fault(Some(cause.unwrap_or("a panic").to_owned()))
    })
}

#[cfg(test)]
mod tests {
    use url::Url;

    use super::*;

    #[test]
    fn a_panic_fails_one_request() {
        let editor = Editor::new(&SharedHost::default(), drop);
        assert_eq!(editor.with::<()>(|_| panic!("broken")), Err(Refusal::Fault(Some("broken".to_owned()))));
        assert_eq!(editor.with(|_| Ok(1)), Ok(1));
    }

    #[test]
    fn documents_survive_a_panic_during_a_change() {
        let (editor, uri) = (Editor::new(&SharedHost::default(), drop), Url::parse("untitled:a").unwrap());
        editor.change(|bench| {
            bench.open(uri.clone(), 1, "a : b { }".to_owned()).unwrap();
            panic!("broken");
        });
        editor.lock(|bench| {
            let snapshot = bench.snapshot(bench.file(&uri).unwrap()).unwrap();
            assert_eq!(snapshot.view.report(10, |_| true).diagnostics.len(), 1);
        });
    }
}
