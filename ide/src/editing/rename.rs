//! Renames objects, predicates, constants, functions and variables.

use dlpi_analysis::{Dialect, Edit, Location, TextRange, TextSize, View, name_of, placeholders_named};
use dlpi_syntax::{
    SyntaxKind as Kind, ast, is_constant_name, is_object_name, is_predicate_name, is_variable_name,
    text_range,
};

use crate::context::cursor::{Referent, statement_at, symbol_at};
use crate::navigation::references::{defines, is_pooled, search, tokens_named};

pub fn prepare(view: &View, offset: TextSize) -> Option<TextRange> {
    symbol_at(view.source(), offset).map(|(_, range)| range)
}

/// Whether the name means something only within its rule.
pub fn is_local(view: &View, offset: TextSize) -> bool {
    matches!(symbol_at(view.source(), offset), Some((Referent::Variable(..), _)))
}

/// The edits, or the reason for refusing.
pub fn rename(view: &View, offset: TextSize, new_name: &str) -> Result<Vec<Edit>, String> {
    let (symbol, range) = symbol_at(view.source(), offset).ok_or("there is no name here to rename")?;
    let new = name_of(new_name);
    let found = search(view, &symbol);
    let suits = |is_name: fn(&str, Dialect) -> bool| {
        found.iter().all(|(file, all)| all.is_empty() || is_name(&new, view.sources[*file].dialect()))
    };
    let (is_valid, what, rule) = match &symbol {
        Referent::Object(_) => (suits(is_object_name), "an object", "a letter"),
        Referent::Predicate(..) => (suits(is_predicate_name), "a predicate", "a letter"),
        Referent::Function(_, 0) => (suits(is_constant_name), "a constant", "a lower-case letter"),
        Referent::Function(..) => (suits(is_constant_name), "a function", "a lower-case letter"),
        Referent::Variable(..) => (suits(is_variable_name), "a variable", "a capital letter"),
    };
    let renamed = symbol.named(new.clone());
    if !is_valid {
        return Err(format!(
            "`{new_name}` cannot name {what}: a name starts with {rule}, goes on with letters, digits or `_`, and is no keyword"
        ));
    }
    if renamed == symbol {
        return Ok(Vec::new());
    }
    let mut taken = Vec::new();
    for &(file, _) in &found {
        let source = &view.sources[file];
        let within = match symbol {
            Referent::Variable(..) => ast::token_after(&source.parse().root(), range.start())
                .as_ref()
                .and_then(ast::statement_of)
                .map(|it| it.text_range()),
            _ => None,
        };
        let within = within.unwrap_or(text_range(0, source.text().len()));
        let clashes = |other: Referent| match (&other, &renamed) {
            (Referent::Variable(_, theirs), Referent::Variable(_, ours)) => {
                theirs.contains_range(*ours) || ours.contains_range(*theirs)
            }
            _ => other == renamed,
        };
        let clashing =
            tokens_named(source, &new, within).into_iter().filter(|it| Referent::of(it).is_some_and(clashes));
        taken.extend(clashing.map(|token| (!defines(&token), Location { file, range: token.text_range() })));
        if let Some(pooled) =
            tokens_named(source, symbol.name(), within).iter().find(|token| is_pooled(token, &symbol))
        {
            return Err(format!(
                "a pool gives this name several arities ({}); split it first",
                view.sources.file_and_line(Location { file, range: pooled.text_range() })
            ));
        }
        if let Some(lost) =
            tokens_named(source, symbol.name(), within).iter().find(|token| token.kind() == Kind::Name)
        {
            return Err(format!(
                "mend the syntax error first ({}); it hides what this name means there",
                view.sources.file_and_line(Location { file, range: lost.text_range() })
            ));
        }
    }
    if let Some((_, place)) = taken.iter().min_by_key(|(is_use, _)| *is_use) {
        let place = view.sources.file_and_line(*place);
        return Err(format!("`{new}` already names {what} ({place}); renaming would merge the two"));
    }
    let edits = found.into_iter().flat_map(|(file, all)| all.into_iter().map(move |it| (file, it.range)));
    let edits =
        edits.chain(in_sentence(view, offset, &symbol, &new)?.into_iter().map(|range| (view.file, range)));
    Ok(edits.map(|(file, range)| Edit { file, range, text: new.to_string() }).collect())
}

