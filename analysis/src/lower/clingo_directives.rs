//! `#external`, `#edge`, `#heuristic` and `#project`, as rules.

use dlpi_model::{Builtin, BuiltinKind, Condition, ExternalValue, Head, Negation, Offer, Offering, Test};
use dlpi_syntax::ast::{self, ConditionNode};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode};

use super::context::Lowering;
use crate::messages::code::Code;

/// Nothing for any other statement than an `#external`.
pub(super) fn external_value(node: &SyntaxNode) -> Option<ExternalValue> {
    (node.kind() == Kind::External).then(|| {
        match ast::child_token(node, Kind::Keyword).as_ref().map(|it| it.text()) {
            Some("true") => ExternalValue::True,
            Some("free") => ExternalValue::Free,
            _ => ExternalValue::False,
        }
    })
}

impl Lowering {
    pub fn external(
        &mut self,
        node: &SyntaxNode,
        literal: &ast::LiteralNode,
        body: &mut Vec<Condition>,
    ) -> Head {
        let Some(literal) = self.literal(literal, false) else { return Head::Constraint };
        match external_value(node) {
            Some(ExternalValue::True) => Head::Single(literal),
            Some(ExternalValue::Free) => Head::Offering(Box::new(Offering {
                literals: [literal].into(),
                offers: [Offer { condition: Box::default(), implied: Box::default(), element: 0 }].into(),
                is_choice: true,
                bound: None,
            })),
            Some(ExternalValue::False) | None => {
                let never = Builtin { kind: BuiltinKind::Truth(false), arguments: Box::default() };
                body.push(Condition::plain(Test::Builtin(never), literal.span));
                Head::Single(literal)
            }
        }
    }

    pub fn edge(&mut self, node: &SyntaxNode) -> Head {
        let Some(pair) = ast::child_node(node, Kind::Tuple) else { return Head::Constraint };
        let ends = self.arguments(&pair, false);
        if ends.len() != 2 {
            self.fail(pair.text_range(), Code::Syntax, "an edge has two ends, as in `(X,Y)`");
        }
        Head::Edge(ends)
    }

    /// As in clingo, its literal gives values to variables.
    pub fn hint(&mut self, node: &SyntaxNode, literal: &[ConditionNode], body: &mut Vec<Condition>) -> Head {
        literal.iter().for_each(|it| self.condition(it, Negation::None, body));
        let terms = ast::child_node(node, Kind::Cost).into_iter().flat_map(|it| ast::terms(&it));
        Head::Hint(terms.map(|it| self.term(&it)).collect())
    }
}
