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
    /// A statement that comes to rules.
    RuleNode: Rule | WeakConstraint | Query | Expectation | Show | Optimize | External | Edge | Hint | Declaration | Impossible | Quantifier;
    WhenNode: When;
    IndicatorNode: Indicator;
    ElementNode: Element | Conditional;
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
    Conditional(ElementNode),
}

impl ConditionNode {
    fn cast(node: SyntaxNode) -> Option<ConditionNode> {
        Some(match node.kind() {
            Kind::Literal => ConditionNode::Literal(LiteralNode(node)),
            Kind::Comparison => ConditionNode::Comparison(ComparisonNode(node)),
            Kind::Builtin => ConditionNode::Builtin(BuiltinNode(node)),
            Kind::Aggregate => ConditionNode::Aggregate(AggregateNode(node)),
            Kind::Conditional => ConditionNode::Conditional(ElementNode(node)),
            _ => return None,
        })
    }

    pub fn syntax(&self) -> &SyntaxNode {
        match self {
            ConditionNode::Literal(it) => &it.0,
            ConditionNode::Comparison(it) => &it.0,
            ConditionNode::Builtin(it) => &it.0,
            ConditionNode::Aggregate(it) => &it.0,
            ConditionNode::Conditional(it) => &it.0,
        }
    }
}

#[derive(Clone)]
pub enum TermNode {
    /// A constant, a number, a date, a string, a variable or a `#` word.
    Simple(SyntaxToken),
    /// A `Function`, `Call`, `Tuple`, `Absolute`, `Range` or `Arithmetic` node; [`terms`] gives its parts.
    Compound(SyntaxNode),
}

