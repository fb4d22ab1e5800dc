//! `dlpi.solve`, `dlpi.explain` and `dlpi.translate`.

use dlpi_analysis::{BaseId, View};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::story::Voice;
use dlpi_engine::report::json::{self, ResultJson};
use dlpi_engine::tasks::explain::{Backdrop, explanations};
use dlpi_model::{Name, ObjectId, Program};
use dlpi_solver::{Rewriting, translate};
use itertools::Itertools;

use super::errand::Errand;
use super::subject::Target;
use crate::context::cursor;
use crate::context::snapshot::{objects_in, whole_file};
use crate::editing::actions;
use crate::evaluation::job::Effort;
use crate::state::refusal::Refusal;
use crate::state::run::{Motive, Ticket};
use crate::state::workbench::Workbench;
use crate::views::form::read_case;
use crate::views::replies::{ExplainedReply, NameJson, OutlinedReply, SolvedReply, TranslatedReply};
use crate::views::request::Arguments;
use crate::views::results::sectioned;
use dlpi_engine::tasks::conclusions::with_case;

pub(super) fn refusal(error: EngineError) -> Refusal {
    Refusal::Failed(error.to_string())
}

/// Those of the file with what it includes, or if that has no objects, those of its knowledge base.
pub(super) fn leaves(view: &View, evaluable: Evaluable) -> Vec<ObjectId> {
    let (hierarchy, files) = (&view.kb.hierarchy, view.sources.closure(&[view.file]));
    let is_own =
        |object: &ObjectId| hierarchy.object(*object).is_some_and(|named| files.contains(&named.id.file));
    if files.len() == view.kb.files().len() || !hierarchy.named().any(|object| is_own(&object)) {
        return evaluable.leaves();
    }
    hierarchy
        .named()
        .filter(|object| is_own(object) && !hierarchy.order.children(*object).iter().any(is_own))
        .collect()
}

impl Workbench {
    /// With the named object, or the one at the position, or else nothing.
    pub(super) fn aim(
        &self,
        target: Target,
        arguments: &Arguments,
    ) -> Result<(View<'_>, Evaluable<'_>, Option<ObjectId>), Refusal> {
        let evaluable = self.evaluable(target.base, target.file).map_err(Refusal::Failed)?;
        let view = self.workspace.view_in(target.base, target.file).ok_or(Refusal::Fault(None))?;
        let named =
            arguments.object.as_ref().map(|name| evaluable.object(name).map_err(refusal)).transpose()?;
        let object =
            named.or_else(|| cursor::holder_at(&view, self.locator().offset(view.file, arguments.position?)));
        Ok((view, evaluable, object))
    }

    /// The program for that object, or for the only leaf, with the case that the arguments give.
    pub(super) fn program(
        &self,
        target: Target,
        arguments: &Arguments,
    ) -> Result<(View<'_>, Evaluable<'_>, Program), Refusal> {
        let (view, evaluable, object) = self.aim(target, arguments)?;
        let object = object.or_else(|| leaves(&view, evaluable).into_iter().exactly_one().ok());
        let object = object.ok_or_else(|| Refusal::failed("put the cursor in an object first"))?;
        let (program, case) = (evaluable.program(object), read_case(view.kb, view.sources, arguments));
        match case.transpose().map_err(|faults| Refusal::Failed(faults[0].message.clone()))? {
            Some(facts) => Ok((view, evaluable, with_case(&program, facts))),
            None => Ok((view, evaluable, program)),
        }
    }

    pub(super) fn request_run(&mut self, base: BaseId, total: usize) -> Ticket {
        let run = self.start_run(base, total, Motive::Requested);
        let (id, cancel) = (run.id, run.cancel.clone());
        self.ticket(id, base, cancel)
    }

