//! Adds to the text of a manifest, and leaves its comments and its layout.

use dlpi_syntax::Dialect;
use toml_edit::{Array, DocumentMut, Item, Table, value};

/// Nothing if the text is not well formed.
fn edited(text: &str, edit: impl FnOnce(&mut DocumentMut) -> Option<()>) -> Option<String> {
    let mut document: DocumentMut = text.parse().ok()?;
    edit(&mut document)?;
    let written = document.to_string();
    Some(if text.contains("\r\n") { written.replace("\r\n", "\n").replace('\n', "\r\n") } else { written })
}

pub fn with_dialect(text: &str, dialect: Dialect) -> Option<String> {
    edited(text, |document| {
        document["dialect"] = value(dialect.name());
        Some(())
    })
}

pub fn with_base(text: &str, name: &str, files: &[String]) -> Option<String> {
    edited(text, |document| {
        let (mut base, mut heading) = (Table::new(), Table::new());
        base["files"] = value(Array::from_iter(files));
        heading.set_implicit(true);
        let bases = document.entry("bases").or_insert(Item::Table(heading));
        let base = if bases.is_inline_table() { value(base.into_inline_table()) } else { Item::Table(base) };
        bases.as_table_like_mut()?.insert(name, base);
        Some(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_there_stays_and_names_stay_text() {
        let text = "# Ours.\r\n[bases.small]\r\nfiles = ['a.lp'] # Tiny.\r\n";
        let text = with_base(&with_dialect(text, Dialect::Asp).unwrap(), "b\"]ig", &["x y\".lp".to_owned()]);
        assert_eq!(
            text.unwrap().replace("\r\n", "/"),
            r#"dialect = "asp"/# Ours./[bases.small]/files = ['a.lp'] # Tiny.//[bases.'b"]ig']/files = ['x y".lp']/"#
        );
        assert_eq!(with_dialect("[", Dialect::Asp), None);
    }
}
