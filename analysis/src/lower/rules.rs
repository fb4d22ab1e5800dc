//! Rules and their heads, and the checks that one rule is enough for.

use std::sync::Arc;

use dlpi_model::{
    Condition, Expected, Head, Integers, Literal, Name, Negation, Offer, Offering, Operator, Penalty,
    Quantifier, Rule, SHOWN_TERM, Span, Term, Test, Variable, binding,
};
use dlpi_syntax::ast::{self, ConditionNode};
use dlpi_syntax::{Dialect, SyntaxKind as Kind, SyntaxNode};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::clingo_directives::external_value;
use super::conditions::negation_of;
use super::context::Lowering;
use super::remarks::{failing_operation, missing_maxint, singleton_variable, unsafe_variable};
use crate::limits;
use crate::messages::code::Code;
use crate::wording::name_of;

impl Lowering {
    /// All that a statement stands for.
    pub fn checked_rules(&mut self, node: &ast::RuleNode) -> Vec<Arc<Rule>> {
        let rules = self.rules(node);
        self.checked(rules, node.syntax())
    }

    pub fn checked(&mut self, rules: Vec<Rule>, node: &SyntaxNode) -> Vec<Arc<Rule>> {
        // A variable may occur once in each alternative of a pool, and yet several times.
        let variables =
            || ast::tokens(node).filter(|it| it.kind() == Kind::Variable).map(|it| name_of(it.text()));
        let (is_broken, repeated) =
            (self.broken, (rules.len() > 1).then(|| variables().duplicates().collect()));
        rules
            .into_iter()
            .map(|rule| {
                if is_broken || rule.variables.is_empty() {
                    Arc::new(Rule { broken: is_broken, ..rule })
                } else {
                    self.check(rule, node, repeated.as_ref())
                }
            })
            .collect()
    }

    fn check(&mut self, mut rule: Rule, node: &SyntaxNode, repeated: Option<&FxHashSet<Name>>) -> Arc<Rule> {
        let ((order, is_safe), uses) = (binding::bindings(&rule), rule.occurrences());
        self.remarks.extend(missing_maxint::check(&rule, &order, &uses));
        self.remarks.extend(singleton_variable::check(&rule, &is_safe, &uses, |name| {
            repeated.is_none_or(|it| !it.contains(name))
        }));
        if !is_safe.contains(&false) {
            return Arc::new(rule);
        }
        (rule.broken, rule.is_unsettled) = (!self.is_asp(), self.is_asp());
        let (rule, is_safe_in_asp) = (Arc::new(rule), || {
            let mut in_asp = Lowering::new(Dialect::Asp, false);
            in_asp.enclosure = self.enclosure.clone();
            let rules = ast::RuleNode::cast(node.clone()).map(|it| in_asp.rules(&it));
            rules.is_some_and(|all| all.iter().all(|it| !it.settled(Integers::default()).broken))
        });
        // A guard tells of its own variables itself.
        let is_told = |(is_safe, it): (&bool, &Variable)| {
            *is_safe || (it.span.is_elsewhere() && !self.enclosure.shared_names().contains(&it.name))
        };
        let is_safe = is_safe.iter().zip(&rule.variables).map(is_told).collect_vec();
        let remarks = unsafe_variable::check(&rule, &is_safe, rule.broken && is_safe_in_asp()).collect_vec();
        self.remarks.extend(remarks);
        rule
    }

    fn rules(&mut self, rule: &ast::RuleNode) -> Vec<Rule> {
        let node = rule.syntax();
        if node.kind() != Kind::Optimize {
            return self.each_way(node, |this| this.rule(rule));
        }
        let maximizes =
            ast::child_token(node, Kind::HashWord).is_some_and(|it| it.text().starts_with("#max"));
        let ways = |element: ast::ElementNode| {
            self.each_way(node, |this| {
                let head = this.cost(element.syntax(), maximizes);
                let body = this.conjunction(element.conditions(0)).into_vec();
                this.finish(node, head, body)
            })
        };
        ast::elements(node).flat_map(ways).collect()
    }

