//! The kinds of values that a term can have.

use dlpi_model::Sort;

/// A bit for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Sorts(u8);

impl From<Sort> for Sorts {
    fn from(sort: Sort) -> Sorts {
        Sorts(1 << sort as u8)
    }
}

impl Sorts {
    pub const NONE: Sorts = Sorts(0);
    pub const ANY: Sorts = Sorts((1 << Sort::ALL.len()) - 1);

    pub fn with(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }

    pub fn contains(self, sort: Sort) -> bool {
        self.with(sort.into()) == self
    }

    /// In the order of terms.
    pub fn iter(self) -> impl Iterator<Item = Sort> + Clone {
        Sort::ALL.into_iter().filter(move |it| self.contains(*it))
    }
}
