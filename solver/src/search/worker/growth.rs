//! Tells the parent which predicate is growing, since a worker that meets a limit has no last word.

use std::time::Duration;

use dlpi_clingo::{Atoms, Census};
use dlpi_host::SharedHost;

use crate::search::translate::print::is_helper;
use crate::search::wire::Reply;

const RULES_PER_LOOK: u32 = 16;
const SHORTEST_PAUSE: Duration = Duration::from_millis(5);

pub(super) struct Watch {
    census: Census,
    rules: u32,
    counts: u32,
    host: SharedHost,
    next_count: Duration,
}

impl Watch {
    pub fn new(host: SharedHost) -> Self {
        let next_count = host.now() + SHORTEST_PAUSE;
        Watch { census: Census::default(), rules: 0, counts: 0, host, next_count }
    }

    pub fn after_rule(&mut self, atoms: Atoms) -> Option<Reply> {
        self.rules = self.rules.wrapping_add(1);
        let now = self.rules.is_multiple_of(RULES_PER_LOOK).then(|| self.host.now())?;
        if now < self.next_count {
            return None;
        }
        let gains = self.census.gains(atoms).ok()?;
        self.next_count = self.host.now() + SHORTEST_PAUSE.max(self.host.since(now) * 5);
        self.counts += 1;
        let users = gains.into_iter().filter_map(|(signature, gain)| {
            let (name, arity, negative) = signature.parts();
            (!is_helper(name)).then_some((gain, name, arity, negative))
        });
        // The first count takes in all that was finished before it.
        let (_, name, arity, negative) = users.max().filter(|_| self.counts > 1)?;
        Some(Reply::Growing(Some((name.to_owned(), arity, negative))))
    }

    pub fn end(self) -> Option<Reply> {
        (self.counts > 1).then_some(Reply::Growing(None))
    }
}
