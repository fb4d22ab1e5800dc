//! An input, and what its rows must be like.

use std::fmt::{self, Display};

use itertools::Itertools;

use super::domain::Domain;
use crate::operations::operand::Operand;
use crate::rules::literal::{Literal, Signature};
use crate::rules::origin::Span;
use crate::rules::term::{Name, Term};
use crate::values::value::Value;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct InputColumn {
    pub name: Name,
    pub is_key: bool,
    pub domain: Domain,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Declaration {
    pub name: Name,
    /// It has exactly one row.
    pub is_one: bool,
    pub columns: Box<[InputColumn]>,
    /// Of the predicate with its columns.
    pub span: Span,
}

impl Declaration {
    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.columns.len(), negative: false }
    }

    pub fn is_of(&self, literal: &Literal) -> bool {
        literal.signature_key() == (&self.name, self.columns.len(), false)
    }

    pub fn fact(&self, row: &[Value]) -> Literal {
        Literal::new(self.name.clone(), row.iter().copied().map(Term::from).collect_vec())
    }

    /// The columns in which no two rows agree, of which a `one` has none. Nothing if any rows go together.
    pub fn key(&self) -> Option<Vec<usize>> {
        let key = self.columns.iter().positions(|it| it.is_key && !self.is_one).collect_vec();
        (self.is_one || !key.is_empty()).then_some(key)
    }

    /// The first column whose value it does not take.
    pub fn misfit(&self, row: &[Value]) -> Option<usize> {
        self.columns.iter().zip(row).position(|(column, value)| !column.domain.admits(*value))
    }

    /// "the column `age` of `staff` takes a whole number from 16 to 99".
    pub fn demand(&self, column: usize) -> String {
        let InputColumn { name, domain, .. } = &self.columns[column];
        format!("the column `{name}` of `{}` takes {}", self.name, domain.description())
    }

    /// "the input `age` has 1 column (`years`)".
    pub fn layout(&self) -> String {
        let names = self.columns.iter().map(|it| format!("`{}`", it.name)).join(", ");
        match self.columns.len() {
            0 => format!("the input `{}` has no columns", self.name),
            1 => format!("the input `{}` has 1 column ({names})", self.name),
            count => format!("the input `{}` has {count} columns ({names})", self.name),
        }
    }

    pub fn refusal(&self, column: usize, value: Value) -> String {
        format!("{}, not `{}`", self.demand(column), Operand::from(value))
    }

    /// Why a row cannot stand beside another with the same key.
    pub fn clash(&self, row: &[Value]) -> String {
        let key = self.key().unwrap_or_default();
        let mut cells =
            key.iter().map(|at| format!("`{}` is `{}`", self.columns[*at].name, Operand::from(row[*at])));
        match key.is_empty() {
            true => format!("`{}` takes exactly one row, and has two", self.name),
            false => format!("`{}` has two rows whose key {}", self.name, cells.join(" and ")),
        }
    }

    /// What is wrong with rows that are given together.
    pub fn check<'a>(&self, rows: impl Iterator<Item = &'a [Value]> + Clone) -> Result<(), String> {
        if let Some((row, column)) = rows.clone().find_map(|row| Some((row, self.misfit(row)?))) {
            return Err(self.refusal(column, row[column]));
        }
        let Some(key) = self.key() else { return Ok(()) };
        let mut clashing = rows.unique().duplicates_by(|row| key.iter().map(|at| row[*at]).collect_vec());
        clashing.next().map_or(Ok(()), |row| Err(self.clash(row)))
    }

    pub(crate) fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Declaration {
        let column = |it: &InputColumn| InputColumn {
            name: it.name.clone(),
            domain: it.domain.map_terms(change),
            ..*it
        };
        Declaration { name: self.name.clone(), columns: self.columns.iter().map(column).collect(), ..*self }
    }
}

impl Display for InputColumn {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.is_key { "key " } else { "" }, self.name)?;
        if self.domain == Domain::Words { Ok(()) } else { write!(f, ": {}", self.domain) }
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#input {}{}", if self.is_one { "one " } else { "" }, self.name)?;
        if self.columns.is_empty() {
            f.write_str(".")
        } else {
            write!(f, "({}).", self.columns.iter().format(", "))
        }
    }
}
