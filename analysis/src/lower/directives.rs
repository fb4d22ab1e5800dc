//! The directives that hold throughout a knowledge base.

use dlpi_model::{Signature, Span, Term};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, ast};

use super::context::Lowering;
use super::item::Directive;
use crate::messages::code::Code;
use crate::wording::name_of;

const CONSTANT: &str = "a constant has one value, with no variable, interval, pool or `#maxint` in it";

impl Lowering {
    /// With the span of its first operand.
    pub fn directive(&mut self, node: &SyntaxNode) -> Option<(Directive, Span)> {
        let mut terms = ast::terms(node);
        match node.kind() {
            Kind::Include => {
                let path = ast::child_token(node, Kind::Str)?;
                Some((Directive::Include(self.string(&path).into()), Span(path.text_range())))
            }
            Kind::MaxInt => {
                terms.nth(1).map(|bound| (Directive::MaxInt(self.integer(&bound)), Span(bound.range())))
            }
            Kind::Const => {
                let name = ast::child_token(node, Kind::Constant)?;
                let overrides =
                    ast::child_token(node, Kind::Keyword).is_some_and(|it| it.text() == "override");
                Some((
                    Directive::Const(
                        name_of(name.text()),
                        self.ground_term(&terms.nth(1)?, CONSTANT)?,
                        overrides,
                    ),
                    Span(name.text_range()),
                ))
            }
            Kind::DialectChoice => {
                Some((Directive::Dialect, Span(ast::child_token(node, Kind::Keyword)?.text_range())))
            }
            Kind::ProgramPart => Some((Directive::BasePart, Span(ast::trimmed_range(node)))),
            Kind::Defined => {
                self.indicator(node).map(|(signature, span)| (Directive::Defined(signature), span))
            }
            Kind::Functional => {
                let (signature, span) = self.indicator(node)?;
                if signature.arity == 0 || signature.negative {
                    self.fail(
                        span.0,
                        Code::Syntax,
                        "a functional predicate has no `-`, and at least one argument, which is its value",
                    );
                    return None;
                }
                Some((Directive::Functional(signature), span))
            }
            _ => None,
        }
    }

    pub fn indicator(&mut self, holder: &SyntaxNode) -> Option<(Signature, Span)> {
        let node = holder.children().find_map(ast::IndicatorNode::cast)?;
        let (name, arity, negative) = node.parts()?;
        let arity = self.number(arity.text(), &arity).as_int()? as usize;
        Some((Signature { name: name_of(name.text()), arity, negative }, Span(node.syntax().text_range())))
    }

    /// Its arithmetic stays where it is written. `refusal` is the error for any other term.
    pub fn ground_term(&mut self, node: &ast::TermNode, refusal: &str) -> Option<Term> {
        let mut value = self.side(node);
        let is_single = match node {
            ast::TermNode::Compound(it) => {
                ast::tokens(it).all(|it| !matches!(it.kind(), Kind::Semicolon | Kind::DotDot))
            }
            ast::TermNode::Simple(_) => true,
        };
        for equation in std::mem::take(&mut self.implied).iter().rev().filter_map(|it| it.builtin()) {
            value = value
                .substitute(&|part| (*part == equation.arguments[0]).then(|| equation.arguments[1].clone()));
        }
        let is_ground = is_single && !value.any(&mut |part| matches!(part, Term::Variable(_) | Term::MaxInt));
        if !is_ground {
            self.remarks.clear();
            self.fail(node.range(), Code::Syntax, refusal);
        }
        is_ground.then_some(value)
    }
}
