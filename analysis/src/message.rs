//! The words of each diagnostic.

use crate::diagnostic::Diagnostic;
use crate::finding::Finding;
use crate::kb::KnowledgeBase;
use crate::model::{Literal, Rule};
use crate::order::ObjectId;
use crate::sources::{Location, Sources, StatementId};
use crate::wording::{self, and_list, count};

/// A finding that is to be shown.
pub(crate) struct Candidate<'a> {
    pub kb: &'a KnowledgeBase,
    pub location: Location,
    pub statement: Option<StatementId>,
    pub finding: std::borrow::Cow<'a, Finding>,
}

pub(crate) struct Writer<'a> {
    sources: &'a Sources,
    /// How many more look-ups of a similar name are allowed. Each goes through all names.
    suggestions: usize,
    related: Vec<(Location, String)>,
}

impl<'a> Writer<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Writer { sources, suggestions: 10, related: Vec::new() }
    }

    pub fn diagnostic(&mut self, candidate: Candidate) -> Diagnostic {
        let message = self.message(&candidate);
        let (code, severity) = candidate.finding.classify();
        let Candidate { location, statement, finding, .. } = candidate;
        let related = std::mem::take(&mut self.related);
        Diagnostic { code, severity, location, message, related, statement, finding: finding.into_owned() }
    }

    fn point_at(&mut self, id: StatementId, label: impl Into<String>) {
        self.related.push((self.sources.location(id), label.into()));
    }

    fn object_name(&self, kb: &KnowledgeBase, id: StatementId) -> String {
        wording::object(kb.hierarchy.name(kb.hierarchy.object_of(self.sources, id)))
    }

    fn rule(&self, candidate: &Candidate) -> Option<&'a Rule> {
        let id = candidate.statement?;
        self.sources[id.file].rule(id.slot).map(|rule| &**rule)
    }

    fn literal(&self, candidate: &Candidate) -> Option<&'a Literal> {
        let (rule, id) = (self.rule(candidate)?, candidate.statement?);
        rule.body_literals().find(|literal| self.sources.locate(id, literal.span) == candidate.location)
    }

    fn message(&mut self, candidate: &Candidate) -> String {
        let kb = candidate.kb;
        let name = |object: &ObjectId| wording::object(kb.hierarchy.name(*object));
        match &*candidate.finding {
            Finding::Syntax(error) => error.message.clone(),
            Finding::Malformed(message) | Finding::Unsupported(message) => message.clone(),
            Finding::NotAnInteger(term) => {
                format!(
                    "expected an integer or a `#const` that stands for one, found `{}`",
                    term.display(&[])
                )
            }
            Finding::Redefinition { name, first } => {
                self.point_at(*first, "first set here");
                format!(
                    "giving `{name}` a second value is not supported; it holds for the whole knowledge base"
                )
            }
            Finding::UnresolvedInclude { path, reason } => format!("cannot include `{path}`: {reason}"),
            Finding::NeedsMaxInt(cause) => format!("{cause}; add `#maxint = n.` or pass `-N n`"),
            Finding::UnsafeVariable { name, cause } => format!("`{name}` is unsafe: {cause}"),
            Finding::SingletonVariable(name) => {
                format!("`{name}` occurs only once; write `_` if any value will do")
            }
            Finding::DuplicateObject { first } => {
                if let Some(object) = kb.hierarchy.object(*first) {
                    self.point_at(object.id, "first defined here");
                }
                format!("the object {} is defined twice", name(first))
            }
            Finding::UndefinedParent(parent) => {
                self.suggestions = self.suggestions.saturating_sub(1);
                let child = candidate.statement.filter(|_| self.suggestions > 0);
                match child.and_then(|child| kb.parent_suggestion(self.sources, child, parent)) {
                    Some(similar) => format!("there is no object `{parent}`; did you mean `{similar}`?"),
                    None => format!(
                        "there is no object `{parent}`; create it, or include the file that defines it"
                    ),
                }
            }
            Finding::HierarchyCycle { object, parent } => {
                let plain = |object: ObjectId| kb.hierarchy.name(object).map_or("", |name| name.as_str());
                let way_back = kb
                    .hierarchy
                    .cycle_path(*object, *parent)
                    .map(|path| path.into_iter().map(plain).collect());
                let way_back: Vec<&str> =
                    way_back.unwrap_or_else(|| vec![plain(*parent), "…", plain(*object)]);
                format!(
                    "{} inherits from itself: {} → {}",
                    name(object),
                    plain(*object),
                    way_back.join(" → ")
                )
            }
            Finding::RedundantParent { parent, through } if parent == through => {
                format!("{} is listed twice", name(parent))
            }
            Finding::RedundantParent { parent, through } => {
                format!("{} is already inherited through {}", name(parent), name(through))
            }
            Finding::StrictChallenged { challengers, .. } => {
                let objects = self.point_at_challengers(kb, challengers, "contradicts it");
                format!(
                    "this rule is strict, so {objects} cannot override it, and contradicting it only removes answer sets; \
                     end it with `.` to allow exceptions"
                )
            }
            Finding::ChallengesStrict { strict, certain } => {
                self.point_at(*strict, "the strict rule");
                let effect =
                    if *certain { "there is no answer set" } else { "the other choices are all that remain" };
                format!(
                    "this cannot override the strict rule `{}` of {}; where both apply, {effect}",
                    self.sources.quote(*strict),
                    self.object_name(kb, *strict)
                )
            }
            Finding::PartlyThreatened { left, challengers } => {
                let objects = self.point_at_challengers(kb, challengers, "contradicts a part of the head");
                let left = self.rule(candidate).into_iter().flat_map(|rule| {
                    left.iter().map(|index| format!("`{}`", rule.head[*index].display(&rule.variables)))
                });
                format!(
                    "this rule is never overridden, since that takes contradicting its whole head in one object: \
                     {objects} contradicts a part, but not {}",
                    and_list(left)
                )
            }
            Finding::UnresolvedConflict { atom, facts } => self.conflict(candidate, atom, *facts),
            Finding::EndlessRecursion { counts, certain } => {
                let head =
                    self.rule(candidate).map(|rule| rule.head[0].signature().to_string()).unwrap_or_default();
                let when = if *certain { "" } else { "once it applies, " };
                let (how, help) = match counts {
                    true => ("counts up", "add `#maxint = n.`, or a comparison that ends it"),
                    false => ("builds larger terms", "add a condition that ends it"),
                };
                format!("{when}this rule {how} for ever, so `{head}` is never complete; {help}")
            }
            Finding::UndefinedPredicate => {
                let signature = self.literal(candidate).map(|literal| literal.signature().to_string());
                format!(
                    "no rule that applies here derives `{}`, so it never holds",
                    signature.unwrap_or_default()
                )
            }
            Finding::ArityMismatch { arities } => {
                let (name, arity) =
                    self.literal(candidate).map_or(("", 0), |it| (it.name.as_str(), it.arguments.len()));
                let derived = and_list(arities.iter().map(|arity| format!("`{name}/{arity}`")));
                format!("`{name}` has {} here, but rules derive only {derived}", count(arity, "argument"))
            }
            Finding::NoAnswerSet { .. } => "no answer set".to_owned(),
        }
    }

    fn point_at_challengers(
        &mut self,
        kb: &KnowledgeBase,
        challengers: &[StatementId],
        label: &str,
    ) -> String {
        let mut objects: Vec<String> = Vec::new();
        for &challenger in challengers {
            let object = self.object_name(kb, challenger);
            self.point_at(challenger, format!("this rule of {object} {label}"));
            if !objects.contains(&object) {
                objects.push(object);
            }
        }
        wording::cut_list(&objects, objects.len(), 3)
    }

    fn conflict(&mut self, candidate: &Candidate, atom: &Literal, facts: [StatementId; 2]) -> String {
        let [first, second] = facts.map(|fact| self.object_name(candidate.kb, fact));
        let complement = atom.complement();
        self.point_at(facts[0], format!("{first} states `{atom}`"));
        if candidate.statement == Some(facts[1]) {
            return format!("{first} states both `{atom}` and `{complement}`, so it has no answer set");
        }
        self.point_at(facts[1], format!("{second} states `{complement}`"));
        let join = candidate.statement.map(|id| self.object_name(candidate.kb, id)).unwrap_or_default();
        format!(
            "{join} inherits `{atom}` from {first} and `{complement}` from {second}; neither is more specific, \
             so it has no answer set"
        )
    }
}
