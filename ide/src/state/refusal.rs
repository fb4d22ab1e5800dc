//! Why a request has no answer.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    BadArguments(String),
    /// With words for the user.
    Failed(String),
    /// While it was being evaluated.
    TextChanged,
    /// One of dlpi's own, with the message of the panic if it was one.
    Fault(Option<String>),
}

impl Refusal {
    pub fn failed(message: impl Into<String>) -> Refusal {
        Refusal::Failed(message.into())
    }
}