impl TermNode {
    fn cast(element: NodeOrToken<SyntaxNode, SyntaxToken>) -> Option<TermNode> {
        match element {
            NodeOrToken::Node(node) => matches!(
                node.kind(),
                Kind::Function | Kind::Call | Kind::Tuple | Kind::Absolute | Kind::Range | Kind::Arithmetic
            )
            .then_some(TermNode::Compound(node)),
            NodeOrToken::Token(token) => match token.kind() {
                Kind::Constant
                | Kind::Int
                | Kind::Decimal
                | Kind::Date
                | Kind::Str
                | Kind::Variable
                | Kind::Underscore => Some(TermNode::Simple(token)),
                Kind::HashWord
                    if matches!(token.text(), "#maxint" | "#inf" | "#sup" | "#infimum" | "#supremum") =>
                {
                    Some(TermNode::Simple(token))
                }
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

/// The terms in a node's parentheses: one list for each alternative of a pool, with whether it ends in a comma.
pub fn alternatives(node: &SyntaxNode) -> Vec<(Vec<TermNode>, bool)> {
    let (mut all, mut current) = (Vec::new(), (Vec::new(), false));
    for child in node.children_with_tokens() {
        match child.kind() {
            Kind::Semicolon => all.push(std::mem::take(&mut current)),
            Kind::Comma => current.1 = true,
            _ => {
                if let Some(term) = TermNode::cast(child) {
                    current.0.push(term);
                    current.1 = false;
                }
            }
        }
    }
    all.push(current);
    all
}

pub fn child_tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens().filter_map(NodeOrToken::into_token)
}

pub fn child_node(node: &SyntaxNode, kind: Kind) -> Option<SyntaxNode> {
    node.children().find(|child| child.kind() == kind)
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

/// How many `not` a condition starts with.
pub fn negations(condition: &SyntaxNode) -> usize {
    let green = condition.green();
    let kinds = green.children().map(|it| Kind::from(it.kind())).filter(|it| !it.is_trivia());
    kinds.take_while(|it| *it == Kind::Not).count()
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
            Kind::Comment
                if let Some(inner) = token.text().strip_prefix("%*").and_then(|it| it.strip_suffix("*%")) =>
            {
                lines.extend(inner.trim().lines().map(|it| it.trim().to_owned()))
            }
            Kind::Comment => lines.push(token.text().trim_start_matches('%').trim().to_owned()),
            Kind::Whitespace if !lines.is_empty() && line_breaks(token.text()) > 1 => lines.clear(),
            Kind::Whitespace => {}
            _ => break,
        }
    }
    lines
}

fn conditions(body: Option<SyntaxNode>) -> impl Iterator<Item = ConditionNode> {
    body.into_iter().flat_map(|body| body.children()).filter_map(ConditionNode::cast)
}

/// Whether a literal is one that its rule may derive.
pub fn is_derived(literal: &SyntaxNode) -> bool {
    if literal.kind() == Kind::ImportHead {
        return true;
    }
    let outer: Vec<SyntaxNode> =
        literal.ancestors().skip(1).take_while(|it| !it.kind().is_statement()).collect();
    let is_offered = match outer.iter().position(|it| it.kind() == Kind::Body) {
        // In a head aggregate it stands between the two colons.
        Some(0) => {
            outer.len() == 4
                && child_token(&outer[2], Kind::HashWord).is_some()
                && child_node(&outer[1], Kind::Body).as_ref() == Some(&outer[0])
        }
        other => other.is_none(),
    };
    is_offered
        && negations(literal) == 0
        && literal.kind() == Kind::Literal
        && outer
            .last()
            .unwrap_or(literal)
            .parent()
            .is_some_and(|it| matches!(it.kind(), Kind::Rule | Kind::External))
}

impl HeaderNode {
    /// A test without a name has its `#test` instead.
    pub fn name(&self) -> Option<SyntaxToken> {
        [Kind::ObjectName, Kind::TestName, Kind::HashWord]
            .into_iter()
            .find_map(|kind| child_token(&self.0, kind))
    }

    pub fn parents(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        child_tokens(&self.0).filter(|token| token.kind() == Kind::ParentName)
    }
}

/// The `#final` of a rule or an `#import`, or the `#super` of a literal.
pub fn mark(node: &SyntaxNode) -> Option<SyntaxToken> {
    child_tokens(node).find(|it| it.kind() == Kind::HashWord && matches!(it.text(), "#final" | "#super"))
}

/// The `#except` of the block that a statement is in, and the range of that block.
pub fn block_around(statement: &SyntaxNode) -> Option<(SyntaxNode, TextRange)> {
    let object = statement.parent()?;
    // An object may have any number of statements, and the bare tree is much quicker to go through.
    let green = object.green();
    let mut before = green.children().take(statement.index() + 1).rev().map(|it| Kind::from(it.kind()));
    (before.find(|it| matches!(it, Kind::Except | Kind::Close))? == Kind::Except).then_some(())?;
    let opening = statement.siblings(rowan::Direction::Prev).find(|it| it.kind() == Kind::Except)?;
    let inside = opening.siblings(rowan::Direction::Next).skip(1);
    let last = inside.take_while(|it| !matches!(it.kind(), Kind::Except | Kind::Close)).last();
    let range = opening.text_range().cover(last.as_ref().unwrap_or(&opening).text_range());
    Some((opening, range))
}

impl WhenNode {
    /// That of a header or of an `#except`.
    pub fn of(statement: &SyntaxNode) -> Option<WhenNode> {
        statement.children().find_map(WhenNode::cast)
    }

    /// The variables after `for`.
    pub fn shared(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        child_tokens(&self.0).filter(|it| it.kind() == Kind::Variable)
    }

    pub fn body(&self) -> impl Iterator<Item = ConditionNode> + use<> {
        conditions(child_node(&self.0, Kind::Body))
    }
}

impl RuleNode {
    pub fn head(&self) -> impl Iterator<Item = ConditionNode> + use<> {
        conditions(Some(self.0.clone()))
    }

    pub fn body(&self) -> impl Iterator<Item = ConditionNode> + use<> {
        conditions(child_node(&self.0, Kind::Body))
    }

    pub fn is_strict(&self) -> bool {
        self.0.green().children().any(|child| Kind::from(child.kind()) == Kind::Bang)
    }
}

impl IndicatorNode {
    /// The name, the arity, and whether it has a `-`.
    pub fn parts(&self) -> Option<(SyntaxToken, SyntaxToken, bool)> {
        Some((
            child_token(&self.0, Kind::Predicate)?,
            child_token(&self.0, Kind::Int)?,
            child_token(&self.0, Kind::Neg).is_some(),
        ))
    }
}

impl ElementNode {
    /// What stands before the `:`, if that is no list of terms.
    pub fn subject(&self) -> Option<ConditionNode> {
        conditions(Some(self.0.clone())).next()
    }

    /// The conditions after the first `:`, or with 1 after the second.
    pub fn conditions(&self, colon: usize) -> impl Iterator<Item = ConditionNode> + use<> {
        let after = child_tokens(&self.0).filter(|it| it.kind() == Kind::Colon).nth(colon);
        let next = after.and_then(|it| {
            it.siblings_with_tokens(rowan::Direction::Next)
                .skip(1)
                .find(|it| !it.kind().is_trivia())?
                .into_node()
        });
        conditions(next)
    }
}

/// Those directly in a node.
pub fn elements(node: &SyntaxNode) -> impl Iterator<Item = ElementNode> + use<> {
    node.children().filter_map(ElementNode::cast)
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

    /// Nothing for bare braces.
    pub fn function(&self) -> Option<SyntaxToken> {
        child_token(&self.set()?, Kind::HashWord)
    }

    pub fn elements(&self) -> impl Iterator<Item = ElementNode> + use<> {
        self.set().into_iter().flat_map(|set| elements(&set))
    }

    /// A bound without an operator stands for `<=`.
    pub fn guards(&self) -> impl Iterator<Item = Guard> + use<> {
        let middle = self.set().map_or(self.0.text_range().end(), |set| set.text_range().start());
        let operators: Vec<SyntaxToken> =
            child_tokens(&self.0).filter(|it| it.kind().is_comparison()).collect();
        terms(&self.0).map(move |term| {
            let is_left = term.range().start() < middle;
            let written = operators.iter().find(|it| (it.text_range().start() < middle) == is_left);
            Guard { operator: written.map_or(Kind::Le, SyntaxToken::kind), is_left, term }
        })
    }
}
