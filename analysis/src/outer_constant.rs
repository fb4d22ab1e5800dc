//! A constant that a flag, `dlpi.toml` or the library sets.

use dlpi_model::{Name, Term};
use dlpi_syntax::Dialect;

/// `7/2` depends on the dialect of the knowledge base, which is not known yet. So it has both readings, or why there is none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OuterConstant {
    pub name: Name,
    pub(crate) plain: Result<Term, String>,
    pub(crate) exact: Result<Term, String>,
}

impl OuterConstant {
    pub fn new(name: Name, value: Term) -> OuterConstant {
        let mut plain = Ok(value.clone());
        value.for_each_leaf(&mut |leaf| {
            if leaf.as_value().is_some_and(|it| it.needs_dlpi()) {
                plain = Err(Dialect::Dlpi.needed_by("fractions, large integers and dates"));
            }
        });
        OuterConstant { name, plain, exact: Ok(value) }
    }
}