/// Where the `says:` comment above a rule has one of its variables in braces.
fn in_sentence(
    view: &View,
    offset: TextSize,
    symbol: &Referent,
    new: &str,
) -> Result<Vec<TextRange>, String> {
    let (Referent::Variable(name, scope), Some(id)) = (symbol, statement_at(view, offset)) else {
        return Ok(Vec::new());
    };
    let (source, placeholders) = (view.source(), view.source().placeholders(id.slot));
    if placeholders.contains(&(new, false)) {
        return Err(format!(
            "the sentence above this rule has `{{{new}}}` already; renaming would merge the two"
        ));
    }
    // Another variable of that name may be local to an aggregate in the body.
    let head = source
        .rule(id.slot)
        .and_then(|rule| rule.heads().first())
        .map(|head| source.range(id.slot, head.span));
    if !placeholders.contains(&(name, true)) || head.is_none_or(|head| !scope.contains_range(head)) {
        return Ok(Vec::new());
    }
    let start = usize::from(source.offset(id.slot));
    let comments = &source.text()[start..ast::trimmed_range(&source.node(id.slot)).start().into()];
    let sentence =
        source.saying(id.slot).and_then(|sentence| Some((start + comments.rfind(sentence)?, sentence)));
    let places = sentence
        .into_iter()
        .flat_map(|(start, text)| placeholders_named(text, name).map(move |at| start + at));
    Ok(places.map(|start| text_range(start, start + name.len())).collect())
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn a_clash_points_at_the_definition() {
        let fixture = Fixture::new("r :- q.\n$0p.\nq.");
        assert!(super::rename(&fixture.view(), fixture.offset, "q").unwrap_err().contains("(main:3)"));
    }

    #[track_caller]
    fn check(text: &str, new_name: &str, expected: &str) {
        let fixture = Fixture::new(text);
        let result =
            super::rename(&fixture.view(), fixture.offset, new_name).map(|edits| fixture.apply(&edits));
        assert_eq!(result.unwrap_or_else(|refusal| refusal), expected);
    }

    #[test]
    fn each_kind_of_name() {
        check(
            "%- base\n$0a { a(a). }\n%- main\n#include \"base\". b : a { }",
            "x",
            "x { a(a). }\n#include \"base\". b : x { }",
        );
        check("a { $0a(a). -a(1) :- a. }", "X", "a { X(a). -X(1) :- a. }");
        check("#const a = 1. a(a$0, a(a)).", "x", "#const x = 1. a(x, a(x)).");
        check("p(X$0) :- q(X). p(X) :- r(X,Y).", "Y", "p(Y) :- q(Y). p(X) :- r(X,Y).");
        check("$0p. q(1).", "q", "q. q(1).");
    }

    #[test]
    fn a_variable_is_renamed_in_its_sentence() {
        let rule = "% {X} aside.\n% says: {X} owes {Y}, says {X}\nowes($0X,Y) :- due(X,Y).\n% says: {X}\nb(X) :- c(X).";
        check(rule, "Who", &rule.replace("$0", "").replacen("X", "Who", 5).replacen("Who", "X", 1));
        check(
            "% says: {X}\n{ p($0X) : q(X) }.".replace("% says", "#dialect asp.\n% says").as_str(),
            "Y",
            "#dialect asp.\n% says: {Y}\n{ p(Y) : q(Y) }.",
        );
        check(
            "% says: {X}\np(a) :- #count{$0X : q(X)} > 0.",
            "Y",
            "% says: {X}\np(a) :- #count{Y : q(Y)} > 0.",
        );
        check(
            "% says: {Y} has {X}\np(a,$0X) :- q(X).",
            "Y",
            "the sentence above this rule has `{Y}` already; renaming would merge the two",
        );
    }

    #[test]
    fn it_refuses_to_merge() {
        check("$0p(1).\n-q(2).", "q", "`q` already names a predicate (main:2); renaming would merge the two");
        check(
            "%- base\n$0a { }\n%- main\n#include \"base\". b { }",
            "b",
            "`b` already names an object (main:1); renaming would merge the two",
        );
        check(
            ":- p(X$0), #sum{Y : p(Y)} > 0.",
            "Y",
            "`Y` already names a variable (main:1); renaming would merge the two",
        );
    }

    #[test]
    fn it_refuses_bad_names_and_broken_text() {
        let rule = "goes on with letters, digits or `_`, and is no keyword";
        check(
            "p($0a).",
            "A",
            &format!("`A` cannot name a constant: a name starts with a lower-case letter, {rule}"),
        );
        check("$0p.", "not", &format!("`not` cannot name a predicate: a name starts with a letter, {rule}"));
        check(
            "$0p. a :- $ p.",
            "q",
            "mend the syntax error first (main:1); it hides what this name means there",
        );
    }

    #[test]
    fn the_asp_dialect() {
        check(
            "#dialect asp. { $0p(1;2) }. #show p/1. #functional p/1.",
            "q'",
            "#dialect asp. { q'(1;2) }. #show q'/1. #functional q'/1.",
        );
        check(
            "#dialect asp. :- a($0X) : b(X); c(X) : d(X).",
            "Y",
            "#dialect asp. :- a(Y) : b(Y); c(X) : d(X).",
        );
        check(
            "#dialect asp. $0p(1). p(1;2,3).",
            "q",
            "a pool gives this name several arities (main:1); split it first",
        );
    }
}
