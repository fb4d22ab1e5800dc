//! A rule with values for some or all of its variables.

use std::fmt::{self, Display};
use std::ops::Deref;
use std::sync::Arc;

use dlpi_model::{BuiltinKind, Condition, Held, Literal, RowPlace, Rule, Term, Value};
use itertools::Itertools;

use crate::join::world::Bindings;

#[derive(Debug, Clone)]
pub struct Instance {
    pub(crate) rule: Arc<Rule>,
    pub(crate) values: Vec<Option<Value>>,
    /// The head literal that it is about, whose conditions count beside the body.
    pub(crate) head: Option<usize>,
    /// The literals of a head with conditions, once they are known.
    pub(crate) offered: Option<Vec<Literal>>,
}

impl Instance {
    pub(crate) fn with_values(&self, values: &Bindings) -> Instance {
        Instance { rule: self.rule.clone(), values: values.to_vec(), head: self.head, offered: None }
    }

    pub(crate) fn blank(rule: &Arc<Rule>) -> Instance {
        Instance { rule: rule.clone(), values: vec![None; rule.variables.len()], head: None, offered: None }
    }

    /// With the values that turn a literal of its head into this row, or into one that starts so.
    pub(crate) fn with_head(rule: &Arc<Rule>, head: usize, row: &[Value]) -> Option<Instance> {
        let mut start = Instance { head: Some(head), ..Instance::blank(rule) };
        Term::bind_all(&rule.heads()[head].arguments[..row.len()], row, &mut start.values).then_some(start)
    }

    /// With the values that its head literal needs for the ground arguments of another.
    pub(crate) fn narrowed_to(mut self, literal: &Literal) -> Option<Instance> {
        let mut pairs = self.rule.heads()[self.head?].arguments.iter().zip(&literal.arguments);
        let fits = pairs.all(|(own, other)| other.as_value().is_none_or(|it| own.bind(it, &mut self.values)));
        fits.then_some(self)
    }

    pub(crate) fn term(&self, term: &Term) -> Term {
        term.substitute(&|part| {
            if let Term::Variable(index) = part { self.values[*index as usize].map(Term::from) } else { None }
        })
    }

    pub(crate) fn literal(&self, literal: &Literal) -> Literal {
        Literal { span: Default::default(), ..literal.map_terms(&|term| self.term(term)) }
    }

    /// Its head, with the values filled in.
    pub fn heads(&self) -> impl Iterator<Item = Literal> {
        self.offered
            .clone()
            .unwrap_or_else(|| self.rule.heads().iter().map(|literal| self.literal(literal)).collect())
            .into_iter()
    }

    /// For an instance of an `#import`.
    pub fn row(&self) -> Option<RowPlace> {
        self.rule.imported()?.place_of(&self.rule.heads()[0].values(&self.values)?)
    }

    /// Those of the body, and those of the head literal that it is about. `rule` is its own.
    pub(crate) fn conditions<'r>(&self, rule: &'r Rule) -> impl Iterator<Item = &'r Condition> + use<'r> {
        rule.body.iter().chain(self.head.into_iter().flat_map(|index| rule.head_conditions(index)))
    }

    /// The same instance, about another head literal.
    pub(crate) fn about(&self, head: usize) -> Instance {
        let global = self
            .values
            .iter()
            .zip(&self.rule.variables)
            .map(|(value, variable)| value.filter(|_| !variable.local));
        Instance { values: global.collect(), head: Some(head), ..Instance::blank(&self.rule) }
    }

    pub(crate) fn bound(&self) -> Vec<bool> {
        self.values.iter().map(Option::is_some).collect()
    }
}

/// What tells it from the others of its rule: "X = a", and the head where an interval may give several.
impl Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(row) = self.row() {
            return write!(f, "{} ({row})", self.literal(&self.rule.heads()[0]));
        }
        let named =
            self.rule.variables.iter().zip(&self.values).filter(|(it, _)| !it.is_implied && it.name != "_");
        let named =
            named.filter_map(|(it, value)| Some(format!("{} = {}", it.name, (*value)?))).collect_vec();
        let has_interval = self
            .rule
            .body
            .iter()
            .any(|it| it.is_implied && it.builtin().is_some_and(|it| it.kind == BuiltinKind::Range));
        let open = self.rule.heads().iter().filter(|literal| {
            (named.is_empty() || has_interval) && !literal.is_ground() && self.rule.imported().is_none()
        });
        let head = open.map(|literal| self.literal(literal)).find(|it| {
            it.is_ground()
                || (named.is_empty()
                    && self.rule.offering().is_none()
                    && self.values.iter().any(Option::is_some))
        });
        f.write_str(
            &named.into_iter().chain(head.map(|it| it.display(&self.rule.variables).to_string())).join(", "),
        )
    }
}

/// An instance that outlives the scope in which it was found.
#[derive(Debug)]
pub struct HeldInstance {
    instance: Instance,
    _values: Vec<Held>,
}

impl From<Instance> for HeldInstance {
    fn from(instance: Instance) -> HeldInstance {
        HeldInstance {
            _values: instance.values.iter().flatten().copied().map(Held::from).collect(),
            instance,
        }
    }
}

impl Deref for HeldInstance {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        &self.instance
    }
}
