//! Hands each command to its function.

use super::errand::Errand;
use super::subject::Target;
use crate::state::editor::Editor;
use crate::state::refusal::Refusal;
use crate::state::run::Motive;
use crate::state::workbench::Workbench;
use crate::views::replies::BasesReply;
use crate::views::request::{Arguments, EditorCommand};

impl Editor {
    /// Takes in what has changed on disk, if the command evaluates. Returns whether it must wait for
    /// [`Editor::read_tables`], which a front end may do on another thread before it starts the command.
    pub fn prepare(&self, command: EditorCommand, arguments: &Arguments) -> bool {
        let prepare = |bench: &mut Workbench| {
            bench.reload_all();
            match bench.subject(arguments) {
                Ok(subject) if command.reaches_all_holders() => {
                    bench.project().resting_on(subject.file).any(|base| bench.awaits_table(base))
                }
                Ok(subject) => bench.awaits_table(subject.base),
                Err(_) => command == EditorCommand::Test && bench.has_tables_to_read(),
            }
        };
        command.evaluates() && self.change(prepare) == Some(true)
    }

    /// Must follow [`Editor::prepare`].
    pub fn start(&self, command: EditorCommand, arguments: Arguments) -> Result<Errand, Refusal> {
        use EditorCommand::*;
        let errand = self.with(|bench| match command {
            Solve => bench.solve(&arguments),
            Explain => bench.explain(arguments),
            Translate => bench.translate(&arguments),
            Test => bench.test(&arguments),
            Diff => bench.diff(arguments),
            Verify => bench.verify(&arguments),
            Try => bench.try_case(arguments),
            WhatIf => bench.what_if(&arguments),
            Changes => Ok(bench.changes()),
            Follow => bench.follow_view(&arguments).map(|reply| Errand::done(&reply)),
            Bases => {
                let Target { base, file } = bench.subject(&arguments)?;
                let companions = arguments.companions.then(|| bench.companions(file));
                Ok(Errand::done(&BasesReply { companions, ..bench.bases_reply(base, file) }))
            }
            SeeIn => bench.see_in(&arguments).map(|reply| Errand::done(&reply)),
            Combine => bench.combine(&arguments).map(|reply| Errand::done(&reply)),
            UseAsp => bench.use_asp(&arguments).map(|()| Errand::done(&())),
            Tests => {
                bench.follow_edits();
                Ok(Errand::done(&bench.tests_reply(None)))
            }
            Clear | Stop => {
                let file = arguments.uri.as_ref().map(|uri| bench.load(uri)).transpose()?;
                bench.follow_edits();
                if command == Clear {
                    bench.clear_results(file)
                } else {
                    bench.stop(file)
                }
                Ok(Errand::done(&()))
            }
            Results => {
                let subject = bench.subject(&arguments)?;
                Ok(Errand::done(&bench.results(subject.base, subject.file, &arguments)))
            }
            Hierarchy => {
                let subject = bench.subject(&arguments)?;
                let mut bases = vec![subject.base];
                if arguments.base.is_none() && bench.choice(subject.file).is_none() {
                    bases.extend(
                        bench.project().holders(subject.file).iter().filter(|base| **base != subject.base),
                    );
                }
                bases
                    .iter()
                    .filter(|_| arguments.evaluate)
                    .for_each(|base| bench.request(*base, Motive::Opening));
                Ok(Errand::done(&bench.hierarchy(&bases, subject.file, &arguments)))
            }
        });
        // It may have loaded files, also if it has failed.
        self.change(|_| ());
        errand
    }
}