    fn rule(&mut self, rule: &ast::RuleNode) -> Rule {
        let (node, parts, mut body) = (rule.syntax(), rule.head().collect_vec(), Vec::new());
        self.allows_intervals = parts.len() == 1 && rule.body().next().is_none();
        let head = match (node.kind(), &parts[..]) {
            (Kind::Query, _) => Head::Query,
            (Kind::Expectation, _) => Head::Expectation(self.expected(node)),
            (Kind::Show, _) => self.show(node),
            (Kind::Declaration, _) => self.declaration(node),
            (Kind::Impossible, _) => Head::Impossible,
            (Kind::Quantifier, _) => {
                let is_of_inputs = ast::child_tokens(node).any(|it| it.text() == "#all_inputs");
                Head::Quantifier(if is_of_inputs {
                    Quantifier::AllInputs
                } else {
                    Quantifier::AllDescendants
                })
            }
            (Kind::External, [ConditionNode::Literal(literal)]) => self.external(node, literal, &mut body),
            (Kind::Edge, _) => self.edge(node),
            (Kind::Hint, _) => self.hint(node, &parts, &mut body),
            (Kind::WeakConstraint, _) => Head::Constraint,
            (_, [ConditionNode::Aggregate(choice)]) if ast::negations(choice.syntax()) == 0 => {
                self.choice(choice)
            }
            _ => self.disjunction(&parts, &mut body),
        };
        rule.body().for_each(|it| self.condition(&it, negation_of(&it), &mut body));
        let head = if node.kind() == Kind::WeakConstraint { self.cost(node, false) } else { head };
        body.append(&mut self.implied);
        Rule {
            strict: rule.is_strict() || node.kind() == Kind::Show,
            external: external_value(node),
            ..self.finish(node, head, body)
        }
    }

    pub fn finish(&mut self, node: &SyntaxNode, head: Head, body: Vec<Condition>) -> Rule {
        let rule = Rule::new(head, body.into(), self.take_variables(), Span(ast::trimmed_range(node)));
        if let Some(head) = rule.heads().iter().find(|it| it.is_super) {
            self.fail(head.span.0, Code::Syntax, "`#super` stands only in a body; no rule can derive it");
        }
        let rule = self.enclosed(Rule { is_unsettled: self.calculates, ..rule }, node);
        if rule.heads().len() + rule.conditions().flat_map(Condition::leaves).count() > limits::RULE_PARTS {
            self.fail(
                rule.span.0,
                Code::Unsupported,
                format!("a rule with more than {} literals is not supported", limits::RULE_PARTS),
            );
        }
        if let Some(remark) =
            (self.dialect.is_exact() && !self.broken).then(|| failing_operation::certain(&rule)).flatten()
        {
            self.refuse(remark);
        }
        rule
    }

    fn expected(&mut self, node: &SyntaxNode) -> Expected {
        match ast::child_token(node, Kind::HashWord).as_ref().map(|it| it.text()) {
            Some("#always") => Expected::Always,
            Some("#never") => Expected::Never,
            Some("#sometimes") => Expected::Sometimes,
            _ => Expected::Answers(
                ast::child_token(node, Kind::Int)
                    .and_then(|it| self.number(it.text(), &it).as_int())
                    .map_or(0, i32::unsigned_abs),
            ),
        }
    }

    fn show(&mut self, node: &SyntaxNode) -> Head {
        let Some(term) = ast::terms(node).next() else {
            return Head::Show(self.indicator(node).map(|(signature, _)| signature));
        };
        Head::Single(Literal { span: Span(term.range()), ..Literal::new(SHOWN_TERM, [self.term(&term)]) })
    }

