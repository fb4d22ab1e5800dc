//! Splits text into tokens. No token depends on those before it, so lexing can restart at any of them.

use crate::SyntaxKind::{self, *};
use crate::dialect::Dialect;

/// The kind and length of the token that starts `text`.
pub(crate) fn first_token(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    let Some(first) = text.chars().next() else { return (Eof, 0) };
    let width = first.len_utf8();
    let run = |keep: fn(char) -> bool| run_end(text, width, keep);
    let second = text.as_bytes().get(width).copied();
    let kind = match (first, second) {
        ('%', Some(b'*')) if dialect.has_asp() => return block_comment(text),
        ('%', _) => return (Comment, run(|c| !is_line_break(c))),
        ('"', _) => return string(text, dialect),
        ('“' | '”' | '„' | '‘' | '’' | '\'' | '«', _) => return misquoted_string(text, first),
        ('0'..='9', _) if dialect.is_exact() && starts_with_date(text) => return (Date, DATE_FORM.len()),
        ('0'..='9', _) => return number(text),
        ('#', _) if run(is_name_part) > 1 => {
            return match &text[..run(is_name_part)] {
                "#script" => (Script, text.find("#end").map_or(text.len(), |at| at + "#end".len())),
                "#sum" if text.starts_with("#sum+") => (HashWord, "#sum+".len()),
                word => (HashWord, word.len()),
            };
        }
        ('_', _) if run(is_name_part) == 1 => Underscore,
        ('_', _) if dialect.has_asp() && looks_like_a_constant(text) => {
            return (Name, run(is_name_part));
        }
        ('_', _) => return (Variable, run(is_name_part)),
        (':', Some(b'-')) => return (If, 2),
        (':', Some(b'~')) => return (WeakIf, 2),
        (':', _) if text.starts_with(":−") => return (If, ":−".len()),
        ('.', Some(b'.')) => return (DotDot, 2),
        ('=', Some(b'=')) => return (Eq, 2),
        ('!', Some(b'=')) | ('<', Some(b'>')) => return (Ne, 2),
        ('<', Some(b'=')) => return (Le, 2),
        ('>', Some(b'=')) => return (Ge, 2),
        ('*', Some(b'*')) => return (Power, 2),
        ('.', _) => Dot,
        ('!', _) => Bang,
        ('?', _) => Question,
        (',', _) => Comma,
        (':', _) => Colon,
        ('(', _) => LParen,
        (')', _) => RParen,
        ('{', _) => LBrace,
        ('}', _) => RBrace,
        ('[', _) => LBracket,
        (']', _) => RBracket,
        ('∨', _) => Or,
        ('|', _) => Bar,
        (';', _) => Semicolon,
        ('@', _) => At,
        ('\\', _) => Backslash,
        ('←', _) => If,
        ('-' | '−', _) => Minus,
        ('~' | '¬', _) => Neg,
        ('&', _) => Ampersand,
        ('^', _) => Caret,
        ('+', _) => Plus,
        ('*', _) => Star,
        ('/', _) => Slash,
        ('=', _) => Eq,
        ('≠', _) => Ne,
        ('<', _) => Lt,
        ('≤', _) => Le,
        ('>', _) => Gt,
        ('≥', _) => Ge,
        _ if is_blank(first) => return (Whitespace, run(is_blank)),
        _ if first.is_alphabetic() => {
            let length = run(is_name_part);
            let kind = match &text[..length] {
                "not" => Not,
                _ if first.is_uppercase() => Variable,
                _ => Name,
            };
            return (kind, length);
        }
        _ => Unknown,
    };
    (kind, width)
}

fn run_end(text: &str, from: usize, keep: impl Fn(char) -> bool) -> usize {
    text[from..].find(|c| !keep(c)).map_or(text.len(), |length| from + length)
}

/// The base of an integer, and its digits.
pub fn radix(integer: &str) -> (u32, &str) {
    let prefixed = [(16, "0x"), (8, "0o"), (2, "0b")].into_iter().find_map(|(radix, prefix)| {
        Some((radix, integer.strip_prefix(prefix).filter(|it| it.starts_with(|c: char| c.is_digit(radix)))?))
    });
    prefixed.unwrap_or((10, integer))
}

const DATE_FORM: &[u8] = b"0000-00-00";

/// Whether the calendar has that day is a later question.
pub(crate) fn starts_with_date(text: &str) -> bool {
    let fits = |(form, byte): (&u8, u8)| if *form == b'0' { byte.is_ascii_digit() } else { byte == *form };
    text.len() >= DATE_FORM.len()
        && DATE_FORM.iter().zip(text.bytes()).all(fits)
        && !text.as_bytes().get(DATE_FORM.len()).is_some_and(u8::is_ascii_digit)
}

