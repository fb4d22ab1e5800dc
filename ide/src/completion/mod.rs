//! Completion that fits the place: parents, predicates, variables, constants, built-ins and paths.

mod files;
pub mod item;
pub mod signature;

use dlpi_analysis::{Dialect, KnowledgeBase, Predicate, TextRange, TextSize, View, name_of};
use dlpi_model::{Declaration, Domain, Name, Opened, Term, Value, ValueKind};
use dlpi_syntax::{SyntaxKind, ast};
use itertools::Itertools;

use crate::context::site::{CONSULTED, Call, Place, Site, documentation, parameter_names};
use crate::context::vocabulary::{self, ASP_TERMS, ASP_TRUTHS, GUARD_WORDS, NOT, SUPER, Word, in_asp};
use crate::navigation::outline::is_match;
use item::{Completion, CompletionKind, Completions};

pub use files::Surroundings;

/// Of each kind. A list that reaches it is asked for again as the word grows.
const MOST: usize = 100;
const BODIES_CONSULTED: usize = 2_000;

/// Whether a parent's name is due, the only place where a space or a comma should open the list.
pub fn expects_parent(view: &View, offset: TextSize) -> bool {
    Site::new(view, offset).place == Place::Parent
}

pub fn completions(view: &View, offset: TextSize, disk: &dyn Surroundings) -> Completions {
    let site = Site::new(view, offset);
    match site.place {
        Place::Path => return files::paths(view, &site, offset, disk),
        Place::Column => return files::columns(view, &site, disk),
        _ => {}
    }
    let typed = name_of(&view.source().text()[TextRange::new(site.word.start(), offset)]);
    let context = Context { view, site: &site, typed: &typed };
    let dialect = view.source().dialect();
    let groups = match &site.place {
        Place::Nowhere | Place::Path | Place::Column => vec![],
        Place::ColumnType => vec![plain_words(vocabulary::column_types(dialect))],
        Place::Imported => vec![context.inputs()],
        Place::Parent => vec![context.parents()],
        Place::Guard => vec![directives(GUARD_WORDS.iter())],
        Place::Start => {
            let words =
                vocabulary::directives(dialect).chain(vocabulary::of_ranks(site.may_open_block(view)));
            vec![context.predicates(), directives(words.chain(vocabulary::of_tests(site.is_in_test(view))))]
        }
        Place::HeadEntry => vec![context.predicates()],
        Place::Body if site.after_negation => vec![context.predicates()],
        Place::Body => vec![
            context.predicates(),
            context.variables(),
            builtins(dialect),
            plain_words(&SUPER),
            functions(dialect),
            aggregates(dialect),
            plain_words(in_asp(dialect, &ASP_TRUTHS)),
        ],
        Place::Term => vec![
            context.variables(),
            context.named_constants(),
            functions(dialect),
            aggregates(dialect),
            plain_words(in_asp(dialect, &ASP_TERMS)),
        ],
        Place::Indicator => vec![context.indicators()],
        Place::Dialect => {
            vec![Dialect::ALL.map(|it| Completion::new(it.name(), CompletionKind::Keyword)).into()]
        }
        Place::Argument(call) => {
            vec![context.variables(), context.constants(call), context.named_constants(), functions(dialect)]
        }
    };
    let is_cut = groups.iter().any(|group| group.len() >= MOST);
    let items = groups
        .into_iter()
        .flatten()
        .filter(|item| is_match(&typed, &item.text))
        .unique_by(|item| item.label.clone());
    Completions { replaced: site.word, items: items.collect(), is_cut }
}

struct Context<'a> {
    view: &'a View<'a>,
    site: &'a Site,
    typed: &'a str,
}

