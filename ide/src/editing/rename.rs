//! Renames objects, predicates, constants, functions and variables.

use dlpi_analysis::{
    Dialect, Edit, Location, SourceFile, TextRange, TextSize, View, name_of, placeholders_named,
};
use dlpi_model::Slot;
use dlpi_syntax::{
    SyntaxKind as Kind, ast, is_constant_name, is_object_name, is_predicate_name, is_variable_name,
    text_range,
};

use crate::context::cursor::{Referent, symbol_at};
use crate::navigation::references::{defines, is_pooled, search, tokens_named};

pub fn prepare(view: &View, offset: TextSize) -> Option<TextRange> {
    symbol_at(view.source(), offset).map(|(_, range)| range)
}

/// Whether the name means something only within its rule, or under its guard.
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
            Referent::Variable(_, scope) => surroundings(source, scope, range),
            _ => text_range(0, source.text().len()),
        };
        let clashes = |other: Referent| match (&other, &renamed) {
            (Referent::Variable(_, theirs), Referent::Variable(_, ours)) => {
                theirs.contains_range(*ours) || ours.contains_range(*theirs)
            }
            _ => other == renamed,
        };
        let clashing = tokens_named(source, &new, within)
            .into_iter()
            .filter(|it| Referent::in_file(source, it).is_some_and(clashes));
        taken.extend(clashing.map(|token| (!defines(&token), Location { file, range: token.text_range() })));
        if let Some(pooled) =
            tokens_named(source, symbol.name(), within).iter().find(|token| is_pooled(token, &symbol))
        {
            return Err(format!(
                "a pool gives this name several arities ({}); split it first",
                view.sources.file_and_line(Location { file, range: pooled.text_range() })
            ));
        }
        let is_column = |name: &str| {
            let Referent::Variable(_, scope) = symbol else { return None };
            tokens_named(source, name, scope).into_iter().find(|it| it.kind() == Kind::ColumnName)
        };
        if let Some(column) = is_column(symbol.name()).or_else(|| is_column(&new)) {
            return Err(format!(
                "a column of that name shares the variable, or would ({}); rename it in the table first",
                view.sources.file_and_line(Location { file, range: column.text_range() })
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
    let mut in_sentences = Vec::new();
    if let Referent::Variable(name, scope) = &symbol {
        for &slot in view.source().slots_in(*scope) {
            in_sentences.extend(in_sentence(view.source(), slot, (name, *scope), &new)?);
        }
    }
    let edits = edits.chain(in_sentences.into_iter().map(|range| (view.file, range)));
    Ok(edits.map(|(file, range)| Edit { file, range, text: new.to_string() }).collect())
}

/// Where a variable of another name could be confused with one: its scope, its statement, and the guards over that.
fn surroundings(source: &SourceFile, scope: TextRange, occurrence: TextRange) -> TextRange {
    let statement = source.slots_in(TextRange::empty(occurrence.start())).last().copied();
    let slots = statement.into_iter().flat_map(|slot| source.guarding(slot).map(|it| it.0).chain([slot]));
    slots.fold(scope, |all, slot| all.cover(source.node(slot).text_range()))
}

/// Where the `says:` comment above a rule has a variable in braces.
fn in_sentence(
    source: &SourceFile,
    slot: Slot,
    (name, scope): (&str, TextRange),
    new: &str,
) -> Result<Vec<TextRange>, String> {
    let is_in_scope =
        || ast::trimmed_range(&source.node(slot)).intersect(scope).is_some_and(|it| !it.is_empty());
    if source.saying(slot).is_none() || !is_in_scope() {
        return Ok(Vec::new());
    }
    let placeholders = source.placeholders(slot);
    if placeholders.contains(&(new, false)) {
        return Err(format!(
            "the sentence above this rule has `{{{new}}}` already; renaming would merge the two"
        ));
    }
    // Another variable of that name may be local to an aggregate in the body.
    let head =
        source.rule(slot).and_then(|rule| rule.heads().first()).map(|head| source.range(slot, head.span));
    if !placeholders.contains(&(name, true)) || head.is_none_or(|head| !scope.contains_range(head)) {
        return Ok(Vec::new());
    }
    let start = usize::from(source.offset(slot));
    let comments = &source.text()[start..ast::trimmed_range(&source.node(slot)).start().into()];
    let sentence =
        source.saying(slot).and_then(|sentence| Some((start + comments.rfind(sentence)?, sentence)));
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

    #[test]
    fn a_shared_variable_is_renamed_as_far_as_it_reaches() {
        let text = "a for X when d(X,Y) {\n% says: {X}\np(X,Y) :- e(Y). #except for X when e(X) { q(X). } e(X)? }\nb { p(X,X) :- e(X). }";
        let renamed = text.replacen('X', "Who", 7);
        for place in ["X when d", "X,Y) :-", "X). }"] {
            check(&text.replacen(place, &format!("$0{place}"), 1), "Who", &renamed);
        }
        check(&text.replacen("Y) {", "$0Y) {", 1), "Z", &text.replacen('Y', "Z", 1));
        check(
            "a { p(X) :- d(X). #except for X when d(X) { q($0X). } r(X) :- d(X). }",
            "Y",
            "a { p(X) :- d(X). #except for Y when d(Y) { q(Y). } r(X) :- d(X). }",
        );
        check("a when $0d { p :- #super d. } d.", "e", "a when e { p :- #super e. } e.");
    }

    #[test]
    fn a_guard_captures_no_renamed_variable() {
        let refusal = "`X` already names a variable (main:1); renaming would merge the two";
        check("a for X when d(X) { p($0Y) :- e(Y). }", "X", refusal);
        check("a for $0Y when d(Y) { p(Y,X) :- e(X). }", "X", refusal);
    }
}
