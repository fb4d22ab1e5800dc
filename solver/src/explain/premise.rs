//! A condition of an instance in words, with what an aggregate has counted.

use std::fmt::{self, Display};
use std::ops::ControlFlow;

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Condition, Literal, Table, Test, Value, conjunction_text,
};
use itertools::Itertools;

use crate::join::Aggregation;
use crate::join::world::narrowing_order;
use crate::limits::error::SolveError;
use crate::reading::instance::Instance;
use crate::reading::reader::Reading;

const NAMED: usize = 5;

/// A condition of an instance.
#[derive(Debug)]
pub struct Premise {
    pub text: String,
    /// Its literal, if it has one, with whether that stands under `not`.
    pub literal: Option<(Literal, bool)>,
    /// For a positive literal of a derivation, the step that derives it.
    pub step: Option<usize>,
    /// What an aggregate comes to, or where a conditional literal fails.
    pub remark: Option<String>,
    /// Of an aggregate.
    pub members: Option<Members>,
}

#[derive(Debug, Default)]
pub struct Members {
    /// As tuples, or for `{ a; b }` as literals. That which is the least or the greatest comes first.
    pub first: Vec<String>,
    pub count: usize,
}

/// ", from (10,ann), (20,bob) and 3 more", to follow the value.
impl Display for Members {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rest = (self.count > self.first.len()).then(|| format!("{} more", self.count - self.first.len()));
        match self.first.iter().chain(&rest).collect_vec().split_last() {
            None => f.write_str(", from nothing"),
            Some((only, [])) => write!(f, ", from {only}"),
            Some((last, others)) => write!(f, ", from {} and {last}", others.iter().format(", ")),
        }
    }
}

impl Reading<'_> {
    /// A condition with the values filled in, and what there is to say of it.
    pub fn describe(&self, condition: &Condition, instance: &Instance) -> Result<Premise, SolveError> {
        let (locate, variables) = (|literal: &Literal| self.locate(literal), &instance.rule.variables);
        let mut members = None;
        let remark =
            match &condition.test {
                Test::Aggregate(aggregate) => {
                    let value = Aggregation::new(aggregate, condition.is_exact, &instance.bound(), &locate)
                        .value(&self.world(), &mut instance.values.clone())?;
                    let found = members.insert(self.members_of(aggregate, instance, value)?);
                    Some(value.map_or("its set is empty".to_owned(), |value| {
                        format!("its value is {value}{found}")
                    }))
                }
                Test::Conditional(conditional) => self.failing_case(conditional, instance)?.map(|case| {
                    let literal = conditional.alternatives[0][0].map_terms(&|term| case.term(term));
                    let text = literal.display(variables);
                    if literal.literal().is_some() {
                        return format!("`{text}` does not hold");
                    }
                    // Without a literal, only the condition shows the case.
                    let condition = conditional
                        .condition
                        .iter()
                        .map(|it| it.map_terms(&|term| case.term(term)))
                        .collect_vec();
                    format!("`{}` holds, but not `{text}`", conjunction_text(&condition, variables))
                }),
                Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => None,
            };
        let condition = condition.map_terms(&|term| instance.term(term));
        let literal = condition.literal().map(|it| (it.clone(), condition.is_negated()));
        Ok(Premise {
            text: condition.display(&instance.rule.variables),
            literal,
            step: None,
            remark,
            members,
        })
    }

    fn members_of(
        &self,
        aggregate: &Aggregate,
        instance: &Instance,
        value: Option<Value>,
    ) -> Result<Members, SolveError> {
        let (mut members, mut by_length) = (Members::default(), Vec::<Table>::new());
        let mut extreme =
            value.filter(|_| matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max));
        for element in &aggregate.elements {
            by_length.extend((by_length.len()..=element.tuple.len()).map(Table::new));
            self.search(
                &narrowing_order(&element.body, &instance.bound(), &|_| 0),
                instance.clone(),
                |values| {
                    let tuple = element.tuple.iter().filter_map(|it| it.value(values)).collect_vec();
                    if !by_length[element.tuple.len()].insert(&tuple).1 {
                        return Ok(ControlFlow::Continue(()));
                    }
                    members.count += 1;
                    let text = || match (aggregate.style, &tuple[..]) {
                        (AggregateStyle::Cardinality, _) => {
                            let found = instance.with_values(values);
                            element.body[0]
                                .map_terms(&|term| found.term(term))
                                .display(&instance.rule.variables)
                        }
                        (_, [only]) => only.to_string(),
                        _ => format!("({})", tuple.iter().format(",")),
                    };
                    if extreme.take_if(|it| tuple.first() == Some(it)).is_some() {
                        members.first.insert(0, text());
                        members.first.truncate(NAMED);
                    } else if members.first.len() < NAMED {
                        members.first.push(text());
                    }
                    Ok(ControlFlow::Continue(()))
                },
            )?;
        }
        Ok(members)
    }
}
