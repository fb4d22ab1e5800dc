//! Works through a list on several threads.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use itertools::Itertools;

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// The results, in the order of the items. Each thread has a state of its own, which `start` makes.
pub fn map<Item: Sync, State, Output: Send>(
    items: &[Item],
    threads: usize,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, &Item) -> Output + Sync,
) -> Vec<Output> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let mut state = start();
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.map_while(|at| Some((at, work(&mut state, items.get(at)?)))).collect_vec()
    };
    thread::scope(|scope| {
        let others = (1..threads.min(items.len())).map(|_| scope.spawn(take_turns)).collect_vec();
        let own = take_turns();
        let all =
            others.into_iter().map(|it| it.join().unwrap_or_else(|panic| resume_unwind(panic))).chain([own]);
        all.kmerge_by(|left, right| left.0 < right.0).map(|(_, output)| output).collect()
    })
}
