//! `when`, and the rules that stand under one or in a block.

use std::sync::Arc;

use dlpi_model::{Head, Rule, Span, Tier};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, ast};
use itertools::Itertools;

use super::context::Lowering;
use super::item::Guards;
use super::remarks::unshared_variable;
use crate::messages::code::Code;
use crate::wording::name_of;

impl Lowering {
    /// Those of a header or an `#except`.
    pub fn guards(&mut self, statement: &SyntaxNode) -> Guards {
        let outer = std::mem::take(&mut self.enclosure);
        let Some(when) = ast::WhenNode::of(statement) else { return Guards::default() };
        let listed = when.shared().unique_by(|it| name_of(it.text())).collect_vec();
        for token in &listed {
            let is_same = |it: &_| {
                ast::tokens(it)
                    .any(|it| it.kind() == Kind::Variable && name_of(it.text()) == name_of(token.text()))
            };
            if !when.body().any(|it| is_same(it.syntax())) {
                let message =
                    format!("`{}` is to be shared, but the condition does not have it", token.text());
                self.fail(token.text_range(), Code::UnsharedVariable, message);
            }
        }
        let guards = self.each_way(when.syntax(), |this| {
            let shared = listed.iter().map(|it| this.variable(name_of(it.text()), it)).collect();
            let body = this.conjunction(when.body()).into_vec();
            this.finish(when.syntax(), Head::Guard(shared), body)
        });
        if statement.kind() == Kind::Except {
            self.remarks.extend(unshared_variable::in_block(&guards[0], &outer.guards));
        }
        self.checked(guards, when.syntax()).into()
    }

    /// With its tier, and with one alternative of each guard in this pass.
    pub fn enclosed(&mut self, rule: Rule, statement: &SyntaxNode) -> Rule {
        let mark = ast::mark(statement);
        if mark.is_none() && self.enclosure.is_plain() {
            return rule;
        }
        if let Some(mark) = &mark {
            if rule.heads().is_empty() {
                let message = "`#final` marks a rule with a head; a constraint is never overridden anyway";
                self.fail(mark.text_range(), Code::Syntax, message);
            } else if let Some(bang) = ast::child_token(statement, Kind::Bang) {
                let message = "a final rule ends in `.`: it overrides other rules, where a strict one only conflicts with them";
                self.fail(bang.text_range(), Code::Syntax, message);
                self.remarks.last_mut().into_iter().for_each(|it| it.replacement = Some(".".to_owned()));
            }
        }
        if rule.describes_inputs()
            || matches!(rule.head, Head::Query | Head::Expectation(_) | Head::Show(_) | Head::Quantifier(_))
        {
            if self.enclosure.block > 0 {
                self.fail(
                    rule.span.0,
                    Code::Syntax,
                    "this is no rule, so it cannot stand in an `#except` block",
                );
            }
            return rule;
        }
        let block = u16::try_from(self.enclosure.block).unwrap_or_else(|_| {
            let message = format!("an object with more than {} blocks is not supported", u16::MAX);
            self.fail(rule.span.0, Code::Unsupported, message);
            u16::MAX
        });
        let all = self.enclosure.guards.clone();
        let guards: Vec<&Arc<Rule>> = all.iter().map(|it| &it[self.choose(it.len(), true)]).collect();
        let rule = Rule { tier: Tier { is_final: mark.is_some(), block }, ..rule };
        // A guard with an error has told of it, and what it shares is not known.
        if guards.iter().any(|it| it.broken) {
            self.broken = true;
            return rule;
        }
        for remark in guards.iter().flat_map(|guard| unshared_variable::in_rule(&rule, guard)) {
            if remark.code == Code::UnsharedVariable {
                self.refuse(remark)
            } else {
                self.remarks.push(remark)
            }
        }
        rule.under(&guards.iter().map(|it| &***it).collect_vec())
    }

    /// Moves to the rule what is said of the parts that its guards have added.
    pub fn place_remarks(&mut self, rule: Span) {
        self.remarks.retain(|it| !it.span.is_elsewhere() || it.code != Code::SingletonVariable);
        for remark in self.remarks.iter_mut().filter(|it| it.span.is_elsewhere()) {
            (remark.span, remark.replacement) = (rule, None);
        }
    }
}