fn number(text: &str) -> (SyntaxKind, usize) {
    if let (radix @ (2 | 8 | 16), _) = radix(text) {
        return (Int, run_end(text, "0x".len(), |c| c.is_digit(radix)));
    }
    let digits = run_end(text, 0, |c| c.is_ascii_digit());
    match text.as_bytes()[digits..] {
        [b'.', b'0'..=b'9', ..] => (Decimal, run_end(text, digits + 1, |c| c.is_ascii_digit())),
        _ => (Int, digits),
    }
}

fn string(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if !is_string_part(character) {
            return (UnclosedStr, at);
        } else if character == '"' && !is_escaped {
            return (Str, at + 1);
        }
        is_escaped = character == '\\' && !is_escaped && dialect.has_asp();
    }
    (UnclosedStr, text.len())
}

/// As in clingo they nest, and a `%` inside one hides the rest of its line.
fn block_comment(text: &str) -> (SyntaxKind, usize) {
    let (mut depth, mut end) = (1, 2);
    while let Some(at) = text[end..].find('%').map(|it| end + it) {
        if at > end && text[..at].ends_with('*') {
            (depth, end) = (depth - 1, at + 1);
            if depth == 0 {
                return (Comment, end);
            }
        } else if text[at..].starts_with("%*") {
            (depth, end) = (depth + 1, at + 2);
        } else {
            end = run_end(text, at, |c| !is_line_break(c));
        }
    }
    (UnclosedComment, text.len())
}

/// `_a` is a constant in `asp`, and a variable in `dlv`.
pub fn looks_like_a_constant(text: &str) -> bool {
    text.trim_start_matches('_').starts_with(char::is_lowercase)
}

fn misquoted_string(text: &str, opener: char) -> (SyntaxKind, usize) {
    let closers = match opener {
        '‘' | '’' | '\'' => "‘’'",
        _ => "“”»\"",
    };
    let end = run_end(text, opener.len_utf8(), |c| !closers.contains(c) && is_string_part(c));
    match text[end..].chars().next() {
        Some(closer) if closers.contains(closer) => (MisquotedStr, end + closer.len_utf8()),
        _ => (UnclosedStr, end),
    }
}

fn is_string_part(c: char) -> bool {
    c == '\t' || !c.is_control()
}

pub(crate) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// Includes what editors leave unseen: zero-width spaces, stray byte-order marks and the DOS end mark.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

fn is_name_part(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_alphanumeric() || c == '_' || c == '\''
    } else {
        c.is_alphabetic() || unicode_ident::is_xid_continue(c)
    }
}

fn is_one_token(text: &str, dialect: Dialect, kinds: &[SyntaxKind]) -> bool {
    let (kind, length) = first_token(text, dialect);
    length == text.len()
        && kinds.contains(&kind)
        && (dialect.has_asp() || kind == Str || !text.contains('\''))
}

pub fn is_constant_name(text: &str, dialect: Dialect) -> bool {
    is_one_token(text, dialect, &[Name])
}

pub fn is_variable_name(text: &str, dialect: Dialect) -> bool {
    is_one_token(text, dialect, &[Variable])
}

pub fn is_object_name(text: &str, dialect: Dialect) -> bool {
    is_one_token(text, dialect, &[Name, Variable])
}

/// `non` is left out: before `v` it would read as negation.
pub fn is_predicate_name(text: &str, dialect: Dialect) -> bool {
    text != "non" && is_one_token(text, dialect, &[Name, Variable, Str])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(mut text: &str) -> Vec<SyntaxKind> {
        let mut kinds = Vec::new();
        while !text.is_empty() {
            let (kind, length) = first_token(text, Dialect::Dlv);
            kinds.extend((kind != Whitespace).then_some(kind));
            text = &text[length..];
        }
        kinds
    }

    #[test]
    fn bang_is_told_from_not_equal() {
        assert_eq!(kinds("p!=q"), [Name, Ne, Name]);
        assert_eq!(kinds("p! q."), [Name, Bang, Name, Dot]);
    }

    #[test]
    fn symbols_from_a_paper() {
        assert_eq!(kinds("¬ ∨ ← ≠ ≤ ≥ −"), [Neg, Or, If, Ne, Le, Ge, Minus]);
    }

    #[test]
    fn names_hold_any_letter() {
        assert_eq!(kinds("zoe\u{308} Émile 猫 _x _"), [Name, Variable, Name, Variable, Underscore]);
    }

    #[test]
    fn strings_have_no_escapes() {
        assert_eq!(kinds(r#""a\" b"#), [Str, Name]);
    }

    #[test]
    fn a_range_is_not_a_decimal() {
        assert_eq!(kinds("1..5 1.5 1."), [Int, DotDot, Int, Decimal, Int, Dot]);
    }
}
