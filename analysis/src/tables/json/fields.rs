//! The parts of a JSON text, as they are written.

use std::borrow::Cow;
use std::fmt;

use dlpi_model::Number;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

#[derive(Deserialize)]
pub struct JsonText<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// An object with its values as they are written, so that no number is rounded.
pub struct Fields<'a>(pub Vec<(JsonText<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Of a value that is neither a list nor an object.
pub fn cell(raw: &str, is_exact: bool) -> Result<Cow<'_, str>, &'static str> {
    Ok(match raw.as_bytes()[0] {
        b'"' if !raw.contains('\\') => raw[1..raw.len() - 1].into(),
        b'"' => {
            serde_json::from_str::<JsonText>(raw)
                .ok()
                .filter(|it| !it.0.contains('\0'))
                .ok_or("it holds an escape that is no character of a text")?
                .0
        }
        b'n' => "".into(),
        b'-' | b'0'..=b'9' if is_exact && raw.contains(['e', 'E']) => {
            Number::parse(raw).map_err(|_| "it has more digits than a number may")?.to_string().into()
        }
        b'-' | b'0'..=b'9' if raw.contains(['e', 'E']) => {
            raw.parse::<f64>().map_or(raw.into(), |it| it.to_string().into())
        }
        _ => raw.into(),
    })
}
