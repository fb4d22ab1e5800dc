//! What passes between dlpi and its worker. A job is a line of JSON and then the program; a reply is a line.

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use crate::Excess;
use crate::translate::{FactLists, Translation};

/// The worker's exit status when it outgrows its memory limit.
pub(crate) const OUT_OF_MEMORY: i32 = 77;
/// Starts a line that holds an answer set. All other replies are JSON.
pub(crate) const ANSWER_SET: char = '=';

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Task {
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

#[derive(Debug, Hash)]
pub(crate) struct Job {
    pub task: Task,
    /// Nothing lets the worker choose.
    pub strategy: Option<Strategy>,
    pub program: Translation,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Reply {
    #[serde(skip)]
    AnswerSet(String),
    /// Comes before the answer sets, which all have this cost.
    Optimum(Vec<(i32, i64)>),
    /// The least cost so far, and an answer set that has it.
    Improved(Vec<(i32, i64)>, String),
    /// The name, arity and sign of what grounding is adding most to; nothing once grounding is over.
    Growing(Option<(String, usize, bool)>),
    Blame(Vec<usize>),
    Overflow(Excess, usize),
    Failed(String),
    /// Ends every job. A worker that has grown large retires, as clingo never frees its symbols.
    Done {
        exhausted: bool,
        retire: bool,
    },
}

impl Job {
    pub fn write(&self, pipe: &mut impl Write) -> io::Result<()> {
        let Translation { text, facts, shows_all, originals } = &self.program;
        let texts = [text, &facts.grounded, &facts.inert];
        let header =
            serde_json::to_string(&(self.task, self.strategy, shows_all, originals, texts.map(String::len)))?;
        pipe.write_all(format!("{header}\n").as_bytes())?;
        texts.iter().try_for_each(|text| pipe.write_all(text.as_bytes()))
    }

    pub fn read(pipe: &mut impl BufRead) -> io::Result<Job> {
        let mut header = String::new();
        pipe.read_line(&mut header)?;
        let (task, strategy, shows_all, originals, lengths): (_, _, _, _, [usize; 3]) =
            serde_json::from_str(&header)?;
        let [text, grounded, inert] = lengths.map(|length| {
            let mut bytes = vec![0; length];
            pipe.read_exact(&mut bytes)?;
            String::from_utf8(bytes).map_err(io::Error::other)
        });
        let facts = FactLists { grounded: grounded?, inert: inert? };
        Ok(Job { task, strategy, program: Translation { text: text?, facts, shows_all, originals } })
    }
}

impl Reply {
    pub fn write(&self, pipe: &mut impl Write) -> io::Result<()> {
        match self {
            Reply::AnswerSet(literals) => writeln!(pipe, "{ANSWER_SET}{literals}")?,
            _ => writeln!(pipe, "{}", serde_json::to_string(self)?)?,
        }
        pipe.flush()
    }

    /// Nothing at the end of the pipe. A line that a dying worker left unfinished is no reply.
    pub fn read(pipe: &mut impl BufRead) -> Option<Reply> {
        let mut line = String::new();
        pipe.read_line(&mut line).ok()?;
        line.pop().filter(|end| *end == '\n')?;
        if line.starts_with(ANSWER_SET) {
            line.remove(0);
            return Some(Reply::AnswerSet(line));
        }
        serde_json::from_str(&line).ok()
    }
}
