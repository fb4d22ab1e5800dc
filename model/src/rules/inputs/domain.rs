//! The values that a column of an input takes.

use std::fmt::{self, Display};

use itertools::Itertools;

use crate::operations::operand::Sort;
use crate::rules::term::Term;
use crate::values::date::Date;
use crate::values::value::Value;

/// Of a list, in a message.
const VALUES_NAMED: usize = 10;

/// The types whose values are ordered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Measure {
    Int,
    /// With the number of places.
    Decimal(usize),
    Number,
    Date,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Quantities {
    pub measure: Measure,
    /// The least and the greatest.
    pub range: Option<[Term; 2]>,
    /// It is declared in the `dlpi` dialect. Otherwise decimals and dates are integers, as in a table.
    pub is_exact: bool,
    /// It is not declared in `dlv`, which has no negative integers.
    pub is_signed: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Domain {
    /// Any name or string.
    Words,
    Strings,
    List(Box<[Term]>),
    Ordered(Quantities),
}

impl Quantities {
    pub fn ends(&self) -> Option<[Value; 2]> {
        let [low, high] = self.range.as_ref()?;
        Some([low.as_value()?, high.as_value()?])
    }

    /// Whatever the range.
    pub fn has_type(&self, value: Value) -> bool {
        let places = || value.as_number()?.places();
        match (self.measure, self.is_exact) {
            (Measure::Date, true) => value.as_date().is_some(),
            (Measure::Date, false) => value.as_int().is_some_and(|it| {
                it > 0 && Date::new(it / 10_000, (it / 100 % 100) as u32, (it % 100) as u32).is_some()
            }),
            (Measure::Number, _) => value.as_number().is_some(),
            (Measure::Int, true) => places() == Some(0),
            (Measure::Decimal(most), true) => places().is_some_and(|it| it <= most),
            (Measure::Int | Measure::Decimal(_), false) => {
                value.as_int().is_some_and(|it| it >= 0 || self.is_signed)
            }
        }
    }

    /// "a whole number".
    pub fn noun(&self) -> String {
        match (self.measure, self.is_exact) {
            (Measure::Int | Measure::Decimal(0), _) => "a whole number".to_owned(),
            (Measure::Decimal(1), true) => "a number with at most 1 decimal place".to_owned(),
            (Measure::Decimal(places), true) => format!("a number with at most {places} decimal places"),
            (Measure::Decimal(places), false) => format!("an amount times {}", 10_u64.pow(places as u32)),
            (Measure::Number, _) => "a number".to_owned(),
            (Measure::Date, true) => "a date".to_owned(),
            (Measure::Date, false) => "a date as YYYYMMDD".to_owned(),
        }
    }
}

impl Domain {
    pub fn admits(&self, value: Value) -> bool {
        match self {
            Domain::Words => matches!(Sort::of(value), Some(Sort::Name | Sort::Text)),
            Domain::Strings => Sort::of(value) == Some(Sort::Text),
            Domain::List(all) => all.iter().any(|it| it.as_value() == Some(value)),
            Domain::Ordered(it) => {
                it.has_type(value) && it.ends().is_none_or(|[low, high]| (low..=high).contains(&value))
            }
        }
    }

    /// The kinds of its values.
    pub fn sorts(&self) -> Vec<Sort> {
        match self {
            Domain::Words => vec![Sort::Name, Sort::Text],
            Domain::Strings => vec![Sort::Text],
            Domain::List(all) => all.iter().filter_map(|it| Sort::of(it.as_value()?)).unique().collect(),
            Domain::Ordered(it) if it.is_exact && it.measure == Measure::Date => vec![Sort::Date],
            Domain::Ordered(_) => vec![Sort::Number],
        }
    }

    /// What it takes, in words: "a whole number from 16 to 99".
    pub fn description(&self) -> String {
        self.description_with(|it| format!("`{it}`"))
    }

    /// The same, with another way to set a listed value.
    pub fn description_with(&self, code: impl Fn(String) -> String) -> String {
        match self {
            Domain::Words => "a name or a string".to_owned(),
            Domain::Strings => "a string".to_owned(),
            Domain::List(all) => {
                let mut named =
                    all.iter().take(VALUES_NAMED).map(|it| code(it.display(&[]).to_string())).collect_vec();
                named.extend(
                    (all.len() > VALUES_NAMED).then(|| format!("one of {} more", all.len() - VALUES_NAMED)),
                );
                let last = named.pop().unwrap_or_default();
                if named.is_empty() { last } else { format!("{} or {last}", named.join(", ")) }
            }
            Domain::Ordered(it) => match &it.range {
                Some([low, high]) => {
                    format!("{} from {} to {}", it.noun(), low.display(&[]), high.display(&[]))
                }
                None => it.noun(),
            },
        }
    }

    /// Those that are written in it.
    pub fn terms(&self) -> &[Term] {
        match self {
            Domain::List(all) => all,
            Domain::Ordered(Quantities { range: Some(ends), .. }) => ends,
            Domain::Words | Domain::Strings | Domain::Ordered(_) => &[],
        }
    }

    pub(super) fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Domain {
        match self {
            Domain::List(all) => Domain::List(all.iter().map(change).collect()),
            Domain::Ordered(it) => Domain::Ordered(Quantities {
                range: it.range.as_ref().map(|it| it.each_ref().map(change)),
                ..*it
            }),
            Domain::Words | Domain::Strings => self.clone(),
        }
    }
}

/// As it is declared.
impl Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let terms = self.terms().iter().map(|it| it.display(&[]));
        let measure = match self {
            Domain::Words => return Ok(()),
            Domain::Strings => return f.write_str("string"),
            Domain::List(_) => return write!(f, "{}", terms.format(" | ")),
            Domain::Ordered(it) => match it.measure {
                Measure::Int if it.range.is_some() => None,
                Measure::Int => Some("int".to_owned()),
                Measure::Decimal(places) => Some(format!("decimal({places})")),
                Measure::Number => Some("number".to_owned()),
                Measure::Date => Some("date".to_owned()),
            },
        };
        let range = Some(terms.format("..").to_string()).filter(|it| !it.is_empty());
        write!(f, "{}", measure.into_iter().chain(range).format(" "))
    }
}
