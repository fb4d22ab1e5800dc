//! Typed views of the tree. Every part may be missing, since half-typed text has a tree too.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind::{self as Kind};
use crate::lexer::is_line_break;
use crate::{SyntaxNode, SyntaxToken};

macro_rules! views {
    ($($(#[$doc:meta])* $name:ident: $($kind:ident)|+;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub struct $name(SyntaxNode);

        impl $name {
            pub fn cast(node: SyntaxNode) -> Option<Self> {
                matches!(node.kind(), $(Kind::$kind)|+).then_some(Self(node))
            }

            pub fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }
    )*};
}

views! {
    HeaderNode: Header;
    /// A rule, a constraint, a weak constraint or a query.
    RuleNode: Rule | WeakConstraint | Query;
    DirectiveNode: Include | MaxInt | Const;
    LiteralNode: Literal;
    ComparisonNode: Comparison;
    BuiltinNode: Builtin;
    AggregateNode: Aggregate;
}

pub enum ConditionNode {
    Literal(LiteralNode),
    Comparison(ComparisonNode),
    Builtin(BuiltinNode),
    Aggregate(AggregateNode),
}

pub enum TermNode {
    /// A constant, an integer, a string, a variable or `#maxint`.
    Simple(SyntaxToken),
    /// A `Function`, a `Range` or an `Arithmetic` node; [`terms`] gives its parts.
    Compound(SyntaxNode),
}

impl TermNode {
    fn cast(element: NodeOrToken<SyntaxNode, SyntaxToken>) -> Option<TermNode> {
        match element {
            NodeOrToken::Node(node) => matches!(node.kind(), Kind::Function | Kind::Range | Kind::Arithmetic)
                .then_some(TermNode::Compound(node)),
            NodeOrToken::Token(token) => match token.kind() {
                Kind::Constant | Kind::Int | Kind::Str | Kind::Variable | Kind::Underscore => {
                    Some(TermNode::Simple(token))
                }
                Kind::HashWord if token.text() == "#maxint" => Some(TermNode::Simple(token)),
                _ => None,
            },
        }
    }

    pub fn range(&self) -> TextRange {
        match self {
            TermNode::Simple(token) => token.text_range(),
            TermNode::Compound(node) => node.text_range(),
        }
    }
}

/// The terms directly in a node.
pub fn terms(node: &SyntaxNode) -> impl Iterator<Item = TermNode> + use<> {
    node.children_with_tokens().filter_map(TermNode::cast)
}

pub fn child_tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens().filter_map(NodeOrToken::into_token)
}

pub fn child_token(node: &SyntaxNode, kind: Kind) -> Option<SyntaxToken> {
    child_tokens(node).find(|token| token.kind() == kind)
}

/// All tokens under a node, in order.
pub fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(NodeOrToken::into_token)
}

/// The comparison or arithmetic operator directly in a node.
pub fn operator(node: &SyntaxNode) -> Option<Kind> {
    child_tokens(node).map(|token| token.kind()).find(|kind| kind.is_comparison() || kind.is_arithmetic())
}

/// Whether a condition starts with `not`.
pub fn is_negated(condition: &SyntaxNode) -> bool {
    condition.green().children().next().is_some_and(|first| Kind::from(first.kind()) == Kind::Not)
}

/// The token that holds the byte at `offset`. Unlike rowan's look-up, this one bisects.
pub fn token_after(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    let byte = TextRange::at(offset, TextSize::new(1));
    root.text_range().contains_range(byte).then(|| root.covering_element(byte))?.into_token()
}

pub fn token_before(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    token_after(root, offset.checked_sub(TextSize::new(1))?)
}

pub fn statement_of(token: &SyntaxToken) -> Option<SyntaxNode> {
    token.parent_ancestors().find(|node| node.kind().is_statement())
}

/// The range of a statement without the comments and blank space around it.
pub fn trimmed_range(statement: &SyntaxNode) -> TextRange {
    let mut offset = statement.text_range().start();
    let mut covered: Option<TextRange> = None;
    for child in statement.green().children() {
        let range = TextRange::at(offset, child.text_len());
        if !Kind::from(child.kind()).is_trivia() {
            covered = Some(covered.map_or(range, |covered| covered.cover(range)));
        }
        offset = range.end();
    }
    covered.unwrap_or(TextRange::empty(offset))
}

pub(crate) fn line_breaks(blank: &str) -> usize {
    blank.matches(is_line_break).count() - blank.matches("\r\n").count()
}

