//! The commands of `workspace/executeCommand`. docs/protocol.md gives their arguments and results.

use std::sync::Arc;

use dlpi_analysis::Sentences;
use dlpi_analysis::wording::shorten;

use dlpi_api::internal::json::{self, ResultJson};
use dlpi_api::internal::{Budget, Evaluable, Fragment, Line, Narrator, Rewriting, explanations, translate};
use dlpi_ide::{actions, cursor, objects_in, whole_file};
use dlpi_model::{FileId, Name, ObjectId, Program};
use itertools::Itertools;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::MessageType;

use crate::changes::compare_with;
use crate::messages::*;
use crate::run::{self, Ticket};
use crate::state::{Shared, State, failure};
use crate::testing::run_batches;
use crate::{Server, views};

/// Characters of an explanation that fit in a message, for a client that has no view for it.
const MESSAGE_WIDTH: usize = 4_000;

/// Ends a requested run when its command ends or is cancelled.
struct RunGuard(Arc<Shared>, u64);

impl Drop for RunGuard {
    fn drop(&mut self) {
        self.0.change(|state| state.runs.retain(|run| run.id != self.1));
    }
}

fn changed_meanwhile() -> Error {
    Error { message: "the text changed while it was being evaluated".into(), ..Error::content_modified() }
}

impl State {
    pub fn clear_results(&mut self, only: Option<FileId>) {
        self.runs.retain(|run| only.is_some_and(|file| file != run.file));
        for (_, document) in
            self.documents.iter_mut().filter(|(file, _)| only.is_none_or(|only| only == **file))
        {
            document.results = Default::default();
            document.needs_diagnostics = true;
        }
        self.results_changed = true;
        self.reviews.stop(only);
        self.reviews.board.clear(only).into_iter().for_each(|file| self.mark_tests_of(file));
    }

    /// The named object, or the one at the position, or else nothing.
    fn target(&self, arguments: &Arguments) -> Result<(Evaluable<'_>, Option<ObjectId>)> {
        let file = self.document(arguments)?;
        let view = self.workspace.view(file).ok_or_else(Error::internal_error)?;
        let evaluable = Evaluable::new(view.sources, view.kb, file).map_err(|it| self.refusal(it))?;
        let named =
            arguments.object.as_ref().map(|name| evaluable.object(name).map_err(|it| self.refusal(it)));
        let pointed = || cursor::holder_at(&view, self.converter().offset(file, arguments.position?));
        Ok((evaluable, named.transpose()?.or_else(pointed)))
    }

    /// The program for the target, or for the only leaf.
    fn program(&self, arguments: &Arguments) -> Result<(Evaluable<'_>, Program)> {
        let (evaluable, object) = self.target(arguments)?;
        let object = object.map_or_else(|| evaluable.only_leaf(), Ok).map_err(|it| self.refusal(it))?;
        Ok((evaluable, evaluable.program(object)))
    }

    fn request_run(&mut self, file: FileId, total: usize) -> Result<Ticket> {
        let run = self.start_run(file, total, true).id;
        self.ticket(run).ok_or_else(Error::internal_error)
    }
}

