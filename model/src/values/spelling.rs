//! Writes values as users write them. Like all about values, it does not recurse.

use std::fmt::{self, Debug, Display, Write};

use rustc_hash::FxHashMap;

use super::store::Opened;
use super::value::{Backslashes, Value, ValueKind, needs_an_escape};

pub(crate) fn is_tuple(name: &str) -> bool {
    matches!(name, "" | "-")
}

impl Value {
    /// The same term for a knowledge base that prints so.
    pub fn respelled(self, backslashes: Backslashes) -> Value {
        let differs = |value: &Value| value.backslashes().is_some_and(|it| it != backslashes);
        if !Value::may_have_backslashes() || !differs(&self) {
            return self;
        }
        let (mut pending, mut done) = (vec![self], FxHashMap::<Value, Value>::default());
        while let Some(&value) = pending.last() {
            let opened = value.open();
            let (kind, waiting) = (opened.kind(), pending.len());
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
    pub fn write_list(text: &mut String, values: &[Value], start: impl Fn(&mut String, Value, ValueKind)) {
        // The functions that are being written, each with how many of its arguments are begun.
        let mut outer: Vec<(Opened, usize)> = Vec::new();
        for (at, &value) in values.iter().enumerate() {
            if at > 0 {
                text.push(',');
            }
            if let Some(number) = value.as_int() {
                start(text, value, ValueKind::Int(number));
                continue;
            }
            let mut next = Some(value);
            while let Some(value) = next.take() {
                let opened = value.open();
                start(text, value, opened.kind());
                if !opened.kind().arguments().is_empty() {
                    outer.push((opened, 0));
                }
                while next.is_none()
                    && let Some((function, begun)) = outer.last_mut()
                {
                    next = function.kind().arguments().get(*begun).copied();
                    if next.is_some() {
                        text.push(if *begun == 0 { '(' } else { ',' });
                        *begun += 1;
                    } else {
                        let is_lone =
                            matches!(function.kind(), ValueKind::Function(name, [_]) if is_tuple(name));
                        text.push_str(if is_lone { ",)" } else { ")" });
                        outer.pop();
                    }
                }
            }
        }
    }

    /// Appends it as the user writes it, up to its arguments.
    #[inline]
    pub fn write_start(text: &mut String, value: Value, kind: ValueKind) {
        match kind {
            ValueKind::Int(value) => text.push_str(itoa::Buffer::new().format(value)),
            ValueKind::Number(number) => text.push_str(&number.to_string()),
            ValueKind::Date(date) => text.push_str(&date.to_string()),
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