impl Context<'_> {
    /// Names that start with the typed word come before those that merely hold its letters.
    fn rank<'n>(&self, name: &'n str) -> (bool, usize, &'n str) {
        (!name.starts_with(self.typed), if self.typed.is_empty() { 0 } else { name.len() }, name)
    }

    fn parents(&self) -> Vec<Completion> {
        let hierarchy = &self.view.kb.hierarchy;
        let child = self.site.object(self.view, self.view.kb);
        let written =
            self.site.statement.iter().flat_map(ast::tokens).filter(|it| it.text_range() != self.site.word);
        let written = written.map(|token| name_of(token.text())).collect_vec();
        let candidates = hierarchy
            .named()
            .filter(|it| !hierarchy.order.is_at_or_below(*it, child))
            .filter_map(|it| hierarchy.object(it));
        // An object of one site is no parent for a base that other sites include too.
        let is_everywhere =
            |name: &Name| self.view.widest().iter().all(|kb| kb.hierarchy.find(name).is_some());
        let candidates = candidates.filter(|it| {
            is_match(self.typed, &it.header.name)
                && is_everywhere(&it.header.name)
                && !written.contains(&it.header.name)
        });
        let best = candidates.k_smallest_by_key(MOST, |object| self.rank(&object.header.name));
        best.map(|it| Completion {
            comments: self.view.sources[it.id.file].documentation(it.id.slot),
            ..Completion::new(it.header.name.as_str(), CompletionKind::Object)
        })
        .collect()
    }

    fn predicates(&self) -> Vec<Completion> {
        let all = self
            .view
            .widest()
            .iter()
            .flat_map(|kb| kb.predicates().map(move |(name, predicate)| (*kb, name, predicate)));
        let visible = all.filter(|(kb, name, it)| {
            is_match(self.typed, name)
                && (it.declaration().is_some() || self.site.visible(self.view, kb, it).next().is_some())
        });
        let best = visible.k_smallest_by_key(MOST, |(_, name, predicate)| (self.rank(name), predicate.arity));
        best.map(|(kb, name, predicate)| self.predicate(kb, name, predicate)).collect()
    }

    fn predicate(&self, kb: &KnowledgeBase, name: &Name, predicate: &Predicate) -> Completion {
        let heads = self.site.visible(self.view, kb, predicate).take(CONSULTED).collect_vec();
        let parameters = parameter_names(predicate, &heads);
        let home = heads
            .first()
            .and_then(|head| kb.hierarchy.name(head.object()))
            .map(|object| format!("in {object}"));
        let has_arguments = self.view.source().text()[self.site.word.end().into()..].starts_with('(');
        let escaped = name.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}");
        Completion {
            label: if parameters.is_empty() {
                name.to_string()
            } else {
                format!("{name}({})", parameters.join(","))
            },
            snippet: (!parameters.is_empty() && !has_arguments)
                .then(|| call_snippet(&escaped, &parameters.iter().map(|it| as_variable(it)).collect_vec())),
            comments: documentation(self.view, predicate, &heads),
            detail: predicate.declaration().map(ToString::to_string).or(home),
            ..Completion::new(name.as_str(), CompletionKind::Predicate)
        }
    }

    /// Those that a table can give.
    fn inputs(&self) -> Vec<Completion> {
        let all = self.view.widest().iter().flat_map(|kb| kb.inputs(self.view.sources)).map(|it| it.1);
        let offer = |it: &Declaration| Completion {
            detail: Some(it.to_string()),
            ..Completion::new(it.name.as_str(), CompletionKind::Predicate)
        };
        all.filter(|it| !it.columns.is_empty()).map(offer).collect()
    }

    /// `p/2`, for a directive.
    fn indicators(&self) -> Vec<Completion> {
        let all = self
            .view
            .widest()
            .iter()
            .flat_map(|kb| kb.predicates())
            .filter(|(name, _)| is_match(self.typed, name));
        let best = all.k_smallest_by_key(MOST, |(name, predicate)| (self.rank(name), predicate.arity));
        best.map(|(name, predicate)| {
            Completion::new(format!("{name}/{}", predicate.arity), CompletionKind::Predicate)
        })
        .collect()
    }

    fn variables(&self) -> Vec<Completion> {
        let tokens = self.site.statement.iter().flat_map(ast::tokens);
        let variables = tokens
            .filter(|token| token.kind() == SyntaxKind::Variable && token.text_range() != self.site.word);
        let guards = self.site.id.into_iter().flat_map(|it| self.view.source().guarding(it.slot));
        let shared = guards.flat_map(|(_, guard)| guard.shared_variables()).map(|(_, it)| it.name.clone());
        let names = variables.map(|token| Name::new(token.text())).chain(shared);
        names.map(|name| Completion::new(name.as_str(), CompletionKind::Variable)).collect()
    }

    fn named_constants(&self) -> Vec<Completion> {
        let named = self
            .view
            .kb
            .named_constants()
            .iter()
            .sorted_by_key(|(name, _)| *name)
            .map(|(name, (value, _))| (name.as_str(), value.clone()));
        let all = named.chain(self.view.kb.maxint().map(|bound| ("#maxint", Term::int(bound))));
        all.map(|(name, value)| Completion {
            detail: Some(format!("= {}", value.display(&[]))),
            ..Completion::new(name, CompletionKind::Constant)
        })
        .collect()
    }

    /// The values that an input lists for this argument, or else the constants that other literals have in it.
    fn constants(&self, call: &Call) -> Vec<Completion> {
        let sources = self.view.sources;
        let predicates = || {
            self.view
                .widest()
                .iter()
                .flat_map(|kb| kb.namesakes(&call.name))
                .filter(|it| it.arity > call.index)
        };
        let domains = predicates().filter_map(|it| Some(&it.declaration()?.columns[call.index].domain));
        let listed = domains.filter(|it| matches!(it, Domain::List(_))).flat_map(Domain::terms).collect_vec();
        if !listed.is_empty() {
            return listed
                .iter()
                .map(|it| Completion::new(it.display(&[]).to_string(), CompletionKind::Constant))
                .collect();
        }
        let in_heads = predicates().flat_map(Predicate::all_heads).map(|head| head.literal());
        let in_bodies =
            predicates().flat_map(|predicate| &predicate.uses).take(BODIES_CONSULTED).filter_map(|usage| {
                sources[usage.id.file]
                    .rule(usage.id.slot)?
                    .body_literals()
                    .find(|literal| literal.span == usage.span)
            });
        let constants =
            in_heads.chain(in_bodies).map(|literal| &literal.arguments[call.index]).filter(|term| match term
                .as_value()
                .map(Value::open)
                .as_ref()
                .map(Opened::kind)
            {
                Some(ValueKind::Constant(name)) => name != self.typed && is_match(self.typed, name),
                Some(ValueKind::Text(text)) => is_match(self.typed, text),
                _ => false,
            });
        constants
            .unique()
            .take(MOST)
            .sorted()
            .map(|term| Completion::new(term.display(&[]).to_string(), CompletionKind::Constant))
            .collect()
    }
}