    /// `[weight:level]`, where each defaults to 1, or `[weight@level, terms]`, where the level defaults to 0.
    fn cost(&mut self, holder: &SyntaxNode, maximizes: bool) -> Head {
        let mut penalty = Penalty {
            weight: Term::int(1),
            level: Term::int(1),
            tuple: None,
            is_exact: self.dialect.is_exact(),
        };
        if let Some(cost) = ast::child_node(holder, Kind::Cost) {
            if let Some(colon) = ast::child_token(&cost, Kind::Colon) {
                for term in ast::terms(&cost) {
                    let is_level = term.range().start() > colon.text_range().start();
                    *(if is_level { &mut penalty.level } else { &mut penalty.weight }) =
                        if penalty.is_exact && !is_level { self.term(&term) } else { self.integer(&term) };
                }
            } else {
                let mut terms = ast::terms(&cost).map(|it| self.term(&it)).collect_vec().into_iter();
                let (weight, level) =
                    (terms.next(), ast::child_token(&cost, Kind::At).and_then(|_| terms.next()));
                penalty = Penalty {
                    weight: weight.unwrap_or(penalty.weight),
                    level: level.unwrap_or(Term::int(0)),
                    tuple: Some(terms.collect()),
                    ..penalty
                };
            }
            if maximizes {
                let negated = self.operation(Operator::Negate, [penalty.weight]);
                penalty.weight = self.result_of(negated, &cost);
            }
        }
        Head::Cost(Box::new(penalty))
    }

    fn choice(&mut self, node: &ast::AggregateNode) -> Head {
        let Some(aggregate) = self.aggregate(node, true) else { return Head::Constraint };
        let offered = aggregate.elements.iter().enumerate().filter_map(|(element, it)| {
            let (first, rest) = it.body.split_first()?;
            Some((
                first.positive_literal()?.clone(),
                Offer { condition: rest.into(), implied: Box::default(), element },
            ))
        });
        let (literals, offers): (Vec<_>, Vec<_>) = offered.unzip();
        let bound = (!aggregate.guards.is_empty())
            .then(|| self.plain(Test::Aggregate(Box::new(aggregate)), Span(node.syntax().text_range())));
        Head::Offering(Box::new(Offering {
            literals: literals.into(),
            offers: offers.into(),
            is_choice: true,
            bound,
        }))
    }

    /// A part that derives nothing moves to the body, negated.
    fn disjunction(&mut self, parts: &[ConditionNode], body: &mut Vec<Condition>) -> Head {
        let (mut offered, mut element) = (Vec::new(), 0);
        for part in parts {
            match part {
                ConditionNode::Literal(it) if negation_of(part) == Negation::None => {
                    element += 1;
                    offered.extend(self.literal(it, false).map(|it| {
                        (it, Offer { condition: Box::default(), implied: Box::default(), element })
                    }));
                }
                ConditionNode::Conditional(it) => {
                    let ways = self.each_scope(it.syntax(), |this| {
                        element += 1;
                        this.offers(it, element)
                    });
                    offered.extend(ways.into_iter().flatten());
                }
                _ => self.condition(part, negation_of(part).negated(), body),
            }
        }
        if !parts.iter().any(|it| matches!(it, ConditionNode::Conditional(_))) {
            return offered.into_iter().map(|it| it.0).collect();
        }
        let (literals, offers): (Vec<_>, Vec<_>) = offered.into_iter().unzip();
        Head::Offering(Box::new(Offering {
            literals: literals.into(),
            offers: offers.into(),
            is_choice: false,
            bound: None,
        }))
    }

    fn offers(&mut self, node: &ast::ElementNode, element: usize) -> Vec<(Literal, Offer)> {
        let Some(ConditionNode::Literal(literal)) =
            node.subject().filter(|it| negation_of(it) == Negation::None)
        else {
            self.fail(
                node.syntax().text_range(),
                Code::Unsupported,
                "in a head, a condition on a comparison or on `not` is not supported; move it to the body",
            );
            return Vec::new();
        };
        let condition = self.conjunction(node.conditions(0));
        let ways = self.each_way(node.syntax(), |this| {
            let literal = this.literal(&literal, false)?;
            Some((
                literal,
                Offer {
                    condition: condition.clone(),
                    implied: std::mem::take(&mut this.implied).into(),
                    element,
                },
            ))
        });
        ways.into_iter().flatten().collect()
    }
}
