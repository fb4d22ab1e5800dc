//! A rule with values for some or all of its variables.

use std::fmt::{self, Display};
use std::sync::Arc;

use dlpi_model::{Literal, Rule, Term, Value};
use itertools::Itertools;

use crate::join::Bindings;

#[derive(Debug, Clone)]
pub struct Instance {
    pub(super) rule: Arc<Rule>,
    pub(super) values: Vec<Option<Value>>,
}

impl Instance {
    pub(super) fn new(rule: &Arc<Rule>, values: &Bindings) -> Instance {
        Instance { rule: rule.clone(), values: values.to_vec() }
    }

    pub(super) fn blank(rule: &Arc<Rule>) -> Instance {
        Instance { rule: rule.clone(), values: vec![None; rule.variables.len()] }
    }

    /// With the values that turn a literal of its head into this row.
    pub(super) fn with_head(rule: &Arc<Rule>, head: &Literal, row: &[Value]) -> Option<Instance> {
        let mut start = Instance::blank(rule);
        Term::bind_all(&head.arguments, row, &mut start.values).then_some(start)
    }

    pub(super) fn term(&self, term: &Term) -> Term {
        term.substitute(&|part| {
            if let Term::Variable(index) = part {
                self.values[*index as usize].map(Term::Value)
            } else {
                None
            }
        })
    }

    pub(super) fn literal(&self, literal: &Literal) -> Literal {
        Literal { span: Default::default(), ..literal.map_terms(&|term| self.term(term)) }
    }

    /// Its head, with the values filled in.
    pub fn heads(&self) -> impl Iterator<Item = Literal> {
        self.rule.heads().iter().map(|literal| self.literal(literal))
    }

    pub(super) fn bound(&self) -> Vec<bool> {
        self.values.iter().map(Option::is_some).collect()
    }
}

/// What tells it from the others of its rule: "X = a", or the head of a range fact.
impl Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = self
            .rule
            .named_variables()
            .filter_map(|(index, it)| Some(format!("{} = {}", it.name, self.values[index]?)))
            .collect_vec();
        match self.rule.heads().iter().find(|literal| named.is_empty() && !literal.is_ground()) {
            Some(literal) => self.literal(literal).display(&self.rule.variables).fmt(f),
            None => f.write_str(&named.join(", ")),
        }
    }
}
