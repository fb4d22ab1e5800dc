//! "Go to implementation": from a rule to the rules that threaten it, and from an object to its children.

use dlpi_analysis::{Location, TextSize, View};
use itertools::Itertools;

use super::type_hierarchy;
use crate::context::cursor::{literal_at, rule_at};

const MOST: usize = 1_000;

pub fn implementation(view: &View, offset: TextSize) -> Vec<Location> {
    let Some(placed) = rule_at(view, offset).filter(|it| !it.rule.is_guard()) else {
        let children =
            type_hierarchy::prepare(view, offset).map(|object| type_hierarchy::children(view, &object.name));
        return children.into_iter().flatten().map(|child| child.name_location).collect();
    };
    let chosen =
        literal_at(view, &placed, offset).filter(|(_, in_head)| *in_head).map(|(literal, _)| literal.span);
    let mut found = Vec::new();
    let rules = view.widest().iter().flat_map(|kb| kb.rules(view.sources, placed.id).map(move |it| (kb, it)));
    for (kb, placed) in rules.filter(|(_, placed)| placed.rule.is_defeasible()) {
        for literal in
            placed.rule.heads().iter().filter(|literal| chosen.is_none_or(|span| span == literal.span))
        {
            found.extend(
                kb.challengers(&placed, literal)
                    .take(MOST)
                    .map(|threat| view.sources.location(threat.other.placed.id)),
            );
        }
    }
    found.into_iter().unique().sorted_by_key(|location| (location.file, location.range.start())).collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let fixture = Fixture::new(text);
        assert_eq!(fixture.mark(super::implementation(&fixture.view(), fixture.offset)), expected);
    }

    #[test]
    fn threats_and_children() {
        check(
            "a { $0p(1) v q. } b : a { -p(1). -p(2). -q. }",
            "a { p(1) v q. } b : a { «-p(1).» -p(2). -q. }",
        );
        check("a { p v q :- $0r. } b : a { -p. -q. }", "a { p v q :- r. } b : a { «-p.» «-q.» }");
        check("a { $0p! } b : a { -p. }", "");
        check("$0a { } b : a { } c : b { }", "a { } «b» : a { } c : b { }");
    }

    #[test]
    fn blocks_and_final_rules() {
        check(
            "a { #final -p. -p. } b : a { $0p. #except { -p. } } c { #final -p. }",
            "a { «#final -p.» -p. } b : a { p. #except { «-p.» } } c { #final -p. }",
        );
        check("a { #final $0p. } b : a { -p. }", "");
        check("$0a when on { } b : a { }", "a when on { } «b» : a { }");
    }
}
