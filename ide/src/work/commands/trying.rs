//! `dlpi.try` and `dlpi.whatIf`.

use dlpi_analysis::{Location, Sentences, View};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::report::json;
use dlpi_engine::tasks::conclusions::{Conclusions, conclusions, with_case};
use dlpi_model::{Name, ObjectId, Term, Value, ValueKind};
use itertools::Itertools;

use super::errand::Errand;
use super::solving::{leaves, refusal};
use super::subject::Target;
use crate::editing::{actions, test_from_input};
use crate::state::refusal::Refusal;
use crate::state::run::Ticket;
use crate::state::workbench::Workbench;
use crate::views::form::{ConclusionJson, FormInput, Insertion, TriedReply, read_case};
use crate::views::replies::OutlinedReply;
use crate::views::request::Arguments;

fn conclusions_json(view: &View, found: &Conclusions) -> Vec<ConclusionJson> {
    let sentences = Sentences::new(view.sources, view.kb);
    let all = found.all.iter().map(|it| {
        let blank = |term: &Term| {
            if term.is_ground() { term.clone() } else { Value::new(ValueKind::Constant("…")).into() }
        };
        let said = sentences.say(&it.literal.map_terms(&blank), "any");
        ConclusionJson::new(it, said)
    });
    all.collect()
}

impl Workbench {
    fn view_unless_edited(
        &self,
        ticket: &Ticket,
        Target { base, file }: Target,
    ) -> Result<View<'_>, Refusal> {
        self.workspace.view_in(base, file).filter(|_| self.is_current(ticket)).ok_or(Refusal::TextChanged)
    }

    /// Without a case it gives only the form.
    pub(super) fn try_case(&mut self, arguments: Arguments) -> Result<Errand, Refusal> {
        let target = self.sound_subject(&arguments)?;
        let (view, evaluable, object) = self.aim(target, &arguments)?;
        let hierarchy = &view.kb.hierarchy;
        let object =
            object.filter(|it| !hierarchy.is_test(*it)).or_else(|| leaves(&view, evaluable).first().copied());
        let object = object.unwrap_or(ObjectId::TOP);
        let (program, name) = (evaluable.program(object), |it| hierarchy.name(it).map(Name::to_string));
        let mut reply = TriedReply {
            base: self.base_name(target.base),
            object: name(object),
            objects: hierarchy.solvable().map(name).collect(),
            inputs: view
                .kb
                .inputs(view.sources)
                .into_iter()
                .map(|it| FormInput::new(view.sources, it, &program))
                .collect(),
            faults: Vec::new(),
            facts: Vec::new(),
            conclusions: None,
            omitted: 0,
            edit: None,
        };
        let facts = match read_case(view.kb, view.sources, &arguments) {
            Some(Ok(facts)) => facts,
            other => {
                return Ok(Errand::done(&TriedReply {
                    faults: other.and_then(Result::err).unwrap_or_default(),
                    ..reply
                }));
            }
        };
        reply.facts = facts.iter().map(ToString::to_string).collect_vec();
        let (program, ticket) = (with_case(&program, facts.clone()), self.request_run(target.base, 1));
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let found = editor.with_solver(ticket.limits.megabytes, |it| {
                conclusions(it, &program, &editor.budget(&ticket))
            });
            editor.lock(|bench| {
                let view = bench.view_unless_edited(&ticket, target)?;
                match &found {
                    Ok(found) => {
                        reply.conclusions = found.as_ref().map(|it| conclusions_json(&view, it));
                        reply.omitted = found.as_ref().map_or(0, |it| it.omitted);
                    }
                    Err(error) => {
                        let narrator =
                            Narrator { sources: view.sources, program: &program, reader: target.file };
                        reply.faults.push(narrator.error(error).into());
                    }
                }
                if let Some(found) = found.ok().filter(|_| arguments.as_test) {
                    let edit = test_from_input::of_form(&view, object, &facts, found.as_ref())
                        .map_err(Refusal::Failed)?;
                    let location = bench.locator().address(Location { file: edit.file, range: edit.range });
                    reply.edit = Some(Insertion { location, text: edit.text });
                }
                Ok(json::value(&reply))
            })
        }))
    }

    pub(super) fn what_if(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let target @ Target { base, file } = self.sound_subject(arguments)?;
        let (view, evaluable, program) = self.program(target, arguments)?;
        let pointed = || actions::literal_text(&view, self.locator().offset(file, arguments.position?));
        let text = arguments
            .literal
            .clone()
            .or_else(pointed)
            .ok_or_else(|| Refusal::failed("put the cursor on a literal first"))?;
        let wish = evaluable.wish(&text).map_err(refusal)?;
        if let Some(unknown) = view.kb.unknown_predicate(&wish.literal) {
            return Err(Refusal::Failed(unknown));
        }
        let (rows, ticket) = (arguments.row_bound(), self.request_run(base, 1));
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let found = editor.with_solver(ticket.limits.megabytes, |it| {
                it.what_if(&program, &wish, rows, &editor.budget(&ticket))
            });
            editor.lock(|bench| {
                let narrator = Narrator {
                    sources: bench.view_unless_edited(&ticket, target)?.sources,
                    program: &program,
                    reader: file,
                };
                let found = found
                    .map_err(|error| Refusal::Failed(format!("undecided: {}", narrator.error(&error))))?;
                Ok(json::value(&OutlinedReply {
                    name: narrator.object_name().map(Name::as_str),
                    base: bench.base_name(base),
                    exact: bench.outline(&narrator, narrator.what_if(&text, &found, rows).into_iter()),
                    literal: Some(text),
                    plain: None,
                }))
            })
        }))
    }
}
