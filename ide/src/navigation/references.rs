//! Occurrences of a symbol, for references, highlights and rename.

use dlpi_analysis::{Location, SourceFile, TextRange, TextSize, View, name_of};
use dlpi_model::FileId;
use dlpi_syntax::{SyntaxKind as Kind, SyntaxToken, ast, text_range};
use rustc_hash::FxHashSet;

use crate::context::cursor::{Referent, arities, symbol_at};

/// Bytes on either side of the cursor in which occurrences are highlighted.
const HIGHLIGHT_REACH: usize = 20_000;

pub struct Occurrence {
    pub range: TextRange,
    /// The header of an object, the name in `#const`, or a predicate in a head.
    pub defines: bool,
}

/// The tokens in a range that spell a name, whatever their role.
pub fn tokens_named(source: &SourceFile, name: &str, within: TextRange) -> Vec<SyntaxToken> {
    let root = source.parse().root();
    let text = &source.text()[within];
    // An accented name has several spellings, but each has a character beyond ASCII.
    let hits: Vec<usize> = match name.is_ascii() {
        true => text.match_indices(name).map(|(at, _)| at).collect(),
        false => text.match_indices(|c: char| !c.is_ascii()).map(|(at, _)| at).collect(),
    };
    let tokens =
        hits.into_iter().filter_map(|at| ast::token_after(&root, within.start() + TextSize::new(at as u32)));
    let mut tokens: Vec<SyntaxToken> = tokens.filter(|token| name_of(token.text()) == name).collect();
    tokens.dedup();
    tokens
}

/// Whether the token names the symbol among others, as in `p(1;2,3)`.
pub fn is_pooled(token: &SyntaxToken, symbol: &Referent) -> bool {
    let ((Referent::Predicate(_, arity), Kind::Predicate) | (Referent::Function(_, arity), Kind::Functor)) =
        (symbol, token.kind())
    else {
        return false;
    };
    let all = arities(token);
    all.len() > 1 && all.contains(arity)
}

pub fn occurrences_in(source: &SourceFile, symbol: &Referent, within: TextRange) -> Vec<Occurrence> {
    let within = if let Referent::Variable(_, scope) = symbol { *scope } else { within };
    let tokens = tokens_named(source, symbol.name(), within).into_iter().filter(|token| {
        Referent::in_file(source, token).as_ref() == Some(symbol) || is_pooled(token, symbol)
    });
    tokens.map(|token| Occurrence { range: token.text_range(), defines: defines(&token) }).collect()
}

pub fn defines(token: &SyntaxToken) -> bool {
    let ancestor = |level: usize| token.parent_ancestors().nth(level);
    match token.kind() {
        Kind::Predicate => ancestor(0).is_some_and(|node| ast::is_derived(&node)),
        Kind::Constant => ancestor(0).is_some_and(|it| {
            it.kind() == Kind::Const && ast::child_token(&it, Kind::Constant).as_ref() == Some(token)
        }),
        kind => kind == Kind::ObjectName,
    }
}

/// Every file that was searched, with the occurrences in it. A symbol reaches as far as knowledge
/// bases share files that mention it, and no further.
pub fn search(view: &View, symbol: &Referent) -> Vec<(FileId, Vec<Occurrence>)> {
    let in_file = |file: FileId| {
        let source = &view.sources[file];
        (file, occurrences_in(source, symbol, text_range(0, source.text().len())))
    };
    let mut found = vec![in_file(view.file)];
    let mut searched = FxHashSet::from_iter([view.file]);
    let mut frontier = if matches!(symbol, Referent::Variable(..)) { Vec::new() } else { vec![view.file] };
    while !frontier.is_empty() {
        let known = found.len();
        found.extend(
            view.neighbours(&frontier).into_iter().filter(|file| searched.insert(*file)).map(in_file),
        );
        frontier = found[known..].iter().filter(|(_, all)| !all.is_empty()).map(|(file, _)| *file).collect();
    }
    found
}

pub fn references(view: &View, offset: TextSize, with_definitions: bool) -> Vec<Location> {
    let found = symbol_at(view.source(), offset).map(|(symbol, _)| search(view, &symbol)).unwrap_or_default();
    let locations = found.into_iter().flat_map(|(file, all)| {
        all.into_iter()
            .filter(|it| with_definitions || !it.defines)
            .map(move |it| Location { file, range: it.range })
    });
    locations.collect()
}

pub fn highlights(view: &View, offset: TextSize) -> Vec<Occurrence> {
    let (source, at) = (view.source(), usize::from(offset));
    let near = [at.saturating_sub(HIGHLIGHT_REACH), at + HIGHLIGHT_REACH]
        .map(|end| source.text().floor_char_boundary(end));
    symbol_at(source, offset)
        .map(|(symbol, _)| occurrences_in(source, &symbol, text_range(near[0], near[1])))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let fixture = Fixture::new(text);
        assert_eq!(fixture.mark(super::references(&fixture.view(), fixture.offset, true)), expected);
    }

    #[test]
    fn a_predicate_has_both_signs_and_one_arity() {
        check(
            "$0p(1). -p(p) :- p, pp(1), not p(2). % p(1)",
            "«p»(1). -«p»(p) :- p, pp(1), not «p»(2). % p(1)",
        );
        check("zoë$0. a :- zoe\u{308}.", "«zoë». a :- «zoe\u{308}».");
    }

    #[test]
    fn a_variable_belongs_to_its_rule_or_its_aggregate() {
        check(
            "p(X) :- q(X$0), #count{Y : r(X,Y)} > 0. p(X).",
            "p(«X») :- q(«X»), #count{Y : r(«X»,Y)} > 0. p(X).",
        );
        check(
            ":- #sum{X$0 : p(X)} > 0, #max{X : p(X)} > 0.",
            ":- #sum{«X» : p(«X»)} > 0, #max{X : p(X)} > 0.",
        );
    }

    #[test]
    fn only_files_that_share_the_symbol_are_searched() {
        let one = "%- one\n#include \"base\". b : a { }\n";
        let two = "%- two\n#include \"base\". b : a { }\n%- other\na { }\n";
        check(
            &format!("%- base\n$0a {{ }}\n{one}{two}"),
            "«a» { }\n#include \"base\". b : «a» { }\n#include \"base\". b : «a» { }\n",
        );
        check(
            &format!("%- base\na {{ }}\n{}{two}", one.replace("b :", "$0b :")),
            "#include \"base\". «b» : a { }\n",
        );
    }

    #[test]
    fn highlights_tell_heads_from_bodies() {
        let fixture = Fixture::new("$0p :- p.");
        assert!(
            super::highlights(&fixture.view(), fixture.offset).iter().map(|it| it.defines).eq([true, false])
        );
    }
}