impl Server {
    pub(super) async fn execute(&self, command: &str, arguments: Option<Value>) -> Result<Value> {
        let arguments: Arguments = match arguments.filter(|value| !value.is_null()) {
            Some(value) => serde_json::from_value(value)
                .map_err(|error| Error::invalid_params(format!("bad arguments for `{command}`: {error}")))?,
            None => Arguments::default(),
        };
        if [SOLVE, EXPLAIN, TRANSLATE, TEST, DIFF].contains(&command) {
            self.shared.change(State::reload_all);
        }
        let result = match command {
            SOLVE => return self.solve(&arguments).await,
            EXPLAIN => return self.explain(&arguments).await,
            TEST => return self.test(&arguments).await,
            DIFF => return self.diff(arguments).await,
            TESTS => self.shared.with(|state| Ok(json::value(&state.tests_reply(None, None)))),
            CHANGES => self.shared.with(|state| {
                Ok(json::value(
                    &state.reviews.changes.as_ref().map(|(objects, _)| state.changes_reply(objects, &[])),
                ))
            }),
            APPLY if let Some(edit) = arguments.edit => {
                return self.client.apply_edit(edit).await.map(|_| Value::Null);
            }
            TRANSLATE => {
                let program = self.shared.with(|state| Ok(state.program(&arguments)?.1))?;
                return off_thread(move || {
                    let (name, text) =
                        (program.name().map(Name::as_str), translate(&program, Rewriting::Exact));
                    json::value(&TranslatedReply { name, text })
                })
                .await;
            }
            CLEAR | STOP | HIERARCHY | RESULTS => self.shared.with(|state| {
                let file = (arguments.uri.is_some() || ![CLEAR, STOP].contains(&command))
                    .then(|| state.document(&arguments))
                    .transpose()?;
                state.follow_edits();
                match command {
                    CLEAR => state.clear_results(file),
                    STOP => {
                        state.runs.retain(|run| file.is_some_and(|file| file != run.file));
                        state.reviews.stop(file);
                    }
                    HIERARCHY => return Ok(file.and_then(|file| state.hierarchy(file, &arguments)).into()),
                    _ => return Ok(file.and_then(|file| state.results(file, &arguments)).into()),
                }
                Ok(Value::Null)
            }),
            _ => Err(Error::invalid_params(format!("there is no command `{command}`"))),
        };
        self.shared.change(|_| {});
        result
    }

    async fn solve(&self, arguments: &Arguments) -> Result<Value> {
        let (ticket, objects) = self.shared.with(|state| {
            let (evaluable, object) = state.target(arguments)?;
            let file = evaluable.reader;
            let view = state.workspace.view(file).ok_or_else(Error::internal_error)?;
            let mut objects = object
                .filter(|it| !view.kb.hierarchy.is_test(*it))
                .map_or_else(|| objects_in(&view, whole_file(&view)), |object| vec![object]);
            if objects.is_empty() {
                objects = evaluable.leaves();
            }
            Ok((state.request_run(file, objects.len())?, objects))
        })?;
        let _guard = RunGuard(self.shared.clone(), ticket.run);
        self.shared.news.notify_one();
        let (mut solver, mut results) = (run::solver(ticket.limits.megabytes), Vec::new());
        for object in objects {
            let job = self.shared.with(|state| {
                state
                    .is_current(&ticket)
                    .then(|| state.job(ticket.file, object))
                    .flatten()
                    .ok_or_else(changed_meanwhile)
            })?;
            let (limits, cancel, name) = (ticket.limits, ticket.cancel.clone(), job.name().cloned());
            let finished;
            (solver, finished) = off_thread(move || {
                let finished = job.insisting().run(&mut solver, limits, &cancel);
                (solver, finished)
            })
            .await?;
            let outcome = finished.evaluated.outcome.clone();
            let sectioned = self.shared.with(|state| {
                let view = state.workspace.view(ticket.file).filter(|_| arguments.sections == Some(true));
                let sectioned = view.map(|view| views::sectioned(name.as_ref(), &finished.evaluated, &view));
                state.finish(&ticket, Some(finished));
                Ok(sectioned)
            })?;
            results.push(match arguments.sections {
                None => {
                    off_thread(move || json::value(&ResultJson::answer_sets(name.as_ref(), &outcome))).await?
                }
                Some(_) => sectioned.unwrap_or_else(|| json::value(&NameJson { name: name.as_deref() })),
            });
        }
        Ok(json::value(&SolvedReply { objects: results }))
    }

    async fn test(&self, arguments: &Arguments) -> Result<Value> {
        let (plan, run) = self.shared.with(|state| {
            let plan = state.plan_tests(arguments)?;
            let run = plan
                .batches
                .first()
                .and_then(|it| it.files.last())
                .map(|file| state.start_run(*file, 1, true))
                .map(|run| (run.id, run.cancel.clone()));
            Ok((plan, run))
        })?;
        let _guard = run.as_ref().map(|(id, _)| RunGuard(self.shared.clone(), *id));
        self.shared.news.notify_one();
        let (shared, cancel) = (self.shared.clone(), run.map(|it| it.1).unwrap_or_default());
        off_thread(move || {
            run_batches(&shared, &plan.batches, &cancel, plan.coverage.as_ref());
            shared.with(|state| match plan.batches.iter().all(|it| state.is_fresh(it)) {
                _ if cancel.is_cancelled() => Err(failure("the tests were stopped")),
                true => Ok(json::value(&state.tests_reply(Some(&plan.tests), plan.coverage))),
                false => Err(changed_meanwhile()),
            })
        })
        .await?
    }

