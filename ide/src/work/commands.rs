//! The commands. Each starts under the lock, so that it sees the text as it was when it was given, and is finished without.

use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::story::Voice;
use dlpi_engine::report::json::{self, ResultJson};
use dlpi_engine::tasks::explain::explanations;
use dlpi_model::{FileId, Name, ObjectId, Program};
use dlpi_solver::{Budget, Rewriting, translate};
use itertools::Itertools;

use super::errand::Errand;
use crate::context::cursor;
use crate::context::snapshot::{objects_in, whole_file};
use crate::editing::actions;
use crate::state::editor::{Editor, Wake};
use crate::state::refusal::Refusal;
use crate::state::run::Ticket;
use crate::state::workbench::Workbench;
use crate::views::replies::{ExplainedReply, NameJson, OutlinedReply, SolvedReply, TranslatedReply};
use crate::views::request::{Arguments, EditorCommand};
use crate::views::results::sectioned;

impl Editor {
    pub fn start(&self, command: EditorCommand, arguments: Arguments) -> Result<Errand, Refusal> {
        use crate::views::request::EditorCommand::*;
        if matches!(command, Solve | Explain | Translate | Test | Diff) {
            self.change(Workbench::reload_all);
        }
        let errand = self.with(|bench| match command {
            Solve => bench.solve(&arguments),
            Explain => bench.explain(arguments),
            Test => bench.test(&arguments),
            Diff => bench.diff(arguments),
            Tests => Ok(Errand::done(&bench.tests_reply(None, None))),
            Changes => Ok(Errand::done(
                &bench.reviews.changes.as_ref().map(|(objects, _)| bench.changes_reply(objects, &[])),
            )),
            Translate => {
                let program = bench.program(&arguments)?.1;
                Ok(Errand::later(None, move |_| {
                    let (name, text) =
                        (program.name().map(Name::as_str), translate(&program, Rewriting::Exact));
                    Ok(json::value(&TranslatedReply { name, text }))
                }))
            }
            Clear | Stop => {
                let file = arguments.uri.as_ref().map(|_| bench.document(&arguments)).transpose()?;
                bench.follow_edits();
                if command == Clear {
                    bench.clear_results(file)
                } else {
                    bench.stop(file)
                }
                Ok(Errand::done(&()))
            }
            Hierarchy | Results => {
                let file = bench.document(&arguments)?;
                bench.follow_edits();
                Ok(Errand::done(&if command == Results {
                    bench.results(file, &arguments)
                } else {
                    bench.hierarchy(file, &arguments)
                }))
            }
        });
        (self.wake)(Wake::News);
        errand
    }
}

impl Workbench {
    pub fn clear_results(&mut self, only: Option<FileId>) {
        self.stop(only);
        for (_, document) in
            self.documents.iter_mut().filter(|(file, _)| only.is_none_or(|only| only == **file))
        {
            document.results = Default::default();
            document.needs_diagnostics = true;
        }
        self.refresh.results = true;
        self.reviews.board.clear(only).into_iter().for_each(|file| self.mark_tests_of(file));
    }

    /// The named object, or the one at the position, or else nothing.
    fn target(&self, arguments: &Arguments) -> Result<(Evaluable<'_>, Option<ObjectId>), Refusal> {
        let file = self.document(arguments)?;
        let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
        let evaluable = Evaluable::new(view.sources, view.kb, file).map_err(|it| self.refusal(it))?;
        let named =
            arguments.object.as_ref().map(|name| evaluable.object(name).map_err(|it| self.refusal(it)));
        let pointed = || cursor::holder_at(&view, self.locator().offset(file, arguments.position?));
        Ok((evaluable, named.transpose()?.or_else(pointed)))
    }

    /// The program for the target, or for the only leaf.
    fn program(&self, arguments: &Arguments) -> Result<(Evaluable<'_>, Program), Refusal> {
        let (evaluable, object) = self.target(arguments)?;
        let object = object.map_or_else(|| evaluable.only_leaf(), Ok).map_err(|it| self.refusal(it))?;
        Ok((evaluable, evaluable.program(object)))
    }

    fn request_run(&mut self, file: FileId, total: usize) -> Result<Ticket, Refusal> {
        let run = self.start_run(file, total, true).id;
        self.ticket(run).ok_or(Refusal::Fault(None))
    }

    pub fn end_run(&mut self, run: u64) {
        self.runs.retain(|it| it.id != run);
    }

    /// The work for one document, or all.
    pub fn stop(&mut self, only: Option<FileId>) {
        self.runs.retain(|run| only.is_some_and(|file| file != run.file));
        self.reviews.stop(only);
    }