    pub(super) fn solve(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let target @ Target { base, file } = self.sound_subject(arguments)?;
        let ((view, evaluable, object), sections) = (self.aim(target, arguments)?, arguments.sections);
        let mut objects = object
            .filter(|it| !view.kb.hierarchy.is_test(*it))
            .map_or_else(|| objects_in(&view, whole_file(&view)), |object| vec![object]);
        if objects.is_empty() {
            objects = leaves(&view, evaluable);
        }
        let ticket = self.request_run(base, objects.len());
        let id = sections.map(|_| self.base_name(base));
        let mut first = objects.first().and_then(|object| self.job(base, *object, Effort::Insisting));
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let mut results = Vec::new();
            for object in objects {
                let job = first.take().or_else(|| {
                    editor.lock(|bench| {
                        bench.is_current(&ticket).then(|| bench.job(base, object, Effort::Insisting))?
                    })
                });
                let finished = editor.evaluate(job.ok_or(Refusal::TextChanged)?, &ticket);
                let (name, outcome) = (finished.program.name().cloned(), finished.evaluated.outcome.clone());
                let in_sections = editor.lock(|bench| {
                    let view = bench.workspace.view_in(base, file).filter(|_| sections == Some(true));
                    let in_sections = view.map(|view| sectioned(name.as_ref(), &finished.evaluated, &view));
                    bench.accept(&ticket, finished);
                    bench.count_done(ticket.run, 1);
                    in_sections
                });
                results.push(match sections {
                    None => json::value(&ResultJson::answer_sets(name.as_ref(), &outcome)),
                    Some(_) => {
                        in_sections.unwrap_or_else(|| json::value(&NameJson { name: name.as_deref() }))
                    }
                });
            }
            Ok(json::value(&SolvedReply { objects: results, base: id }))
        }))
    }

    pub(super) fn translate(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let target @ Target { base, file } = self.sound_subject(arguments)?;
        let (.., program) = self.program(target, arguments)?;
        let ticket = program.integers.is_exact.then(|| self.request_run(base, 1));
        Ok(Errand::later(ticket.as_ref().map(|it| it.run), move |editor| {
            if let Some(ticket) = &ticket
                && let Err(unfit) = editor.with_solver(ticket.limits.megabytes, |it| {
                    it.fit_for_stock(&program, &editor.budget(ticket))
                })
            {
                return Err(editor.lock(|bench| match bench.is_current(ticket) {
                    true => Refusal::Failed(
                        Narrator { sources: bench.sources(), program: &program, reader: file }.unfit(&unfit),
                    ),
                    false => Refusal::TextChanged,
                }));
            }
            let (name, text) = (program.name().map(Name::as_str), translate(&program, Rewriting::Exact));
            Ok(json::value(&TranslatedReply { name, text }))
        }))
    }

    pub(super) fn explain(&mut self, arguments: Arguments) -> Result<Errand, Refusal> {
        let target @ Target { base, file } = self.sound_subject(&arguments)?;
        let (view, evaluable, program) = self.program(target, &arguments)?;
        let text = arguments
            .literal
            .clone()
            .or_else(|| actions::literal_text(&view, self.locator().offset(file, arguments.position?)));
        let literal = text.as_ref().map(|it| evaluable.literal(it)).transpose().map_err(refusal)?;
        let unknown =
            literal.as_ref().and_then(|it| view.kb.unknown_predicate(it)).map(|it| format!("Note that {it}"));
        let ticket = self.request_run(base, 1);
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let explained = editor.with_solver(ticket.limits.megabytes, |solver| {
                explanations(
                    solver,
                    &program,
                    literal.as_ref(),
                    ticket.limits.answer_sets,
                    Backdrop::Whole,
                    &editor.budget(&ticket),
                )
            });
            editor.lock(|bench| {
                let kb = bench
                    .workspace
                    .built(base)
                    .filter(|_| bench.is_current(&ticket))
                    .ok_or(Refusal::TextChanged)?;
                let narrator = Narrator { sources: bench.sources(), program: &program, reader: file };
                let explained = explained.map_err(|error| Refusal::Failed(narrator.error(&error)))?;
                let remark = unknown.or_else(|| explained.remark(text.as_ref()?));
                Ok(match arguments.outline {
                    true => json::value(&OutlinedReply {
                        literal: text,
                        base: bench.base_name(base),
                        ..bench.outlines(&narrator, kb, &explained.all, remark)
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
