//! From the syntax of one statement to the model, with the faults that show in that statement alone.

mod clingo_directives;
mod conditions;
mod context;
mod directives;
mod exact;
mod guards;
pub mod import;
mod inputs;
pub mod item;
pub mod remarks;
mod rules;
pub mod template;
mod terms;

use std::sync::Arc;

use dlpi_model::{Head, Literal, Rule, Span};
use dlpi_syntax::{Dialect, GreenNode, PlainFact, SyntaxKind as Kind, SyntaxNode, ast};

use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::wording::name_of;
use context::Lowering;
use import::ImportRequest;
use item::{Enclosure, Guards, Header, Item};
use remarks::{date_as_arithmetic, misplaced, other_dialect, unknown_placeholder};
use terms::value_of;

pub(crate) struct Lowered {
    pub item: Item,
    pub allowed: Vec<Code>,
    /// What follows `says:` in a comment above it.
    pub saying: Option<Box<str>>,

    pub remarks: Vec<Remark>,
    pub import: Option<Box<ImportRequest>>,
    pub pooled: Pooled,
}

/// What the pools of a statement have taken of the limit for all.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Pooled {
    /// Beyond one for each byte of its text.
    pub alternatives: usize,
    pub is_crowded_out: bool,
}

pub(crate) fn lower_fact(fact: &PlainFact) -> Lowered {
    let arguments = fact.arguments.iter().map(|(kind, text)| value_of(*kind, text)).collect();
    let literal = Literal {
        negative: fact.negative,
        is_super: false,
        name: name_of(fact.predicate),
        arguments,
        span: Span(fact.literal),
    };
    let rule = Rule {
        strict: fact.strict,
        ..Rule::new(Head::Single(literal), Box::default(), Box::default(), Span(fact.range))
    };
    Lowered {
        item: Item::Rule(Arc::new(rule)),
        allowed: Vec::new(),
        saying: None,
        remarks: Vec::new(),
        import: None,
        pooled: Pooled::default(),
    }
}

/// `spent` are the alternatives that the pools of other statements stand for.
pub(crate) fn lower(
    green: GreenNode,
    has_error: bool,
    dialect: Dialect,
    spent: usize,
    enclosure: Enclosure,
) -> Lowered {
    let (mut lowering, length) = (Lowering::new(dialect, has_error), usize::from(green.text_len()));
    (lowering.spent, lowering.enclosure) = (spent.saturating_sub(length), enclosure);
    lowering.remarks.extend(other_dialect::dropped_code(&green, dialect));
    let node = SyntaxNode::new_root(green);
    let comments = ast::comments_above(&node);
    let allowed = Code::allowed_by(&comments);
    let saying: Option<Box<str>> = comments
        .iter()
        .find_map(|line| Some(line.strip_prefix("says:")?.trim().trim_end_matches('.').into()));
    let mut import = None;
    let item = if let Some(rule) = ast::RuleNode::cast(node.clone()) {
        lowering.remarks.extend(misplaced::placement(&node));
        lowering.checked_rules(&rule).into_iter().collect()
    } else if let Some(header) = ast::HeaderNode::cast(node.clone()).as_ref().and_then(header) {
        Item::Header(Arc::new(Header { guards: lowering.guards(&node), ..header }))
    } else if node.kind() == Kind::Except {
        Item::Except(lowering.guards(&node), Span(ast::trimmed_range(&node)))
    } else if let Some((directive, span)) = lowering.directive(&node) {
        Item::Directive(Arc::new(directive), span)
    } else if node.kind() == Kind::Import
        && let Some((rules, request)) = lowering.import(&node)
    {
        import = request.map(Box::new);
        rules.into_iter().collect()
    } else if node.kind() == Kind::Close {
        Item::Close
    } else {
        Item::Other
    };
    item.rules().iter().take(1).for_each(|rule| lowering.place_remarks(rule.span));
    if let Some(rule) = item.rules().first().filter(|it| !lowering.broken && !it.is_guard()) {
        lowering.remarks.extend(saying.iter().flat_map(|it| unknown_placeholder::check(&node, rule, it)));
    }
    if lowering.calculates || matches!(item, Item::Directive(..)) {
        lowering.remarks.extend(date_as_arithmetic::check(&node, dialect));
    }
    let pooled = Pooled {
        alternatives: lowering.passes.saturating_sub(length),
        is_crowded_out: lowering.is_crowded_out,
    };
    // The parser has reported this statement already.
    let remarks = if has_error { Vec::new() } else { lowering.into_remarks() };
    Lowered { item, allowed, saying, remarks, import, pooled }
}

fn header(header: &ast::HeaderNode) -> Option<Header> {
    let name = header.name()?;
    let parents = header.parents().map(|parent| (name_of(parent.text()), Span(parent.text_range())));
    Some(Header {
        name: name_of(name.text()),
        name_span: Span(name.text_range()),
        parents: parents.collect(),
        is_test: name.kind() != Kind::ObjectName,
        guards: Guards::default(),
    })
}
