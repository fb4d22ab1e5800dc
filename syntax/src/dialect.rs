//! The two dialects. One grammar reads both; what only `asp` has is an error in `dlv` that names it.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Dlv,
    Asp,
}

impl Dialect {
    pub const ALL: [Dialect; 2] = [Dialect::Dlv, Dialect::Asp];

    pub fn name(self) -> &'static str {
        if self == Dialect::Asp { "asp" } else { "dlv" }
    }

    pub fn named(name: &str) -> Option<Dialect> {
        Dialect::ALL.into_iter().find(|it| it.name() == name)
    }
}