/// The comments directly above a statement, without their `%`.
pub fn comments_above(statement: &SyntaxNode) -> Vec<String> {
    let mut lines = Vec::new();
    for token in statement.green().children().map_while(NodeOrToken::into_token) {
        match token.kind().into() {
            Kind::Comment => lines.push(token.text().trim_start_matches('%').trim().to_owned()),
            Kind::Whitespace if !lines.is_empty() && line_breaks(token.text()) > 1 => lines.clear(),
            Kind::Whitespace => {}
            _ => break,
        }
    }
    lines
}

fn child_node(node: &SyntaxNode, kind: Kind) -> Option<SyntaxNode> {
    node.children().find(|child| child.kind() == kind)
}

fn conditions(parent: Option<SyntaxNode>) -> impl Iterator<Item = ConditionNode> {
    let body = parent.and_then(|parent| child_node(&parent, Kind::Body));
    body.into_iter().flat_map(|body| body.children()).filter_map(|node| match node.kind() {
        Kind::Literal => Some(ConditionNode::Literal(LiteralNode(node))),
        Kind::Comparison => Some(ConditionNode::Comparison(ComparisonNode(node))),
        Kind::Builtin => Some(ConditionNode::Builtin(BuiltinNode(node))),
        Kind::Aggregate => Some(ConditionNode::Aggregate(AggregateNode(node))),
        _ => None,
    })
}

impl HeaderNode {
    pub fn name(&self) -> Option<SyntaxToken> {
        child_token(&self.0, Kind::ObjectName)
    }

    pub fn parents(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        child_tokens(&self.0).filter(|token| token.kind() == Kind::ParentName)
    }
}

impl RuleNode {
    pub fn head(&self) -> impl Iterator<Item = LiteralNode> + use<> {
        self.0.children().filter_map(LiteralNode::cast)
    }

    pub fn body(&self) -> impl Iterator<Item = ConditionNode> + use<> {
        conditions(Some(self.0.clone()))
    }

    pub fn is_strict(&self) -> bool {
        self.0.green().children().any(|child| Kind::from(child.kind()) == Kind::Bang)
    }

    /// The weight and the level of a weak constraint, where they are written.
    pub fn cost(&self) -> (Option<TermNode>, Option<TermNode>) {
        let Some(cost) = child_node(&self.0, Kind::Cost) else { return (None, None) };
        let side = |after: bool| {
            let colon = child_token(&cost, Kind::Colon)?.text_range().start();
            terms(&cost).find(|term| (term.range().start() > colon) == after)
        };
        (side(false), side(true))
    }
}

impl DirectiveNode {
    /// The path of `#include`, the bound of `#maxint`, or the name and the value of `#const`.
    pub fn operands(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        child_tokens(&self.0).filter(|token| matches!(token.kind(), Kind::Str | Kind::Int | Kind::Constant))
    }
}

impl LiteralNode {
    pub fn predicate(&self) -> Option<SyntaxToken> {
        child_token(&self.0, Kind::Predicate)
    }

    pub fn strong_negation(&self) -> Option<SyntaxToken> {
        child_tokens(&self.0)
            .take_while(|token| token.kind() != Kind::Predicate)
            .find(|it| it.kind() == Kind::Neg)
    }
}

impl BuiltinNode {
    /// The operator or the `#` word.
    pub fn name(&self) -> Option<SyntaxToken> {
        child_tokens(&self.0).find(|token| !token.kind().is_trivia() && token.kind() != Kind::Not)
    }
}

/// A comparison of an aggregate with a term on one side of it.
pub struct Guard {
    pub operator: Kind,
    pub term: TermNode,
    pub is_left: bool,
}

impl AggregateNode {
    fn set(&self) -> Option<SyntaxNode> {
        child_node(&self.0, Kind::AggregateSet)
    }

    pub fn function(&self) -> Option<SyntaxToken> {
        child_token(&self.set()?, Kind::HashWord)
    }

    pub fn tuple(&self) -> impl Iterator<Item = TermNode> + use<> {
        self.set().into_iter().flat_map(|set| terms(&set))
    }

    pub fn body(&self) -> impl Iterator<Item = ConditionNode> + use<> {
        conditions(self.set())
    }

    pub fn guards(&self) -> impl Iterator<Item = Guard> + use<> {
        let middle = self.set().map_or(self.0.text_range().end(), |set| set.text_range().start());
        let operators = child_tokens(&self.0).map(|token| token.kind()).filter(|kind| kind.is_comparison());
        operators.zip(terms(&self.0)).map(move |(operator, term)| Guard {
            operator,
            is_left: term.range().start() < middle,
            term,
        })
    }
}
