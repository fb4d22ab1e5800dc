//! What passes between dlpi and its worker.

use dlpi_host::frames::Frame;
use serde::{Deserialize, Serialize};

use super::routines::Routines;
use super::terms::{Rows, WireSignature};
use crate::limits::error::Excess;

/// The worker's exit status when it outgrows its memory limit.
pub(super) const OUT_OF_MEMORY: i32 = 77;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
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
    /// No search.
    Ground,
}

/// How the least cost is sought.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strategy {
    BranchAndBound,
    CoreGuided,
    Both,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct WorkerJob {
    pub goal: Goal,
    pub strategy: Option<Strategy>,
    pub text: String,
    /// Rules that are grounded only if clingo has met a result that does not fit, or a call a fault.
    pub overflow_checks: String,
    pub facts: Rows,
    pub routines: Option<Routines>,
}

/// Each level with its weight, as that prints.
pub(super) type WireCost = Vec<(i32, String)>;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Reply {
    AnswerSet(Rows),
    /// Comes before the answer sets, which all have this cost.
    Optimum(WireCost),
    /// The least cost so far, and an answer set that has it.
    Improved(WireCost, Rows),
    /// What grounding is adding most to; nothing once grounding is over.
    Growing(Option<WireSignature>),
    /// The search begins.
    Grounded,
    Blame(Vec<usize>),
    Overflow(Excess, usize),
    Fault {
        rule: usize,
        cause: String,
        instance: String,
    },
    Failed(String),
    /// Ends every job. A worker that has grown large retires, as clingo never frees its symbols.
    Done {
        exhausted: bool,
        retire: bool,
    },
}

pub(super) fn encode(message: &impl Serialize) -> Frame {
    postcard::to_stdvec(message).expect("each list knows its length")
}
