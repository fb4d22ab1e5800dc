//! Splits text into tokens. No token but blank space spans a line, so lexing can restart at any token.

use crate::SyntaxKind::{self, *};

/// The kind and length of the token that starts `text`.
pub(crate) fn first_token(text: &str) -> (SyntaxKind, usize) {
    let Some(first) = text.chars().next() else { return (Eof, 0) };
    let width = first.len_utf8();
    let run = |keep: fn(char) -> bool| run_end(text, width, keep);
    let second = text.as_bytes().get(width).copied();
    let kind = match (first, second) {
        ('%', _) => return (Comment, run(|c| !is_line_break(c))),
        ('"', _) => return string(text),
        ('“' | '”' | '„' | '‘' | '’' | '\'' | '«', _) => return misquoted_string(text, first),
        ('0'..='9', _) => return number(text),
        ('#', _) if run(is_name_part) > 1 => return (HashWord, run(is_name_part)),
        ('_', _) if run(is_name_part) == 1 => Underscore,
        ('_', _) => return (Variable, run(is_name_part)),
        (':', Some(b'-')) => return (If, 2),
        (':', Some(b'~')) => return (WeakIf, 2),
        (':', _) if text.starts_with(":−") => return (If, ":−".len()),
        ('.', Some(b'.')) => return (DotDot, 2),
        ('=', Some(b'=')) => return (Eq, 2),
        ('!', Some(b'=')) | ('<', Some(b'>')) => return (Ne, 2),
        ('<', Some(b'=')) => return (Le, 2),
        ('>', Some(b'=')) => return (Ge, 2),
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
        ('|' | ';' | '∨', _) => Or,
        ('←', _) => If,
        ('-' | '−', _) => Minus,
        ('~' | '¬', _) => Neg,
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

fn number(text: &str) -> (SyntaxKind, usize) {
    let digits = run_end(text, 0, |c| c.is_ascii_digit());
    match text.as_bytes()[digits..] {
        [b'.', b'0'..=b'9', ..] => (Decimal, run_end(text, digits + 1, |c| c.is_ascii_digit())),
        _ => (Int, digits),
    }
}

fn string(text: &str) -> (SyntaxKind, usize) {
    let end = run_end(text, 1, |c| c != '"' && is_string_part(c));
    if text[end..].starts_with('"') { (Str, end + 1) } else { (UnclosedStr, end) }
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
        c.is_ascii_alphanumeric() || c == '_'
    } else {
        c.is_alphabetic() || unicode_ident::is_xid_continue(c)
    }
}

fn is_one_token(text: &str, kinds: &[SyntaxKind]) -> bool {
    let (kind, length) = first_token(text);
    length == text.len() && kinds.contains(&kind)
}

pub fn is_constant_name(text: &str) -> bool {
    is_one_token(text, &[Name])
}

pub fn is_variable_name(text: &str) -> bool {
    is_one_token(text, &[Variable])
}

pub fn is_object_name(text: &str) -> bool {
    is_one_token(text, &[Name, Variable])
}

/// `non` is left out: before `v` it would read as negation.
pub fn is_predicate_name(text: &str) -> bool {
    text != "non" && is_one_token(text, &[Name, Variable, Str])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(mut text: &str) -> Vec<SyntaxKind> {
        let mut kinds = Vec::new();
        while !text.is_empty() {
            let (kind, length) = first_token(text);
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
