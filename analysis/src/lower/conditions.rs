//! Bodies and their parts.

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Builtin, BuiltinKind, Comparison, Condition, Conditional,
    Conjunction, Element, Literal, Negation, Operation, Span, Term, Test, Value, ValueKind,
};
use dlpi_syntax::ast::{self, ConditionNode, TermNode};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, TextRange};
use itertools::Itertools;

use super::context::Lowering;
use crate::messages::code::Code;
use crate::wording::name_of;

pub(super) fn negation_of(condition: &ConditionNode) -> Negation {
    (0..ast::negations(condition.syntax())).fold(Negation::None, |negation, _| negation.negated())
}

impl Lowering {
    /// With what its terms imply, and those before it.
    pub fn conjunction(&mut self, conditions: impl Iterator<Item = ConditionNode>) -> Conjunction {
        let mut all = Vec::new();
        conditions.for_each(|it| self.condition(&it, negation_of(&it), &mut all));
        all.append(&mut self.implied);
        all.into()
    }

    pub fn literal(&mut self, literal: &ast::LiteralNode, is_negated: bool) -> Option<Literal> {
        let (predicate, negation) = (literal.predicate()?, literal.strong_negation());
        let start = negation.as_ref().unwrap_or(&predicate).text_range().start();
        Some(Literal {
            negative: negation.is_some(),
            is_super: ast::mark(literal.syntax()).is_some(),
            name: name_of(predicate.text()),
            arguments: self.arguments(literal.syntax(), is_negated && self.is_asp()),
            span: Span(TextRange::new(start, literal.syntax().text_range().end())),
        })
    }

    /// Adds what it comes to, with this negation in place of its own.
    pub fn condition(&mut self, condition: &ConditionNode, negation: Negation, all: &mut Vec<Condition>) {
        let tests = self.tests(condition, negation);
        self.add_tests(tests, condition, negation, all);
    }

    fn tests(&mut self, condition: &ConditionNode, negation: Negation) -> Vec<Test> {
        match condition {
            ConditionNode::Literal(it) => {
                Vec::from_iter(self.literal(it, negation != Negation::None).map(Test::Literal))
            }
            ConditionNode::Comparison(it) => self
                .comparisons(it.syntax(), negation == Negation::Single)
                .into_iter()
                .map(Test::Builtin)
                .collect(),
            ConditionNode::Builtin(it) => Vec::from_iter(self.builtin(it).map(Test::Builtin)),
            ConditionNode::Aggregate(it) => {
                Vec::from_iter(self.aggregate(it, false).map(|it| Test::Aggregate(Box::new(it))))
            }
            ConditionNode::Conditional(it) => {
                self.each_scope(it.syntax(), |this| Test::Conditional(Box::new(this.conditional(it))))
            }
        }
    }

    /// Of a chain under `not`, one link in each pass, as for a pool.
    fn add_tests(
        &mut self,
        mut tests: Vec<Test>,
        condition: &ConditionNode,
        negation: Negation,
        all: &mut Vec<Condition>,
    ) {
        let (span, is_negated) = (Span(condition.syntax().text_range()), negation == Negation::Single);
        if is_negated && tests.len() > 1 && matches!(condition, ConditionNode::Comparison(_)) {
            tests = vec![tests.swap_remove(self.choose(tests.len(), false))];
        }
        all.extend(tests.into_iter().map(|mut test| {
            let negation = match &mut test {
                Test::Builtin(_) if !is_negated => Negation::None,
                Test::Builtin(Builtin { kind: BuiltinKind::Compare(relation), .. }) => {
                    *relation = relation.negated();
                    Negation::None
                }
                Test::Builtin(Builtin { kind: BuiltinKind::Truth(truth), .. }) => {
                    *truth ^= true;
                    Negation::None
                }
                _ => negation,
            };
            Condition { negation, ..self.plain(test, span) }
        }));
    }

    /// The links of a chain.
    fn comparisons(&mut self, node: &SyntaxNode, is_negated: bool) -> Vec<Builtin> {
        let relations = ast::child_tokens(node).filter_map(|it| relation(it.kind())).collect_vec();
        let sides = ast::terms(node).collect_vec();
        if let ([Comparison::Eq], [other, TermNode::Compound(inner)] | [TermNode::Compound(inner), other]) =
            (&relations[..], &sides[..])
        {
            let is_variable = matches!(other, TermNode::Simple(it) if it.kind() == Kind::Variable);
            if inner.kind() == Kind::Range && is_variable && !is_negated {
                let value = self.term(other);
                return Vec::from_iter(self.range(inner, value));
            }
        }
        if !self.is_asp()
            && let Some(computed) = self.computation(&sides)
        {
            return vec![computed];
        }
        let terms = sides.iter().map(|it| self.side(it)).collect_vec();
        relations
            .into_iter()
            .zip(terms.into_iter().tuple_windows())
            .map(|(relation, (left, right))| Builtin {
                kind: BuiltinKind::Compare(relation),
                arguments: [left, right].into(),
            })
            .collect()
    }

