//! Places as editors count them, and what marks them. They have the fields of the protocol's types.

use dlpi_analysis::Severity;
use serde::{Deserialize, Serialize};
use url::Url;

/// Both from 0. The character counts UTF-16 units, or bytes if the front end has asked for that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TextPosition {
    pub line: u32,
    pub character: u32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PositionRange {
    pub start: TextPosition,
    pub end: TextPosition,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Address {
    pub uri: Url,
    pub range: PositionRange,
}

/// A diagnostic, or a remark that stands among them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Marker {
    pub range: PositionRange,
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub related: Vec<(Address, String)>,
}

impl Marker {
    pub fn remark(range: PositionRange, code: &'static str, message: String) -> Marker {
        Marker { range, severity: Severity::Information, code, message, related: Vec::new() }
    }
}
