//! Whether each object has an answer set for every input, and which rules never matter.

use dlpi_analysis::wording::object;
use dlpi_analysis::{Checked, Code, Diagnostic, Location, Severity, Sources};
use dlpi_host::parallel;
use dlpi_model::{FileId, Head, Name, ObjectId, Program, StatementId};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{
    Assurance, Budget, Cancel, Collapse, Marks, Memo, Resources, SolveError, Solver, Verification,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::test::coverage::Coverage;
use crate::load::evaluable::Evaluable;
use crate::narration::inputs::{as_facts, reservation};
use crate::narration::narrator::Narrator;
use crate::narration::story::Voice;

/// An input for which an object has no answer set.
#[derive(Debug, Clone)]
pub struct InputConflict {
    pub input: Vec<String>,
    pub blame: Vec<StatementId>,
    pub explanation: String,
    /// The arithmetic of a rule fails, which the explanation tells.
    pub has_failed: bool,
}

/// The verdict on one object.
#[derive(Debug, Clone)]
pub struct Inspection {
    pub name: Option<Name>,
    pub header: Option<StatementId>,
    /// Its name, or for the unnamed object the start of its file.
    pub location: Location,
    /// The titles of the knowledge bases in which it has this meaning.
    pub bases: Vec<String>,
    /// It has another meaning in another knowledge base.
    pub has_twin: bool,
    pub assurance: Assurance,
    pub conflict: Option<InputConflict>,
    /// Why it is undecided, or why its verdict says nothing.
    pub reason: Option<String>,
    /// That reason is an error, and no limit.
    pub has_failed: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct UnusedRule {
    pub id: StatementId,
    /// It never applies. Otherwise it is an exception that never wins.
    pub is_dead: bool,
    /// Otherwise it may do so for an input that was not tried.
    pub is_certain: bool,
}

pub struct Verified {
    pub rows: usize,
    pub objects: Vec<Inspection>,
    /// In the order of the text.
    pub unused: Vec<UnusedRule>,
}

struct Auditee {
    program: Program,
    header: Option<StatementId>,
    reader: FileId,
    bases: Vec<String>,
}

/// The objects that are to be verified. It has all that it needs, so it can run while the text is edited.
#[derive(Default)]
pub struct Audit {
    objects: Vec<Auditee>,
    /// By its header and its fingerprint, the place of each.
    places: FxHashMap<(Option<StatementId>, u64), usize>,
    coverage: Coverage,
    /// The rules that an object has which is not verified.
    unjudged: FxHashSet<StatementId>,
}

pub struct AuditSettings {
    pub rows: usize,
    /// For each object; 0 for no limit.
    pub seconds: f64,
    pub cancel: Cancel,
    pub resources: Resources,
    pub most_threads: usize,
}

impl Audit {
    /// An object that means the same in several knowledge bases is verified once.
    pub fn include(&mut self, evaluable: Evaluable, title: &str, objects: &[ObjectId]) {
        let Checked { sources, kb, .. } = *evaluable;
        self.coverage.include(*evaluable);
        for (&object, meaning) in objects.iter().zip(kb.fingerprints(sources, objects)) {
            let header = kb.hierarchy.object(object).map(|it| it.id);
            let place = *self.places.entry((header, meaning)).or_insert_with(|| {
                let reader = header.map_or(evaluable.reader, |it| it.file);
                self.objects.push(Auditee {
                    program: evaluable.program(object),
                    header,
                    reader,
                    bases: Vec::new(),
                });
                self.objects.len() - 1
            });
            self.objects[place].bases.push(title.to_owned());
        }
        let chosen: FxHashSet<ObjectId> = objects.iter().copied().collect();
        let others = kb.hierarchy.solvable().filter(|it| !chosen.contains(it));
        let above = others
            .flat_map(|it| kb.hierarchy.order.lineage(it).into_iter().chain([it, ObjectId::TOP]))
            .unique();
        self.unjudged.extend(above.flat_map(|it| kb.rules_of(sources, it)).map(|it| it.id));
        // All inputs take the place of the stored rows.
        let stored = kb.inputs(sources).into_iter().flat_map(|(_, it)| kb.heads_of(&it.signature()).all());
        self.unjudged.extend(stored.map(|it| it.placed.id));
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    /// `done` is called after each object.
    pub fn run(&self, settings: &AuditSettings, done: impl Fn() + Sync) -> Vec<Verification> {
        let (memo, host) = (Memo::default(), &settings.resources.host);
        let wanted = |id| match self.unjudged.contains(&id) {
            true => Marks::default(),
            false => Marks { overridden: false, ..self.coverage.missing(id) },
        };
        let verify = |solver: &mut Solver, it: &Auditee| {
            let budget = Budget::new(host, settings.seconds, settings.cancel.clone());
            let found = solver.verify_object(
                &it.program,
                settings.rows,
                &wanted,
                &|id, marks| self.coverage.note(id, marks),
                &budget,
            );
            done();
            found
        };
        parallel::map(
            host,
            &self.objects,
            settings.most_threads,
            || Solver::new(settings.resources.clone(), memo.branch()),
            verify,
        )
    }

    /// Puts what [`Audit::run`] has found into words. The text must be as it was.
    pub fn conclude(mut self, sources: &Sources, found: Vec<Verification>, rows: usize) -> Verified {
        let mut doubtful = FxHashSet::default();
        for (Auditee { program, .. }, Verification { unsure, has_marks, .. }) in
            self.objects.iter().zip(&found)
        {
            match unsure {
                _ if !has_marks => self.unjudged.extend(program.rules().map(|it| it.id)),
                Some(some) => doubtful.extend(some),
                None => doubtful.extend(program.rules().map(|it| it.id)),
            }
        }
        let meanings = self.objects.iter().counts_by(|it| it.program.name().cloned());
        let inspect = |(it, found): (Auditee, Verification)| {
            let narrator = Narrator { sources, program: &it.program, reader: it.reader };
            let vacuous = found.is_vacuous.then(|| "`#impossible` rules out every input".to_owned());
            Inspection {
                name: it.program.name().cloned(),
                header: it.header,
                location: it.header.map_or(Location { file: it.reader, range: Default::default() }, |it| {
                    sources.location(it)
                }),
                has_twin: meanings[&it.program.name().cloned()] > 1,
                assurance: if found.is_vacuous { Assurance::Undecided } else { found.assurance },
                conflict: found.collapse.map(|collapse| conflict(collapse, sources, it.reader)),
                reason: found.error.as_ref().map(|error| narrator.error(error)).or(vacuous),
                has_failed: found.error.is_some_and(|it| !it.is_limit() && it != SolveError::Cancelled),
                bases: it.bases,
            }
        };
        let objects = self.objects.into_iter().zip(found).map(inspect).collect();
        let rules = self.coverage.rules(sources).into_iter().filter(|(id, _)| !self.unjudged.contains(id));
        let unused = rules.flat_map(|(id, it)| {
            let kinds = [(it.missing.applied, true), (it.missing.won, false)].into_iter().filter(|it| it.0);
            let is_certain = !doubtful.contains(&id);
            kinds.map(move |(_, is_dead)| UnusedRule { id, is_dead, is_certain })
        });
        Verified { rows, objects, unused: unused.filter(|it| !sources.allows(it.id, it.code())).collect() }
    }
}

fn conflict(
    Collapse { input, program, cause }: Collapse,
    sources: &Sources,
    reader: FileId,
) -> InputConflict {
    let (narrator, has_failed) = (Narrator { sources, program: &program, reader }, cause.is_err());
    let rules = cause.as_ref().map_or_else(|error| Vec::from_iter(error.rule()), |it| it.rules.clone());
    let explanation = match cause {
        Err(error) => narrator.error(&error),
        Ok(blame) if blame.rules.is_empty() => {
            "The search for the rules to blame reached a limit.".to_owned()
        }
        Ok(blame) => narrator.text(&Explanation::NoAnswerSet(blame), Voice::Terminal).trim_end().to_owned(),
    };
    let blame = rules
        .into_iter()
        .filter_map(|it| program.member(it))
        .map(|it| it.id)
        .filter(|it| *it != StatementId::NOWHERE);
    InputConflict {
        input: input.iter().map(ToString::to_string).collect(),
        blame: blame.collect(),
        explanation,
        has_failed,
    }
}

impl Inspection {
    /// Its name, and its knowledge base where that is needed to tell it apart.
    pub fn title(&self) -> String {
        let name = self.name.as_deref().unwrap_or("the program");
        self.bases
            .first()
            .filter(|_| self.has_twin)
            .map_or(name.to_owned(), |base| format!("{name} (in {base})"))
    }

    fn subject(&self) -> String {
        let name = self.name.as_ref().map_or("the program".to_owned(), |it| object(Some(it)));
        self.bases.first().filter(|_| self.has_twin).map_or(name.clone(), |base| format!("{name} in {base}"))
    }

    /// Why its verdict is less than a proof.
    pub fn reservation(&self) -> Option<String> {
        self.reason.as_ref().map(|it| format!("undecided: {it}")).or_else(|| reservation(&self.assurance))
    }

    /// At its name, and pointing at the rules to blame.
    pub fn diagnostic(&self, sources: &Sources) -> Option<Diagnostic> {
        let InputConflict { input, blame, has_failed, .. } = self.conflict.as_ref()?;
        let fate = if *has_failed { "fails" } else { "has no answer set" };
        let message = match &input[..] {
            [] => format!("{} {fate} for the input without any rows", self.subject()),
            all => format!("{} {fate} for the input `{}`", self.subject(), as_facts(all)),
        };
        let related = blame.iter().map(|id| (sources.location(*id), "this rule is to blame".to_owned()));
        Some(Diagnostic::evaluated(
            Code::NoAnswerSet,
            Severity::Error,
            self.location,
            message,
            related.collect(),
        ))
    }

    /// For what is sampled or undecided.
    pub fn remark(&self) -> Option<Diagnostic> {
        let message = format!("{} is {}", self.subject(), self.reservation()?);
        Some(Diagnostic::evaluated(
            Code::NotProven,
            Severity::Information,
            self.location,
            message,
            Vec::new(),
        ))
    }
}

impl UnusedRule {
    fn code(self) -> Code {
        if self.is_dead { Code::DeadRule } else { Code::IdleException }
    }

    pub fn diagnostic(self, sources: &Sources) -> Diagnostic {
        let is_constraint =
            sources[self.id.file].rule(self.id.slot).is_some_and(|it| it.head == Head::Constraint);
        let finding = match (self.is_dead, is_constraint) {
            (true, true) => "this constraint rules out nothing, for any input",
            (true, false) => "this rule applies for no input",
            (false, _) => "this exception overrides nothing, for any input",
        };
        let message = format!("{finding}{}", if self.is_certain { "" } else { " that was tried" });
        Diagnostic::evaluated(
            self.code(),
            Severity::warning_if(self.is_certain),
            sources.location(self.id),
            message,
            Vec::new(),
        )
    }
}

impl Verified {
    /// An exception that never applies is told once, as dead.
    pub fn told(&self) -> impl Iterator<Item = UnusedRule> {
        self.unused.iter().copied().dedup_by(|one, next| one.id == next.id)
    }
}
