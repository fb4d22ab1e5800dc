//! The replies to recent jobs, so that the same search is done once.

use std::sync::Arc;

use dlpi_host::frames::Frame;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// Replies that take more are not kept.
pub(super) const REPLY_BYTES: usize = 100_000;
/// Beyond this for all jobs and their replies, it starts afresh.
const MOST_BYTES: usize = 24 << 20;

#[derive(Clone, Default)]
pub(crate) struct Replays(Arc<Mutex<Recorded>>);

#[derive(Default)]
struct Recorded {
    by_job: FxHashMap<Frame, Arc<[Frame]>>,
    bytes: usize,
}

impl Replays {
    pub(super) fn find(&self, job: &Frame) -> Option<Arc<[Frame]>> {
        self.0.lock().by_job.get(job).cloned()
    }

    /// The replies take `reply_bytes`.
    pub(super) fn keep(&self, mut job: Frame, replies: Vec<Frame>, reply_bytes: usize) {
        let (recorded, bytes) = (&mut *self.0.lock(), job.len() + reply_bytes);
        if reply_bytes <= REPLY_BYTES && bytes <= MOST_BYTES {
            if recorded.bytes + bytes > MOST_BYTES {
                *recorded = Recorded::default();
            }
            job.shrink_to_fit();
            recorded.bytes += bytes;
            recorded.by_job.insert(job, replies.into());
        }
    }
}
