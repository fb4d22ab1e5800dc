//! Writes values as users write them. Like all about values, it does not recurse.

use std::collections::BTreeSet;
use std::fmt::{self, Debug, Display, Write};

use parking_lot::RwLock;

use crate::value::{Value, ValueKind};

/// The strings with a backslash that an `asp` file has had. There a backslash is doubled, and in `dlv` it is not.
static ESCAPED: RwLock<BTreeSet<&str>> = RwLock::new(BTreeSet::new());

pub(crate) fn is_tuple(name: &str) -> bool {
    matches!(name, "" | "-")
}

impl Value {
    /// A string that is printed as the `asp` dialect reads it.
    pub fn text_with_escapes(content: &str) -> Value {
        let value = Value::new(ValueKind::Text(content));
        if let ValueKind::Text(kept) = value.kind()
            && kept.contains('\\')
        {
            ESCAPED.write().insert(kept);
        }
        value
    }

    /// Appends them with commas between. `start` appends a value without its own arguments.
    #[inline]
    pub fn write_list(text: &mut String, values: &[Value], start: impl Fn(&mut String, ValueKind)) {
        let (mut rest, mut outer, mut is_first) = (values, Vec::new(), true);
        loop {
            let Some((value, later)) = rest.split_first() else {
                let Some((resumed, closing)) = outer.pop() else { return };
                text.push_str(closing);
                rest = resumed;
                continue;
            };
            text.extend((!is_first).then_some(','));
            let kind = value.kind();
            start(text, kind);
            (rest, is_first) = (later, false);
            if let ValueKind::Function(name, arguments) = kind {
                text.push('(');
                outer.push((later, if arguments.len() == 1 && is_tuple(name) { ",)" } else { ")" }));
                (rest, is_first) = (arguments, true);
            }
        }
    }
}

impl ValueKind<'_> {
    /// Appends it as the user writes it, up to its arguments.
    #[inline]
    pub fn write_start(text: &mut String, kind: ValueKind) {
        match kind {
            ValueKind::Int(value) => text.push_str(itoa::Buffer::new().format(value)),
            ValueKind::Constant(name) if is_tuple(name) => text.extend([name, "()"]),
            ValueKind::Constant(name) | ValueKind::Function(name, _) => text.push_str(name),
            ValueKind::Text(content) => write_string(text, content),
            ValueKind::Infimum => text.push_str("#inf"),
            ValueKind::Supremum => text.push_str("#sup"),
        }
    }
}

fn write_string(text: &mut String, content: &str) {
    let is_unspeakable = |c: char| c == '"' || (c.is_control() && c != '\t');
    let has_escapes =
        content.contains(is_unspeakable) || (content.contains('\\') && ESCAPED.read().contains(content));
    if !has_escapes {
        return text.extend(["\"", content, "\""]);
    }
    text.push('"');
    for character in content.chars() {
        let _ = match character {
            '"' | '\\' | '\n' => write!(text, "{}", character.escape_default()),
            _ if is_unspeakable(character) => write!(text, "{}", character.escape_unicode()),
            _ => text.write_char(character),
        };
    }
    text.push('"');
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        Value::write_list(&mut text, &[*self], ValueKind::write_start);
        f.write_str(&text)
    }
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
