//! Go to definition, and the links of `#include` and `#import`.

use std::path::Path;

use dlpi_analysis::{Directive, KnowledgeBase, Location, TextRange, TextSize, View};
use dlpi_model::{FileId, HeadEntry, Literal, PlacedRule, Rank, may_unify};
use itertools::Itertools;

use super::references::occurrences_in;
use crate::context::cursor::{Referent, literal_at, rule_at, symbol_at};

/// More places than anyone picks from.
const MOST: usize = 200;

/// Each path that leads to a file.
pub fn links(view: &View) -> Vec<(TextRange, FileId)> {
    let source = view.source();
    let includes = source.directives().filter_map(|(slot, directive, span)| match directive {
        Directive::Include(path) => Some((source.range(slot, span), source.include_target(path)?)),
        _ => None,
    });
    includes.collect()
}

/// The path of each `#import`, with the file that it names.
pub fn table_links<'a>(view: &View<'a>) -> Vec<(TextRange, &'a Path)> {
    let source = &view.sources[view.file];
    source
        .imports()
        .filter_map(|(slot, it)| {
            Some((source.range(slot, it.request.path_span), it.source.as_ref()?.path.as_path()))
        })
        .collect()
}

/// The heads that can derive a literal of `user` in some program that holds `user`.
pub fn deriving<'a>(
    kb: &'a KnowledgeBase,
    view: &View,
    user: &PlacedRule,
    literal: &'a Literal,
) -> impl Iterator<Item = &'a HeadEntry> + use<'a> {
    let (object, order) = (kb.hierarchy.object_of(view.sources, user.id), &kb.hierarchy.order);
    let heads = kb.heads_of(&literal.signature()).scan(&literal.arguments);
    let rank = Rank { object, tier: user.rule.tier };
    // A guard reads in the place of each rule under it.
    let reads_all = !literal.is_super || user.rule.is_guard();
    heads.filter(move |head| {
        order.share_a_program(head.object(), object)
            && (reads_all || order.outranks(rank, head.rank()))
            && may_unify(&head.literal().arguments, &literal.arguments)
    })
}

pub fn definition(view: &View, offset: TextSize) -> Vec<Location> {
    let Some((symbol, _)) = symbol_at(view.source(), offset) else {
        let link = links(view).into_iter().find(|(range, _)| range.contains_inclusive(offset));
        return Vec::from_iter(link.map(|(_, file)| Location { file, range: TextRange::default() }));
    };
    let bases = || std::iter::once(&view.kb).chain(view.widest());
    let found = match &symbol {
        Referent::Object(name) => bases()
            .find_map(|kb| kb.hierarchy.object(kb.hierarchy.find(name)?))
            .map(|it| view.sources.location(it.id)),
        Referent::Function(name, 0) => {
            bases().find_map(|kb| kb.named_constants().get(name)).map(|(_, id)| view.sources.location(*id))
        }
        Referent::Function(..) => None,
        Referent::Variable(_, scope) => return binding(view, &symbol, *scope, offset).into_iter().collect(),
        Referent::Predicate(name, arity)
            if let Some(declared) = bases().find_map(|kb| kb.predicate(name, *arity)?.declaring.first()) =>
        {
            declared.rule.declaration().map(|it| view.sources.locate(declared.id, it.span))
        }
        Referent::Predicate(name, arity) => {
            return predicate(view, offset).unwrap_or_else(|| all_heads(view, name, *arity));
        }
    };
    found.into_iter().collect()
}

/// The first occurrence of a variable in a positive literal, or else in the body. For a shared one, that after `for`.
fn binding(view: &View, symbol: &Referent, scope: TextRange, offset: TextSize) -> Option<Location> {
    let placed = rule_at(view, offset)?;
    let is_shared = !view.source().node(placed.id.slot).text_range().contains_range(scope);
    let rank = |range: &TextRange| {
        let mut conditions = placed
            .rule
            .conditions()
            .flat_map(|condition| condition.leaves())
            .filter(|it| !it.is_implied && !placed.rule.heads().iter().any(|head| head.span == it.span));
        let around =
            conditions.find(|it| view.sources.locate(placed.id, it.span).range.contains_range(*range));
        around.map_or(2, |condition| usize::from(condition.positive_literal().is_none()))
    };
    let range = occurrences_in(view.source(), symbol, scope)
        .into_iter()
        .map(|it| it.range)
        .min_by_key(|it| (!is_shared).then(|| rank(it)))?;
    Some(Location { file: view.file, range })
}

/// For `p/2` in a directive.
fn all_heads(view: &View, name: &str, arity: usize) -> Vec<Location> {
    let heads = view.widest().iter().filter_map(|kb| kb.predicate(name, arity)).flat_map(|it| it.all_heads());
    heads.map(|head| view.sources.locate(head.placed.id, head.literal().span)).unique().take(MOST).collect()
}

fn predicate(view: &View, offset: TextSize) -> Option<Vec<Location>> {
    let placed = rule_at(view, offset)?;
    let (literal, _) = literal_at(view, &placed, offset)?;
    let heads = view.widest().iter().flat_map(|kb| deriving(kb, view, &placed, literal));
    Some(
        heads
            .map(|head| view.sources.locate(head.placed.id, head.literal().span))
            .unique()
            .take(MOST)
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let fixture = Fixture::new(text);
        assert_eq!(fixture.mark(super::definition(&fixture.view(), fixture.offset)), expected);
    }

    #[test]
    fn parents_includes_constants_and_variables() {
        check("%- main\n#include \"base\". b : $0a { }\n%- base\na { }", "«a» { }");
        check("%- main\n#include \"ba$0se\".\n%- base\na { }", "«»a { }");
        check("#const n = 1. p(n$0).", "#const «n» = 1. p(n).");
        check("p(X$0) :- not r(X), q(X).", "p(X) :- not r(X), q(«X»).");
    }

    #[test]
    fn a_predicate_leads_to_the_rules_that_can_derive_it_here() {
        check(
            "a { p(1). p(2). -p(1). } b : a { q :- $0p(1). } c : b { p(X) :- r(X). } d : a { p(1). }",
            "a { «p(1)». p(2). -p(1). } b : a { q :- p(1). } c : b { «p(X)» :- r(X). } d : a { p(1). }",
        );
        check(
            "%- base\na { q :- $0p. }\n%- main\n#include \"base\". b : a { p. }",
            "#include \"base\". b : a { «p». }",
        );
    }
}
