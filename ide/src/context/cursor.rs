//! What stands at a position.

use dlpi_analysis::{SourceFile, TextRange, TextSize, View, name_of};
use dlpi_model::{Literal, Name, ObjectId, PlacedRule, StatementId};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxToken, ast};
use itertools::Itertools;

use super::sharing::sharing_scope;

/// Something that has a name and occurrences.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Referent {
    Object(Name),
    /// Both signs of one arity.
    Predicate(Name, usize),
    /// A constant has arity 0.
    Function(Name, usize),
    /// With the range of the rule or the element that it belongs to, or of the object or the block that shares it.
    Variable(Name, TextRange),
}

impl Referent {
    pub fn of(token: &SyntaxToken) -> Option<Referent> {
        let name = name_of(token.text());
        let arity = || arities(token).first().copied();
        Some(match token.kind() {
            Kind::ObjectName | Kind::ParentName => Referent::Object(name),
            Kind::Predicate => Referent::Predicate(name, arity()?),
            Kind::Functor => Referent::Function(name, arity()?),
            Kind::Constant => Referent::Function(name, 0),
            Kind::Variable => Referent::Variable(name.clone(), scope(token, &name)?),
            _ => return None,
        })
    }

    /// As [`Referent::of`], but an `#import` without columns has those of its input.
    pub fn in_file(source: &SourceFile, token: &SyntaxToken) -> Option<Referent> {
        let is_imported = || ast::statement_of(token).is_some_and(|it| it.kind() == Kind::Import);
        match Referent::of(token)? {
            Referent::Predicate(name, 0) if is_imported() => {
                let slot = source.slots_in(TextRange::empty(token.text_range().start())).last()?;
                Some(Referent::Predicate(name, source.rule(*slot)?.heads().first()?.arguments.len()))
            }
            referent => Some(referent),
        }
    }

    /// The same kind of thing under another name.
    pub fn named(&self, name: Name) -> Referent {
        match self {
            Referent::Object(_) => Referent::Object(name),
            Referent::Predicate(_, arity) => Referent::Predicate(name, *arity),
            Referent::Function(_, arity) => Referent::Function(name, *arity),
            Referent::Variable(_, scope) => Referent::Variable(name, *scope),
        }
    }

    pub fn name(&self) -> &Name {
        let (Referent::Object(name)
        | Referent::Predicate(name, _)
        | Referent::Function(name, _)
        | Referent::Variable(name, _)) = self;
        name
    }
}

/// Of a predicate or a function. A pool may give it several.
pub fn arities(name: &SyntaxToken) -> Vec<usize> {
    match name.parent() {
        Some(parent) if parent.kind() == Kind::Indicator => {
            Vec::from_iter(ast::child_token(&parent, Kind::Int).and_then(|it| it.text().parse().ok()))
        }
        Some(parent) if parent.kind() == Kind::ImportHead => {
            vec![parent.children().filter(|it| it.kind() == Kind::Column).count()]
        }
        parent => parent.iter().flat_map(ast::alternatives).map(|(terms, _)| terms.len()).dedup().collect(),
    }
}

fn scope(variable: &SyntaxToken, name: &str) -> Option<TextRange> {
    let set = |token: &SyntaxToken| token.parent_ancestors().find(|node| node.kind().is_scope());
    let statement = ast::statement_of(variable)?;
    if let Some(shared) = sharing_scope(&statement, name) {
        return Some(shared);
    }
    let is_global = || {
        ast::tokens(&statement)
            .any(|it| it.kind() == Kind::Variable && name_of(it.text()) == name && set(&it).is_none())
    };
    Some(set(variable).filter(|_| !is_global()).unwrap_or(statement).text_range())
}

/// Of the tokens on either side of the position, the more telling one.
pub fn token_at(source: &SourceFile, offset: TextSize) -> Option<SyntaxToken> {
    let root = source.parse().root();
    let interest = |token: &SyntaxToken| match token.kind() {
        Kind::ObjectName
        | Kind::ParentName
        | Kind::Predicate
        | Kind::Functor
        | Kind::Constant
        | Kind::Variable => 3,
        Kind::HashWord | Kind::CallName | Kind::Date | Kind::Str | Kind::Not | Kind::Neg => 2,
        kind => usize::from(!kind.is_trivia()),
    };
    [ast::token_before(&root, offset), ast::token_after(&root, offset)]
        .into_iter()
        .flatten()
        .max_by_key(interest)
}

pub fn symbol_at(source: &SourceFile, offset: TextSize) -> Option<(Referent, TextRange)> {
    let token = token_at(source, offset)?;
    Some((Referent::in_file(source, &token)?, token.text_range()))
}

/// The statement at a position, unless the position is in the blank space or comments around it.
pub fn statement_at(view: &View, offset: TextSize) -> Option<StatementId> {
    let start = token_at(view.source(), offset)?.text_range().start();
    let slot = *view.source().slots_in(TextRange::empty(start)).last()?;
    ast::trimmed_range(&view.source().node(slot))
        .contains(start)
        .then_some(StatementId { file: view.file, slot })
}

/// Of the rules that the statement stands for, the one with a condition there, or else the first.
pub fn rule_at(view: &View, offset: TextSize) -> Option<PlacedRule> {
    let id = statement_at(view, offset)?;
    let is_there = |placed: &PlacedRule| {
        placed.rule.conditions().any(|it| view.sources.locate(id, it.span).range.contains_inclusive(offset))
    };
    view.kb.rules(view.sources, id).take(100).find_or_first(is_there)
}

/// The literal of a rule at a position, and whether it is in the head.
pub fn literal_at<'a>(view: &View, placed: &'a PlacedRule, offset: TextSize) -> Option<(&'a Literal, bool)> {
    let mut literals = placed
        .rule
        .heads()
        .iter()
        .filter(|_| !placed.rule.is_show())
        .map(|it| (it, true))
        .chain(placed.rule.body_literals().map(|it| (it, false)));
    literals.find(|(literal, _)| {
        !literal.span.is_elsewhere()
            && view.sources.locate(placed.id, literal.span).range.contains_inclusive(offset)
    })
}

/// The object at a position, or else on its line; the unnamed one if the knowledge base has no other.
pub fn object_at(view: &View, offset: TextSize) -> Option<ObjectId> {
    holder_at(view, offset).filter(|it| !view.kb.hierarchy.is_test(*it))
}

pub fn test_at(view: &View, offset: TextSize) -> Option<ObjectId> {
    holder_at(view, offset).filter(|it| view.kb.hierarchy.is_test(*it))
}

/// The object or the test.
pub fn holder_at(view: &View, offset: TextSize) -> Option<ObjectId> {
    let (source, hierarchy) = (view.source(), &view.kb.hierarchy);
    let line = source.rope().byte_to_line(offset.into());
    let line =
        dlpi_syntax::text_range(source.rope().line_to_byte(line), source.rope().line_to_byte(line + 1));
    let within = |range: TextRange| {
        let mut headers = source.slots_in(range).iter().filter_map(|slot| source.owner(*slot));
        headers.find(|header| {
            let extent = source.object_range(*header);
            extent.intersect(range).is_some_and(|shared| range.is_empty() || !shared.is_empty())
        })
    };
    let header = within(TextRange::empty(offset)).or_else(|| within(line));
    let named = header.map(|slot| hierarchy.object_of(view.sources, StatementId { file: view.file, slot }));
    named.or(hierarchy.is_leaf(ObjectId::TOP).then_some(ObjectId::TOP))
}