    /// `Z = X + Y` in `dlv`.
    fn computation(&mut self, sides: &[TermNode]) -> Option<Builtin> {
        let operation = sides.iter().find_map(|it| match it {
            TermNode::Compound(node) if node.kind() == Kind::Arithmetic => operation(ast::operator(node)?),
            _ => None,
        })?;
        let (mut operands, mut results) = (Vec::new(), Vec::new());
        for side in sides {
            match side {
                TermNode::Compound(node) if node.kind() == Kind::Arithmetic => {
                    operands.extend(self.arguments(node, false))
                }
                _ => results.push(self.term(side)),
            }
        }
        operands.extend(results);
        (operands.len() == 3)
            .then(|| Builtin { kind: BuiltinKind::Compute(operation), arguments: operands.into() })
    }

    fn builtin(&mut self, builtin: &ast::BuiltinNode) -> Option<Builtin> {
        let name = builtin.name()?;
        let arguments = self.arguments(builtin.syntax(), false);
        let kind = match name.text() {
            "#int" if arguments.len() == 3 => BuiltinKind::Between,
            "#int" => BuiltinKind::Int,
            "#true" | "#false" => BuiltinKind::Truth(name.text() == "#true"),
            "#like" => BuiltinKind::Like,
            "#succ" => BuiltinKind::Succ,
            "#prec" => BuiltinKind::Prec,
            "#mod" => BuiltinKind::Compute(Operation::Modulo),
            "#absdiff" => BuiltinKind::Compute(Operation::Distance),
            _ => relation(name.kind())
                .map(BuiltinKind::Compare)
                .or(operation(name.kind()).map(BuiltinKind::Compute))?,
        };
        if arguments.len() != kind.arity() {
            let expected =
                if kind == BuiltinKind::Int { "1 or 3".to_owned() } else { kind.arity().to_string() };
            let message = format!("`{}` takes {expected} arguments, not {}", name.text(), arguments.len());
            self.fail(builtin.syntax().text_range(), Code::Syntax, message);
            return None;
        }
        Some(Builtin { kind, arguments })
    }

    fn conditional(&mut self, node: &ast::ElementNode) -> Conditional {
        let condition = self.conjunction(node.conditions(0));
        let alternatives: Box<[Conjunction]> =
            self.each_way(node.syntax(), |this| this.conjunction(node.subject().into_iter())).into();
        let shared = self.shared_in(alternatives.iter().flatten().chain(&condition), [].iter());
        Conditional { alternatives, condition, shared }
    }

