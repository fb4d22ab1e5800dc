//! What passes between dlpi and its worker. Each message is its length, then its bytes.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use super::terms::{Rows, WireSignature};
use crate::error::Excess;

/// The worker's exit status when it outgrows its memory limit.
pub(super) const OUT_OF_MEMORY: i32 = 77;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Goal {
    /// At most `most` optimal answer sets, 0 for all. With `projected`, no two agree on the `#project` atoms.
    Enumerate {
        most: usize,
        projected: bool,
    },
    /// One optimal answer set in which the wanted literal has this truth value.
    Witness(bool),
    /// One answer set, optimal or not.
    Exists,
    Brave,
    Cautious,
    Blame,
}

/// How the least cost is sought.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Strategy {
    BranchAndBound,
    CoreGuided,
    Both,
}

#[derive(Debug, Clone, Hash, Serialize, Deserialize)]
pub(super) struct WorkerJob {
    pub goal: Goal,

    pub strategy: Option<Strategy>,
    pub text: String,
    /// Rules that are grounded only if clingo has met a result that does not fit.
    pub overflow_checks: String,
    pub facts: Rows,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Reply {
    AnswerSet(Rows),
    /// Comes before the answer sets, which all have this cost.
    Optimum(Vec<(i32, i64)>),
    /// The least cost so far, and an answer set that has it.
    Improved(Vec<(i32, i64)>, Rows),
    /// What grounding is adding most to; nothing once grounding is over.
    Growing(Option<WireSignature>),
    Blame(Vec<usize>),
    Overflow(Excess, usize),
    Failed(String),
    /// Ends every job. A worker that has grown large retires, as clingo never frees its symbols.
    Done {
        exhausted: bool,
        retire: bool,
    },
}

pub(super) fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    pipe.write_all(&(bytes.len() as u64).to_le_bytes())?;
    pipe.write_all(&bytes)?;
    pipe.flush()
}

/// The bytes of the next message. One that a dying sender left unfinished is none.
pub(super) fn next_frame(pipe: &mut impl Read) -> Option<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    pipe.read_exact(&mut length).ok()?;
    let length = u64::from_le_bytes(length);
    (pipe.take(length).read_to_end(&mut bytes).ok()? as u64 == length).then_some(bytes)
}
