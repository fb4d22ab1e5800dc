//! What the checks find, as data. Only the findings that are shown get a message.

use dlpi_syntax::SyntaxError;

use crate::diagnostic::{Code, Severity};
use crate::model::{Literal, Name, Span, Term};
use crate::order::ObjectId;
use crate::sources::StatementId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Finding {
    Syntax(Box<SyntaxError>),
    Malformed(String),
    Unsupported(String),
    /// Stands only if no `#const` makes the term an integer.
    NotAnInteger(Term),
    Redefinition {
        name: Name,
        first: StatementId,
    },
    UnresolvedInclude {
        path: Name,
        reason: String,
    },
    /// Stands only if the integers have no bound.
    NeedsMaxInt(&'static str),
    UnsafeVariable {
        name: Name,
        cause: &'static str,
    },
    SingletonVariable(Name),
    DuplicateObject {
        first: ObjectId,
    },
    UndefinedParent(Name),
    HierarchyCycle {
        object: ObjectId,
        parent: ObjectId,
    },
    /// `through` is the parent itself if it is listed twice.
    RedundantParent {
        parent: ObjectId,
        through: ObjectId,
    },
    /// On the strict rule.
    StrictChallenged {
        challengers: Vec<StatementId>,
        certain: bool,
    },
    /// On the head literal of the more specific rule.
    ChallengesStrict {
        strict: StatementId,
        certain: bool,
    },
    /// `left` indexes the head literals that are not threatened together with the others.
    PartlyThreatened {
        left: Vec<usize>,
        challengers: Vec<StatementId>,
    },
    /// The positive fact comes first.
    UnresolvedConflict {
        atom: Box<Literal>,
        facts: [StatementId; 2],
    },
    /// An integer that `counts` up, or else a term that nests. Unless `certain`, it may never start.
    EndlessRecursion {
        counts: bool,
        certain: bool,
    },
    UndefinedPredicate,
    ArityMismatch {
        arities: Vec<usize>,
    },
    /// Comes from evaluation, not from a check.
    NoAnswerSet {
        leaf: bool,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Found {
    pub id: StatementId,
    pub span: Span,
    pub finding: Finding,
}

impl Finding {
    pub fn classify(&self) -> (Code, Severity) {
        use Severity::*;
        let warning_if = |serious: bool| if serious { Warning } else { Information };
        match self {
            Finding::Syntax(error) if error.unsupported => (Code::Unsupported, Error),
            Finding::Syntax(_) | Finding::Malformed(_) | Finding::NotAnInteger(_) => (Code::Syntax, Error),
            Finding::Unsupported(_) | Finding::Redefinition { .. } => (Code::Unsupported, Error),
            Finding::UnresolvedInclude { .. } => (Code::UnresolvedInclude, Error),
            Finding::NeedsMaxInt(_) => (Code::MissingMaxint, Error),
            Finding::UnsafeVariable { .. } => (Code::UnsafeVariable, Error),
            Finding::SingletonVariable(_) => (Code::SingletonVariable, Hint),
            Finding::DuplicateObject { .. } => (Code::DuplicateObject, Error),
            Finding::UndefinedParent(_) => (Code::UndefinedParent, Error),
            Finding::HierarchyCycle { .. } => (Code::HierarchyCycle, Error),
            Finding::RedundantParent { .. } => (Code::RedundantParent, Hint),
            Finding::StrictChallenged { certain, .. } | Finding::ChallengesStrict { certain, .. } => {
                (Code::UnoverridableStrict, warning_if(*certain))
            }
            Finding::PartlyThreatened { .. } => (Code::UnoverridablePartial, Warning),
            Finding::UnresolvedConflict { .. } => (Code::UnresolvedConflict, Warning),
            Finding::EndlessRecursion { certain, .. } => (Code::EndlessRecursion, warning_if(*certain)),
            Finding::UndefinedPredicate => (Code::UndefinedPredicate, Information),
            Finding::ArityMismatch { .. } => (Code::ArityMismatch, Information),
            Finding::NoAnswerSet { leaf } => (Code::NoAnswerSet, warning_if(*leaf)),
        }
    }
}
