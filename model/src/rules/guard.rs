//! What `when` stands for: its conditions join the body of each rule in its object or block.

use super::condition::Test;
use super::origin::Span;
use super::rule::{Head, Rule, Variable};
use super::term::{Name, Term};

impl Rule {
    /// Of a guard, the variables after `for`.
    pub fn shared_variables(&self) -> impl Iterator<Item = (usize, &Variable)> {
        let listed = if let Head::Guard(terms) = &self.head { &terms[..] } else { &[] };
        listed.iter().filter_map(|term| {
            let Term::Variable(index) = term else { return None };
            Some((*index as usize, &self.variables[*index as usize]))
        })
    }

    /// Whether a guard has added to it.
    pub fn is_guarded(&self) -> bool {
        self.body.iter().any(|it| it.span.is_elsewhere())
    }

    /// With the conditions of the guards before its own. They, and the variables that only they have, get
    /// [`Span::ELSEWHERE`].
    pub fn under(self, guards: &[&Rule]) -> Rule {
        let mut variables = self.variables.to_vec();
        let find = |all: &[Variable], name: &Name| all.iter().position(|it| !it.local && it.name == *name);
        for (_, shared) in guards.iter().flat_map(|it| it.shared_variables()) {
            if find(&variables, &shared.name).is_none() {
                variables.push(Variable { span: Span::ELSEWHERE, ..shared.clone() });
            }
        }
        let mut added = Vec::new();
        for guard in guards {
            let number = |(index, variable): (usize, &Variable)| {
                let is_shared = guard.shared_variables().any(|it| it.0 == index);
                find(&variables, &variable.name).filter(|_| is_shared).unwrap_or_else(|| {
                    let name = unused_name(variable, &variables);
                    variables.push(Variable { name, span: Span::ELSEWHERE, ..*variable });
                    variables.len() - 1
                })
            };
            let numbers: Vec<usize> = guard.variables.iter().enumerate().map(number).collect();
            let renumber = |part: &Term| {
                if let Term::Variable(it) = part {
                    Some(Term::Variable(numbers[*it as usize] as u32))
                } else {
                    None
                }
            };
            added.extend(guard.body.iter().map(|it| it.map_terms(&|term| term.substitute(&renumber))));
        }
        for condition in &mut added {
            condition.for_each_part_mut(&mut |part| {
                part.span = Span::ELSEWHERE;
                if let Test::Literal(literal) = &mut part.test {
                    literal.span = Span::ELSEWHERE;
                }
            });
        }
        let (lookup, own) = self.body.split_at(usize::from(self.imported().is_some()));
        Rule {
            body: [lookup, &added, own].concat().into(),
            variables: variables.into(),
            is_unsettled: self.is_unsettled || guards.iter().any(|it| it.is_unsettled),
            ..self
        }
    }
}

/// Its own name, or else that with a number.
fn unused_name(variable: &Variable, taken: &[Variable]) -> Name {
    let is_anonymous = variable.is_implied || variable.name == "_";
    let numbered = (1..).map(|number| Name::from(format!("{}{number}", variable.name)));
    let mut names = std::iter::once(variable.name.clone()).chain(numbered);
    names.find(|name| is_anonymous || taken.iter().all(|it| it.name != *name)).unwrap_or_default()
}