/// `Start_year` for the column `start year`, so that a placeholder which is left as it is means no constant.
fn as_variable(name: &str) -> String {
    let mut letters = name
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'')
        .filter(|it| !it.is_empty())
        .join("_");
    let first = letters.chars().next().filter(|it| it.to_uppercase().all(char::is_uppercase) || *it == '_');
    match first {
        Some(first) => letters.replace_range(..first.len_utf8(), &first.to_uppercase().to_string()),
        None => letters.insert(0, 'X'),
    }
    letters
}

fn call_snippet(name: &str, parameters: &[impl AsRef<str>]) -> String {
    format!(
        "{name}({})",
        parameters.iter().zip(1..).map(|(name, stop)| format!("${{{stop}:{}}}", name.as_ref())).join(",")
    )
}

fn keyword(name: &str, label: String, snippet: String, meaning: &str) -> Completion {
    Completion {
        label,
        snippet: Some(snippet),
        detail: Some(meaning.replace('`', "")),
        ..Completion::new(name, CompletionKind::Keyword)
    }
}

fn call(word: &Word) -> Completion {
    keyword(word.name, word.call(), call_snippet(word.name, word.parameters), word.meaning)
}

fn functions(dialect: Dialect) -> Vec<Completion> {
    vocabulary::functions(dialect).map(call).collect()
}

fn builtins(dialect: Dialect) -> Vec<Completion> {
    let builtins = vocabulary::builtins(dialect).map(call);
    std::iter::once(keyword("not", "not".to_owned(), "not ".to_owned(), NOT)).chain(builtins).collect()
}

