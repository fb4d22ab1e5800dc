//! The JSON that the command line and the server give. docs/command-line.md lists its fields.

mod checking;
mod deciding;
mod diffing;
mod explaining;
mod scope;
mod solving;
mod testing;
mod verifying;

use serde::Serialize;

pub use checking::DiagnosticJson;
pub use deciding::Counter;
pub use diffing::DiffJson;
pub use explaining::ExplanationJson;
pub use solving::ResultJson;
pub use testing::TestsJson;
pub use verifying::VerifiedJson;

pub fn value(data: &impl Serialize) -> serde_json::Value {
    serde_json::to_value(data).expect("all keys are strings")
}

/// With the fields of each object in alphabetical order.
pub fn text(data: &impl Serialize) -> String {
    value(data).to_string()
}
