//! What a term can come to, in terms of the columns of the input.

use std::collections::BTreeSet;

use dlpi_model::{Term, Value};

/// Of one set. Beyond these, it only knows that there are more.
pub(super) const MOST_VALUES: usize = 2_000;
const MOST_FORMULAS: usize = 300;
const LONGEST_FORMULA: usize = 40;

/// What is known of the rows that the cells of a formula stand in, as far as their inputs have several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Owner {
    /// One row, whose key is this variable, or the argument at this place.
    Key(u32),
    /// One row, from which this variable has its value.
    Through(u32),
    /// One row.
    Alone,
    Several,
    /// No input with several rows bears on it.
    Nobody,
}

impl Owner {
    /// Of two formulas together.
    pub fn with(self, other: Owner) -> Owner {
        match (self, other) {
            (Owner::Nobody, own) | (own, Owner::Nobody) => own,
            (Owner::Key(_) | Owner::Through(_), _) if self == other => self,
            _ => Owner::Several,
        }
    }

    /// With other numbers, or where `renumber` has none, without.
    pub fn moved(self, renumber: impl Fn(Owner) -> Option<Owner>) -> Owner {
        if matches!(self, Owner::Key(_) | Owner::Through(_)) {
            renumber(self).unwrap_or(Owner::Alone)
        } else {
            self
        }
    }
}

/// Each variable of its term is the column with that number.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Formula {
    pub term: Term,
    pub owner: Owner,
}

/// With each as often as it occurs.
pub(super) fn columns_in(term: &Term) -> Vec<usize> {
    let mut columns = Vec::new();
    term.for_each_variable(&mut |it| columns.push(it));
    columns
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Shapes {
    pub values: BTreeSet<Value>,
    pub formulas: BTreeSet<Formula>,
    /// It can come to more than those.
    pub is_partial: bool,
    /// The columns on which that rest depends.
    pub lost: BTreeSet<usize>,
}

impl Shapes {
    pub fn of(values: impl IntoIterator<Item = Value>) -> Shapes {
        let mut shapes = Shapes::default();
        values.into_iter().for_each(|it| shapes.insert(it.into(), Owner::Nobody));
        shapes
    }

    /// Any value that follows from these.
    pub fn unknown<'a>(sources: impl IntoIterator<Item = &'a Shapes>) -> Shapes {
        Shapes {
            is_partial: true,
            lost: sources.into_iter().flat_map(Shapes::columns).collect(),
            ..Shapes::default()
        }
    }

    pub fn insert(&mut self, term: Term, owner: Owner) {
        if let Some(value) = term.as_value() {
            if self.values.len() < MOST_VALUES {
                self.values.insert(value);
            }
            return self.is_partial |= !self.values.contains(&value);
        }
        let (formula, mut length) = (Formula { term, owner }, 0);
        formula.term.for_each_leaf(&mut |_| length += 1);
        if self.formulas.len() < MOST_FORMULAS && length <= LONGEST_FORMULA {
            self.formulas.insert(formula);
        } else if !self.formulas.contains(&formula) {
            self.is_partial = true;
            self.lost.extend(columns_in(&formula.term));
        }
    }

    pub fn add(&mut self, other: &Shapes) {
        other.members().for_each(|(term, owner)| self.insert(term, owner));
        self.is_partial |= other.is_partial;
        self.lost.extend(&other.lost);
    }

    pub fn members(&self) -> impl Iterator<Item = (Term, Owner)> + Clone {
        let values = self.values.iter().map(|it| (Term::from(*it), Owner::Nobody));
        values.chain(self.formulas.iter().map(|it| (it.term.clone(), it.owner)))
    }

    pub fn len(&self) -> usize {
        self.values.len() + self.formulas.len()
    }

    /// All on which it depends.
    pub fn columns(&self) -> BTreeSet<usize> {
        self.formulas.iter().flat_map(|it| columns_in(&it.term)).chain(self.lost.iter().copied()).collect()
    }

    /// Whether its values are all that it can come to.
    pub fn is_listed(&self) -> bool {
        self.formulas.is_empty() && !self.is_partial
    }

    pub fn with_owners(&self, change: impl Fn(Owner) -> Owner) -> Shapes {
        let formulas =
            self.formulas.iter().map(|it| Formula { term: it.term.clone(), owner: change(it.owner) });
        Shapes { values: self.values.clone(), formulas: formulas.collect(), lost: self.lost.clone(), ..*self }
    }

    /// The arguments at a place of those that are this function.
    pub fn inside(&self, name: &str, arity: usize, at: usize) -> Shapes {
        let mut inner = Shapes { is_partial: self.is_partial, lost: self.lost.clone(), ..Shapes::default() };
        for (term, owner) in self.members() {
            if let Some((_, arguments)) = term.as_function().filter(|it| it.0 == name && it.1.len() == arity)
            {
                inner.insert(arguments[at].clone(), owner);
            }
        }
        inner
    }
}
