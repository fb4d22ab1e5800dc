//! The names of the columns that a JSON text offers.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

const MOST_PATHS: usize = 200;

/// Notes each path as it is met, so that a text that is cut off gives those before the cut.
struct PathFinder<'a> {
    path: &'a str,
    found: &'a mut Vec<String>,
}

impl PathFinder<'_> {
    fn note<E: serde::de::Error>(self) -> Result<(), E> {
        if !self.path.is_empty() && !self.found.iter().any(|it| it == self.path) {
            self.found.push(self.path.to_owned());
        }
        if self.found.len() < MOST_PATHS { Ok(()) } else { Err(E::custom("enough")) }
    }
}

impl<'de> DeserializeSeed<'de> for PathFinder<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! note {
    ($($method:ident($($value:ty)?))*) => {$(
        fn $method<E: serde::de::Error>(self $(, _: $value)?) -> Result<(), E> {
            self.note()
        }
    )*};
}

impl<'de> Visitor<'de> for PathFinder<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    note! { visit_unit() visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str) }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        while elements.next_element_seed(PathFinder { path: self.path, found: self.found })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some(name) = fields.next_key::<String>()? {
            let path = if self.path.is_empty() { name } else { format!("{}.{name}", self.path) };
            fields.next_value_seed(PathFinder { path: &path, found: self.found })?;
        }
        Ok(())
    }
}

/// Such as `address.city`, in the order of the text, as far as that is sound.
pub fn paths(text: &str) -> Vec<String> {
    let (mut found, mut parser) = (Vec::new(), serde_json::Deserializer::from_str(text));
    while (PathFinder { path: "", found: &mut found }).deserialize(&mut parser).is_ok() {}
    found
}