fn plain_words(words: &[Word]) -> Vec<Completion> {
    words.iter().map(|it| keyword(it.name, it.name.to_owned(), it.name.to_owned(), it.meaning)).collect()
}

fn aggregates(dialect: Dialect) -> Vec<Completion> {
    vocabulary::aggregates(dialect)
        .map(|it| {
            keyword(it.name, format!("{}{{…}}", it.name), format!("{}{{${{1:X}} : $2}}", it.name), it.meaning)
        })
        .collect()
}

fn directives(words: impl Iterator<Item = &'static Word>) -> Vec<Completion> {
    words
        .map(|it| {
            keyword(it.name, it.name.to_owned(), format!("{}{}", it.name, it.parameters[0]), it.meaning)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    struct Folder;

    impl Surroundings for Folder {
        fn list(&self, folder: &std::path::Path) -> Vec<(String, bool)> {
            match folder.ends_with("lib") {
                true => vec![("inner.dlv".to_owned(), false)],
                false => [
                    ("lib", true),
                    ("base.dlpi", false),
                    ("main.dlpi", false),
                    ("notes.md", false),
                    ("staff.csv", false),
                ]
                .map(|(name, it)| (name.to_owned(), it))
                .into(),
            }
        }

        fn start_of(&self, file: &std::path::Path) -> Vec<u8> {
            if file.ends_with("staff.csv") {
                b"Staff\nname;Start year;Pay\nann;2020;1".into()
            } else {
                Vec::new()
            }
        }
    }

    fn complete(text: &str) -> Vec<Completion> {
        let fixture = Fixture::new(text);
        completions(&fixture.view(), fixture.offset, &Folder).items
    }

    #[track_caller]
    fn check(text: &str, expected: &str) {
        assert_eq!(
            complete(text)
                .iter()
                .filter(|item| item.kind != CompletionKind::Keyword)
                .map(|item| &item.label)
                .join(" "),
            expected
        );
    }

    #[test]
    fn parents_make_no_cycle() {
        check("a { } z { } b : a, $0 { } c : b { }", "z");
        check("a { } z { }\nb : $0", "a z");
    }

    #[test]
    fn predicates_are_those_of_related_objects() {
        check("a { p(Who) :- q(Who). } b : a { r :- $0 } c : a { s. }", "p(Who) r");
        check("a { open(1). other. } b : a { -op$0 }", "open(X1)");
        check("a { open(1). }\nb : a {\n  x :- y,\n  op$0\n  z :- y.\n}", "open(X1)");
        let items = complete("% Who may enter.\nmay(Who,door) :- q(Who). r :- ma$0");
        assert_eq!(
            (items[0].snippet.as_deref(), &items[0].comments[..]),
            (Some("may(${1:Who},${2:X2})"), &["Who may enter.".to_owned()][..])
        );
    }

    #[test]
    fn arguments_get_variables_and_the_constants_seen_there() {
        check("#const n = 1. p(a,b). p(c,\"d\"). q :- p(e,f). r(X) :- s(Y), p(X,$0", "X Y b f \"d\" n");
        check("r(Who) :- s(Who), Z = W$0", "Who");
        check("p(1). r(X) :- #count{Y : $0", "p(X1) r(X) X Y");
    }

    #[test]
    fn builtins_and_directives() {
        assert_eq!(
            complete("a :- #su$0").iter().map(|item| &item.label).collect_vec(),
            ["#succ(X,Y)", "#super", "#sum{…}"]
        );
        assert_eq!(complete("#inc$0")[0].snippet.as_deref(), Some("#include \"$1\"."));
        assert!(complete("p. % p$0").is_empty() && complete("p. q(\"p$0\").").is_empty());
    }

    #[test]
    fn guards_and_blocks() {
        check("d(1). a { } b : a for X when d(X), $0 { }", "d(X1) X");
        check("d(1). a for Who when d(Who) { p(W$0", "Who");
        check("d(1). a { p :- #super $0", "d(X1) p");
        let offers = |text: &str, label: &str| complete(text).iter().any(|it| it.label == label);
        assert!(offers("a { } b : a w$0 { }", "when") && offers("a { #except f$0 { } }", "for"));
        assert!(offers("a { p. #ex$0 }", "#except") && offers("#fi$0", "#final"));
        assert!(!offers("p. #ex$0", "#except") && !offers("a { #except { p. #ex$0 } }", "#except"));
    }

    #[test]
    fn paths() {
        check("%- /w/main.dlpi\n#include \"$0", "base.dlpi lib/");
        check("%- /w/main.dlpi\n#include \"lib/$0\".", "inner.dlv");
    }

    #[test]
    fn tables() {
        check("%- /w/main.dlpi\n#import p(a) from \"$0", "lib/ staff.csv");
        check("%- /w/main.dlpi\n#import p($0) from \"staff.csv\".", "name \"Start year\" Pay");
        check("%- /w/main.dlpi\na { #import p(NAME, $0) from \"staff.csv\". }", "\"Start year\" Pay");
        check(
            "%- /w/main.dlpi\n#import p(pay: decimal(2), \"St$0\") from \"staff.csv\".",
            "name \"Start year\"",
        );
        check("%- /w/main.dlpi\n#import p($0) from \"gone.csv\".", "");
        assert_eq!(complete("#import p(a: dat$0) from \"staff.csv\".")[0].text, "date");
        let items =
            complete("#import staff(name, \"start year ($})\", \"2nd\") from \"staff.csv\". r :- sta$0");
        assert_eq!(items[0].label, "staff(name,start year ($}),2nd)");
        assert_eq!(items[0].snippet.as_deref(), Some("staff(${1:Name},${2:Start_year},${3:X2nd})"));
    }

    #[test]
    fn the_asp_dialect() {
        check("#dialect asp. node(1). { $0 } :- node(1).", "node(X1)");
        check("#dialect asp. node(1). :- a(X) : no$0.", "node(X1)");
        check("#dialect asp. edge(1,2). #show $0", "edge/2");
        check("leave(a,1). #functional $0", "leave/2");
        check("#dialect asp. %* op$0 *% open.", "");
        let has = |text: &str, word: &str| complete(text).iter().any(|it| it.text == word);
        assert!(has("#dialect asp. #$0", "#show") && !has("p. #$0", "#show"));
    }

    #[test]
    fn the_dlpi_dialect() {
        let labels = |text: &str| complete(text).into_iter().map(|it| it.label).join(" ");
        assert_eq!(
            labels("#dialect dlpi. p(Y) :- q(X), Y = @wee$0"),
            "@weekday(Date) @months_between(From,To) @years_between(From,To)"
        );
        assert!(labels("#dialect dlpi. p(@$0) :- q(X).").starts_with("@round(X,Places) @round(X) "));
        assert_eq!(labels("#dialect dlpi. #const n = 2 * @flo$0"), "@floor(X)");
        assert_eq!(labels("#dialect dlpi. :~ q(Level). [1@Le$0]").split(' ').next(), Some("Level"));
        assert_eq!(labels("#dialect asp. p(Y) :- Y = @$0"), "");
        assert_eq!(labels("#dialect dlpi. p :- #li$0"), "#like(Text,Pattern)");
        assert_eq!(labels("#dialect dlpi. #import p(a: nu$0) from \"staff.csv\"."), "number");
    }

    #[test]
    fn a_test_sees_its_ancestors_and_nothing_sees_it() {
        let tested = "a { p(1). } b { q. } #test \"t\" : a { own.";
        check(&format!("{tested} #never $0 }}"), "own p(X1)");
        check(&format!("{tested} }} c : a {{ r :- $0 }}"), "p(X1) r");
        check(&format!("{tested} }} c : $0 {{ }}"), "a b");
        check("a { } #test \"t\" : $0 { }", "a");
        let has = |text: &str, word: &str| complete(text).iter().any(|it| it.text == word);
        assert!(
            has("#test \"t\" { p. #$0 }", "#always")
                && !has("a { p. #$0 }", "#always")
                && has("p. #$0", "#test")
        );
    }
}
