//! A command that has been started, and what is left of it.

use dlpi_engine::report::json;
use serde::Serialize;
use serde_json::Value;

use crate::state::editor::{Editor, guarded};
use crate::state::refusal::Refusal;

type Answered = Result<Value, Refusal>;

pub struct Errand {
    /// To end this run cancels the command.
    pub run: Option<u64>,
    rest: Rest,
}

enum Rest {
    Nothing(Value),
    Work(Box<dyn FnOnce(&Editor) -> Answered + Send>),
}

impl Errand {
    pub(super) fn done(reply: &impl Serialize) -> Errand {
        Errand { run: None, rest: Rest::Nothing(json::value(reply)) }
    }

    pub(super) fn later(run: Option<u64>, work: impl FnOnce(&Editor) -> Answered + Send + 'static) -> Errand {
        Errand { run, rest: Rest::Work(Box::new(work)) }
    }

    pub fn may_take_long(&self) -> bool {
        matches!(self.rest, Rest::Work(_))
    }

    pub fn finish(self, editor: &Editor) -> Answered {
        let reply = match self.rest {
            Rest::Nothing(reply) => Ok(Ok(reply)),
            Rest::Work(work) => guarded(|| work(editor)),
        };
        editor.change(|bench| self.run.map(|run| bench.end_run(run)));
        reply?
    }
}
