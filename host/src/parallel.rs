//! Works through a list on the host's threads, or without any on this one. All that fans out does so here.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::sync_channel;

use dlpi_model::SharedScope;
use itertools::Itertools;
use parking_lot::Mutex;

use crate::machine::{SharedHost, Threads};

/// How many items, and how many pieces of one item, may wait to be received.
const BACKLOG: usize = 256;

/// The values that the helpers make belong to this thread's scope.
fn fan_out(threads: &dyn Threads, helpers: usize, help: impl Fn() + Sync, mut own: impl FnMut()) {
    let scope = SharedScope::of_this_thread();
    threads.together(helpers, &|| scope.enter(&help), &mut own);
}

/// The results, in the order of the items, from at most so many threads. Each has a state of its own, which `start` makes.
pub fn map<Item: Sync, State, Output: Send>(
    host: &SharedHost,
    items: &[Item],
    most_threads: usize,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, &Item) -> Output + Sync,
) -> Vec<Output> {
    let (next, done) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let take_turns = || {
        let mut state = start();
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let outputs = turns.map_while(|at| Some((at, work(&mut state, items.get(at)?)))).collect_vec();
        done.lock().push(outputs);
    };
    let wanted = most_threads.min(items.len());
    match host.threads().filter(|_| wanted > 1) {
        Some(threads) => fan_out(threads, wanted.min(threads.cores()) - 1, take_turns, take_turns),
        None => take_turns(),
    }
    done.into_inner()
        .into_iter()
        .kmerge_by(|left, right| left.0 < right.0)
        .map(|(_, output)| output)
        .collect()
}

/// For outputs that are too large to keep: `work` gives them in pieces, and `receive` gets those that are ready, in the order
/// of the items. It ends when `receive` returns false.
pub fn stream<Item: Sync, State, Piece: Send>(
    host: &SharedHost,
    items: &[Item],
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, &Item, &dyn Fn(Piece)) + Sync,
    mut receive: impl FnMut(&mut dyn Iterator<Item = Piece>) -> bool,
) {
    let Some(threads) = host.threads() else {
        let (mut state, receiver) = (start(), RefCell::new(Some(receive)));
        let give = |piece| drop(receiver.borrow_mut().take_if(|it| !it(&mut std::iter::once(piece))));
        return items
            .iter()
            .take_while(|_| receiver.borrow().is_some())
            .for_each(|it| work(&mut state, it, &give));
    };
    let ((queue, outputs), helpers) = (sync_channel(BACKLOG), threads.cores().min(items.len()));
    let (queues, pending, mut outputs) = (
        Mutex::new(Vec::from_iter(std::iter::repeat_n(queue, helpers))),
        Mutex::new(items.iter()),
        Some(outputs),
    );
    let help = || {
        let (mut state, queue) = (start(), queues.lock().pop());
        while let Some(queue) = &queue {
            let (sender, pieces) = sync_channel(BACKLOG);
            // Taking an item and joining the queue are one step, which keeps the order.
            let Some(item) = pending.lock().next().filter(|_| queue.send(pieces).is_ok()) else { break };
            work(&mut state, item, &|piece| drop(sender.send(piece)));
        }
    };
    fan_out(threads, helpers, help, || {
        outputs.take().into_iter().flatten().all(|pieces| {
            pieces
                .iter()
                .all(|first| receive(&mut std::iter::once(first).chain(pieces.try_iter().take(BACKLOG))))
        });
    });
}