    fn solve(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let (evaluable, object) = self.target(arguments)?;
        let (file, sections) = (evaluable.reader, arguments.sections);
        let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
        let mut objects = object
            .filter(|it| !view.kb.hierarchy.is_test(*it))
            .map_or_else(|| objects_in(&view, whole_file(&view)), |object| vec![object]);
        if objects.is_empty() {
            objects = evaluable.leaves();
        }
        let ticket = self.request_run(file, objects.len())?;
        let mut first = objects.first().and_then(|object| self.job(file, *object));
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let (mut solver, mut results) = (editor.solver(ticket.limits.megabytes), Vec::new());
            for object in objects {
                let job = first.take().or_else(|| {
                    editor.lock(|bench| bench.is_current(&ticket).then(|| bench.job(file, object))?)
                });
                let job = job.ok_or(Refusal::TextChanged)?;
                let name = job.name().cloned();
                let finished = job.insisting().run(&mut solver, ticket.limits, &ticket.cancel);
                let outcome = finished.evaluated.outcome.clone();
                let in_sections = editor.lock(|bench| {
                    let view = bench.workspace.view(file).filter(|_| sections == Some(true));
                    let in_sections = view.map(|view| sectioned(name.as_ref(), &finished.evaluated, &view));
                    bench.finish(&ticket, Some(finished));
                    in_sections
                });
                results.push(match sections {
                    None => json::value(&ResultJson::answer_sets(name.as_ref(), &outcome)),
                    Some(_) => {
                        in_sections.unwrap_or_else(|| json::value(&NameJson { name: name.as_deref() }))
                    }
                });
            }
            Ok(json::value(&SolvedReply { objects: results }))
        }))
    }

    fn test(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let plan = self.plan_tests(arguments)?;
        let run =
            plan.batches.first().and_then(|it| it.files.last()).map(|file| self.start_run(*file, 1, true));
        let (run, cancel) = run.map(|run| (run.id, run.cancel.clone())).unzip();
        Ok(Errand::later(run, move |editor| {
            let cancel = cancel.unwrap_or_default();
            editor.run_batches(&plan.batches, &cancel, plan.coverage.as_ref());
            editor.lock(|bench| match plan.batches.iter().all(|it| bench.is_fresh(it)) {
                _ if cancel.is_cancelled() => Err(Refusal::failed("the tests were stopped")),
                true => Ok(json::value(&bench.tests_reply(Some(&plan.tests), plan.coverage))),
                false => Err(Refusal::TextChanged),
            })
        }))
    }

    fn diff(&mut self, arguments: Arguments) -> Result<Errand, Refusal> {
        let file = self.document(&arguments)?;
        let (present, ticket) = (self.present(file)?, self.request_run(file, 1)?);
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let revision = arguments.revision.as_deref().unwrap_or("HEAD");
            let (objects, notes) = editor.compare_with(revision, &present, ticket.limits, &ticket.cancel)?;
            Ok(editor.lock(|bench| json::value(&bench.changes_reply(&objects, &notes))))
        }))
    }

    fn explain(&mut self, arguments: Arguments) -> Result<Errand, Refusal> {
        let (evaluable, program) = self.program(&arguments)?;
        let file = evaluable.reader;
        let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
        let text = arguments
            .literal
            .clone()
            .or_else(|| actions::literal_text(&view, self.locator().offset(file, arguments.position?)));
        let literal =
            text.as_ref().map(|it| evaluable.literal(it)).transpose().map_err(|it| self.refusal(it))?;
        let unknown =
            literal.as_ref().and_then(|it| view.kb.unknown_predicate(it)).map(|it| format!("Note that {it}"));
        let ticket = self.request_run(file, 1)?;
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let (limits, budget) =
                (ticket.limits, Budget::new(&editor.host, ticket.limits.seconds, ticket.cancel.clone()));
            let explained = explanations(
                &mut editor.solver(limits.megabytes),
                &program,
                literal.as_ref(),
                limits.answer_sets,
                &budget,
            );
            editor.lock(|bench| {
                let view = bench
                    .workspace
                    .view(file)
                    .filter(|_| bench.is_current(&ticket))
                    .ok_or(Refusal::TextChanged)?;
                let narrator = Narrator { sources: view.sources, program: &program, reader: file };
                let explained = explained.map_err(|error| Refusal::Failed(narrator.error(&error)))?;
                let remark = unknown.or_else(|| explained.remark(text.as_ref()?));
                Ok(match arguments.outline {
                    true => json::value(&OutlinedReply {
                        literal: text,
                        ..bench.outlines(&narrator, view.kb, &explained.all, remark)
                    }),
                    false => json::value(&ExplainedReply {
                        text: explained
                            .all
                            .iter()
                            .map(|it| narrator.text(it, Voice::Terminal))
                            .chain(remark.map(|it| it + "\n"))
                            .join("\n"),
                        objects: explained.all.iter().map(|it| narrator.json(Ok(it))).collect(),
                    }),
                })
            })
        }))
    }
}
