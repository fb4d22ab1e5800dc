//! Writes values as users write them. Like all about values, it does not recurse.

use std::fmt::{self, Debug, Display, Write};

use rustc_hash::FxHashMap;

use crate::value::{Backslashes, Value, ValueKind, needs_an_escape};

pub(crate) fn is_tuple(name: &str) -> bool {
    matches!(name, "" | "-")
}

impl Value {
    /// The same term for a knowledge base that prints so.
    pub fn respelled(self, backslashes: Backslashes) -> Value {
        let differs = |value: &Value| value.backslashes().is_some_and(|it| it != backslashes);
        if !differs(&self) {
            return self;
        }
        let (mut pending, mut done) = (vec![self], FxHashMap::<Value, Value>::default());
        while let Some(&value) = pending.last() {
            let (kind, waiting) = (value.kind(), pending.len());
            pending.extend(kind.arguments().iter().filter(|it| differs(it) && !done.contains_key(it)));
            if pending.len() > waiting {
                continue;
            }
            let new = if let ValueKind::Function(name, old) = kind {
                let arguments: Vec<Value> = old.iter().map(|it| *done.get(it).unwrap_or(it)).collect();
                Value::new(ValueKind::Function(name, &arguments))
            } else if let ValueKind::Text(content) = kind {
                Value::text(content, backslashes)
            } else {
                value
            };
            done.insert(value, new);
            pending.pop();
        }
        done[&self]
    }

    /// Appends them with commas between. `start` appends a value without its own arguments.
    #[inline]
    pub fn write_list(text: &mut String, values: &[Value], start: impl Fn(&mut String, Value)) {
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
            start(text, *value);
            (rest, is_first) = (later, false);
            if let ValueKind::Function(name, arguments) = kind {
                text.push('(');
                outer.push((later, if arguments.len() == 1 && is_tuple(name) { ",)" } else { ")" }));
                (rest, is_first) = (arguments, true);
            }
        }
    }

    /// Appends it as the user writes it, up to its arguments.
    #[inline]
    pub fn write_start(text: &mut String, value: Value) {
        match value.kind() {
            ValueKind::Int(value) => text.push_str(itoa::Buffer::new().format(value)),
            ValueKind::Constant(name) if is_tuple(name) => text.extend([name, "()"]),
            ValueKind::Constant(name) | ValueKind::Function(name, _) => text.push_str(name),
            ValueKind::Text(content) => write_string(text, content, value.backslashes()),
            ValueKind::Infimum => text.push_str("#inf"),
            ValueKind::Supremum => text.push_str("#sup"),
        }
    }
}

fn write_string(text: &mut String, content: &str, backslashes: Option<Backslashes>) {
    if backslashes != Some(Backslashes::Doubled) && !content.contains(needs_an_escape) {
        return text.extend(["\"", content, "\""]);
    }
    text.push('"');
    for character in content.chars() {
        let _ = match character {
            '"' | '\\' | '\n' => write!(text, "{}", character.escape_default()),
            _ if needs_an_escape(character) => write!(text, "{}", character.escape_unicode()),
            _ => text.write_char(character),
        };
    }
    text.push('"');
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        Value::write_list(&mut text, &[*self], Value::write_start);
        f.write_str(&text)
    }
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