    async fn diff(&self, arguments: Arguments) -> Result<Value> {
        let (present, ticket) = self.shared.with(|state| {
            let file = state.document(&arguments)?;
            Ok((state.present(file)?, state.request_run(file, 1)?))
        })?;
        let _guard = RunGuard(self.shared.clone(), ticket.run);
        self.shared.news.notify_one();
        let (objects, notes) = off_thread(move || {
            compare_with(
                arguments.revision.as_deref().unwrap_or("HEAD"),
                &present,
                ticket.limits,
                &ticket.cancel,
            )
        })
        .await??;
        self.shared.with(|state| Ok(json::value(&state.changes_reply(&objects, &notes))))
    }

    async fn explain(&self, arguments: &Arguments) -> Result<Value> {
        let (ticket, program, literal, unknown) = self.shared.with(|state| {
            let (evaluable, program) = state.program(arguments)?;
            let file = evaluable.reader;
            let view = state.workspace.view(file).ok_or_else(Error::internal_error)?;
            let text = arguments.literal.clone().or_else(|| {
                actions::literal_text(&view, state.converter().offset(file, arguments.position?))
            });
            let literal =
                text.as_ref().map(|it| evaluable.literal(it)).transpose().map_err(|it| state.refusal(it))?;
            let unknown = literal
                .as_ref()
                .and_then(|it| view.kb.unknown_predicate(it))
                .map(|it| format!("Note that {it}"));
            let literal = text.zip(literal);
            Ok((state.request_run(file, 1)?, program, literal, unknown))
        })?;
        let _guard = RunGuard(self.shared.clone(), ticket.run);
        self.shared.news.notify_one();
        let (text, literal) = literal.unzip();
        let (limits, budget) = (ticket.limits, Budget::new(ticket.limits.seconds, ticket.cancel.clone()));
        let (explained, program) = off_thread(move || {
            (
                explanations(
                    &mut run::solver(limits.megabytes),
                    &program,
                    literal.as_ref(),
                    limits.answer_sets,
                    &budget,
                ),
                program,
            )
        })
        .await?;
        self.shared.with(|state| {
            state.is_current(&ticket).then_some(()).ok_or_else(changed_meanwhile)?;
            let narrator =
                Narrator { sources: state.workspace.sources(), program: &program, reader: ticket.file };
            let explained = explained.map_err(|error| failure(narrator.error(&error)))?;
            let remark = unknown.or_else(|| explained.remark(text.as_ref()?));
            if arguments.outline {
                let view = state.workspace.view(ticket.file).ok_or_else(Error::internal_error)?;
                let sentences = Some(Sentences::new(view.sources, view.kb)).filter(|it| !it.is_empty());
                let outline = |sentences: Option<&Sentences>| {
                    let last = remark
                        .iter()
                        .map(|it| Line { depth: 0, phrase: Fragment::Text(it.replace('`', "")).into() });
                    state.outline(
                        &narrator,
                        explained.all.iter().flat_map(|it| narrator.outline(it, sentences)).chain(last),
                    )
                };
                let (exact, plain) = (outline(None), sentences.as_ref().map(|it| outline(Some(it))));
                return Ok(json::value(&OutlinedReply {
                    name: program.name().map(Name::as_str),
                    literal: text,
                    exact,
                    plain,
                }));
            }
            let text =
                explained.all.iter().map(|it| narrator.text(it)).chain(remark.map(|it| it + "\n")).join("\n");
            if !state.client.views {
                self.tell(MessageType::INFO, shorten(text.trim_end(), MESSAGE_WIDTH));
            }
            Ok(json::value(&ExplainedReply {
                text,
                objects: explained.all.iter().map(|it| narrator.json(Ok(it))).collect(),
            }))
        })
    }
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Error::internal_error())
}