    fn shared_in<'a>(
        &self,
        conditions: impl Iterator<Item = &'a Condition>,
        terms: impl Iterator<Item = &'a Term>,
    ) -> Box<[u32]> {
        let mut shared = Vec::new();
        let mut note =
            |variable: usize| shared.extend((!self.variables[variable].local).then_some(variable as u32));
        terms.for_each(|term| term.for_each_variable(&mut note));
        conditions.for_each(|condition| condition.for_each_variable(&mut note));
        shared.into_iter().sorted_unstable().dedup().collect()
    }

    /// In a head, each element's body starts with what it offers.
    pub fn aggregate(&mut self, aggregate: &ast::AggregateNode, is_head: bool) -> Option<Aggregate> {
        let (function, style) = match aggregate.function() {
            None => (AggregateFunction::Count, AggregateStyle::Cardinality),
            Some(keyword) => (
                AggregateFunction::ALL.into_iter().find(|it| it.keyword() == keyword.text())?,
                if self.is_asp() { AggregateStyle::Asp } else { AggregateStyle::Dlv },
            ),
        };
        let guards = aggregate.guards().filter_map(|guard| {
            let relation = relation(guard.operator)?;
            Some((if guard.is_left { relation.mirrored() } else { relation }, self.term(&guard.term)))
        });
        let (guards, mut elements) = (guards.collect(), Vec::new());
        for (number, node) in aggregate.elements().enumerate() {
            let ways = self.each_scope(node.syntax(), |this| match style {
                AggregateStyle::Cardinality => this.counted_element(&node, number),
                _ => this.tuple_element(&node, function, is_head),
            });
            elements.extend(ways.into_iter().flatten());
        }
        let shared =
            self.shared_in(elements.iter().flat_map(|it| &it.body), elements.iter().flat_map(|it| &it.tuple));
        Some(Aggregate { function, style, elements: elements.into(), guards, shared })
    }

    fn tuple_element(
        &mut self,
        node: &ast::ElementNode,
        function: AggregateFunction,
        is_head: bool,
    ) -> Option<Element> {
        let tuple: Box<[Term]> = ast::terms(node.syntax()).map(|term| self.term(&term)).collect();
        let colons = ast::child_tokens(node.syntax()).filter(|it| it.kind() == Kind::Colon).count();
        if is_head && node.conditions(0).count() != 1 {
            self.fail(node.syntax().text_range(), Code::Syntax, "in a head, an element is `terms : literal` or `terms : literal : conditions`; a query ends in `?`");
        } else if !is_head && colons > 1 {
            self.fail(
                node.syntax().text_range(),
                Code::Syntax,
                "an element has a second `:` only in a head; join conditions with `,`",
            );
        }
        // clingo does not offer a literal whose weight is no integer.
        if let Some(weight) = tuple.first().filter(|it| {
            is_head
                && !self.dialect.is_exact()
                && it.as_int().is_none()
                && matches!(function, AggregateFunction::Sum | AggregateFunction::SumPlus)
        }) {
            let within =
                [(Comparison::Ge, i32::MIN), (Comparison::Le, i32::MAX)].map(|(relation, limit)| Builtin {
                    kind: BuiltinKind::Compare(relation),
                    arguments: [weight.clone(), Term::int(limit)].into(),
                });
            within.into_iter().for_each(|it| self.imply(it, node.syntax()));
        }
        let body = self.conjunction(node.conditions(0).chain(node.conditions(1)));
        (!tuple.is_empty() || function == AggregateFunction::Count).then_some(Element { tuple, body })
    }

    /// As in clingo, equal literals count once. A comparison counts for each element that has it, each alternative of
    /// that element's pools, and each value of its own variables.
    fn counted_element(&mut self, node: &ast::ElementNode, number: usize) -> Option<Element> {
        let (subject, mut body, mut variables) = (node.subject()?, Vec::new(), Vec::new());
        let tests = self.tests(&subject, negation_of(&subject));
        for test in &tests {
            if let Test::Builtin(Builtin { kind, arguments }) = test {
                let sides = if *kind == BuiltinKind::Range { &arguments[2..] } else { arguments };
                sides
                    .iter()
                    .for_each(|it| it.for_each_variable(&mut |at| variables.push(Term::Variable(at as u32))));
            }
        }
        self.add_tests(tests, &subject, negation_of(&subject), &mut body);
        let counted = body.first()?.clone();
        body.extend(self.conjunction(node.conditions(0)));
        let text = |label: String| Term::from(Value::new(ValueKind::Text(&label)));
        let tuple = match counted.literal() {
            Some(literal) => {
                let mark = if literal.is_super { "#super " } else { "" };
                let label = text(format!("{}{mark}{}", counted.negation.prefix(), literal.signature()));
                let closed = |term: &Term| {
                    term.substitute(&|part| (*part == Term::Anything).then(|| text("_".to_owned())))
                };
                [label].into_iter().chain(literal.arguments.iter().map(closed)).collect()
            }
            None => {
                let label = text([number].into_iter().chain(self.taken_of_pools()).join("."));
                [label].into_iter().chain(variables).collect()
            }
        };
        Some(Element { tuple, body: body.into() })
    }
}

fn relation(kind: Kind) -> Option<Comparison> {
    Some(match kind {
        Kind::Eq => Comparison::Eq,
        Kind::Ne => Comparison::Ne,
        Kind::Lt => Comparison::Lt,
        Kind::Le => Comparison::Le,
        Kind::Gt => Comparison::Gt,
        Kind::Ge => Comparison::Ge,
        _ => return None,
    })
}

fn operation(kind: Kind) -> Option<Operation> {
    Some(match kind {
        Kind::Plus => Operation::Add,
        Kind::Minus => Operation::Subtract,
        Kind::Star => Operation::Multiply,
        Kind::Slash => Operation::Divide,
        _ => return None,
    })
}
