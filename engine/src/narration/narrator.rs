//! Cites the rules of a program as their author knows them.

use dlpi_analysis::{Sources, wording};
use dlpi_model::{AnswerSet, FileId, Literal, Member, Name, Program, StatementId, TRIED_INPUT, Term};
use dlpi_solver::{SolveError, Unfit};
use itertools::Itertools;

use super::highlights::{Provenance, Ranking, gather};

/// The name of the object that holds the facts of a request. No user can write it.
pub(crate) const REQUEST: &str = "the request";
pub(crate) const LISTED: usize = 20;
/// Literals by which one answer set is told from another.
pub(super) const TELLING: usize = 3;

fn is_unwritten(object: &str) -> bool {
    object == REQUEST || object == TRIED_INPUT
}

/// That of the object which was asked, whatever a request has added below it.
pub fn asked_name(program: &Program) -> Option<&Name> {
    program.names().rfind(|name| name.is_none_or(|it| !is_unwritten(it)))?
}

/// The program must have been built from `sources` as they are now.
pub struct Narrator<'a> {
    pub sources: &'a Sources,
    pub program: &'a Program,
    /// Rules in other files than this one are given with their file's name.
    pub reader: FileId,
}

impl<'a> Narrator<'a> {
    pub(super) fn placed(&self, rule: usize) -> Member<'_> {
        self.program.rule(rule)
    }

    /// The message, with the rule at fault if there is one.
    pub fn error(&self, error: &SolveError) -> String {
        describe(error, self.statement(error.rule()), self.sources, self.reader)
    }

    /// Why there is no translation.
    pub fn unfit(&self, unfit: &Unfit) -> String {
        let reason = match (unfit, self.statement(unfit.rule())) {
            (Unfit::Fails(error), _) => self.error(error),
            (_, Some(rule)) => format!(
                "{unfit}; see `{}` ({})",
                self.sources.quote(rule),
                self.sources.place(rule, self.reader)
            ),
            (_, None) => unfit.to_string(),
        };
        format!("this cannot be translated: {reason}")
    }

    /// Nothing for a rule that stands in no file.
    pub fn statement(&self, rule: Option<usize>) -> Option<StatementId> {
        rule.and_then(|it| self.program.member(it)).map(|it| it.id).filter(|it| *it != StatementId::NOWHERE)
    }

    pub fn object_name(&self) -> Option<&'a Name> {
        asked_name(self.program)
    }

    pub(super) fn object_of(&self, rule: usize, code: &dyn Fn(String) -> String) -> String {
        let name = self.program.object_name(self.placed(rule).object);
        name.map_or_else(
            || wording::object(None),
            |name| if is_unwritten(name) { name.to_string() } else { code(name.to_string()) },
        )
    }

    /// "bird, line 2".
    pub fn place(&self, rule: usize) -> String {
        let placed = self.placed(rule);
        let object =
            self.program.object_name(placed.object).map(|name| format!("{name}, ")).unwrap_or_default();
        if placed.id == StatementId::NOWHERE {
            let is_requested = self.program.object_name(placed.object).is_some_and(|it| it == REQUEST);
            if is_requested { REQUEST } else { TRIED_INPUT }.to_owned()
        } else {
            object + &self.sources.place(placed.id, self.reader)
        }
    }

    /// Of the rules that stand in no file, only facts are ever told of.
    pub fn quote(&self, rule: usize) -> String {
        let placed = self.placed(rule);
        if placed.id == StatementId::NOWHERE {
            format!("{}.", self.program.as_written(placed).rule.heads().iter().join(" v "))
        } else {
            self.sources.quote(placed.id)
        }
    }

    /// "`p.` (bird, line 2)".
    pub(super) fn mention(&self, rule: usize) -> String {
        format!("`{}` ({})", self.quote(rule), self.place(rule))
    }

    /// The most telling literals that `other` lacks, and how many there are. The literal in question counts only if it is alone.
    pub(crate) fn sets_apart(
        &self,
        own: &AnswerSet,
        other: &AnswerSet,
        literal: &Literal,
    ) -> (Vec<Literal>, usize) {
        let ranking = Ranking::new(self.program);
        // The rest follows from the choices.
        let choices = gather(own.beyond(other).filter(|it| ranking.of(it.signature) == Provenance::Chosen));
        let apart = if choices.is_empty() { gather(own.beyond(other)) } else { choices };
        let literals = ranking.literals(&apart).map(|it| {
            let arguments = it.arguments.iter().copied().map(Term::from).collect();
            Literal {
                negative: it.signature.negative,
                is_super: false,
                name: it.signature.name.clone(),
                arguments,
                span: literal.span,
            }
        });
        let telling = literals.filter(|it| it != literal || apart.len() == 1).take(TELLING).collect();
        (telling, apart.len() - usize::from(apart.len() > 1 && apart.matching(literal).next().is_some()))
    }

    /// [`Narrator::sets_apart`] after `true`, or if there is nothing, after `false` what only `other` has.
    pub(crate) fn telling(
        &self,
        own: &AnswerSet,
        other: &AnswerSet,
        literal: &Literal,
    ) -> (bool, Vec<Literal>, usize) {
        let has_them = own.beyond(other).next().is_some();
        let (apart, total) = if has_them {
            self.sets_apart(own, other, literal)
        } else {
            self.sets_apart(other, own, literal)
        };
        (has_them, apart, total)
    }
}

/// The message, with the statement that is [`SolveError::rule`].
pub fn describe(error: &SolveError, rule: Option<StatementId>, sources: &Sources, reader: FileId) -> String {
    let link = if error.is_limit() || matches!(error, SolveError::BadInput(_)) { "by" } else { "in" };
    rule.map_or(error.to_string(), |rule| {
        format!("{error} {link} `{}` ({})", sources.quote(rule), sources.place(rule, reader))
    })
}
