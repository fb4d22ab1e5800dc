use dlpi_syntax::{Dialect, FormatOptions, Level, Parse, SyntaxKind, TextSize, ast, format, text_range};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const FRAGMENTS: &[&str] = &[
    " ",
    " ",
    "\n",
    "\n",
    "\r\n",
    "a",
    "v",
    "non",
    "not ",
    "X",
    "_",
    "1",
    ".",
    ".",
    "!",
    "?",
    ",",
    ":",
    "-",
    ":-",
    ":~",
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "\"",
    "“",
    "%",
    "% c\n",
    "=",
    "<",
    "+",
    "é",
    "😀",
    "#count{",
    "#maxint",
    "#const ",
    "#include ",
    "o {",
    "p : o, q {",
    "#test \"t\" : o {",
    "#test ",
    "for",
    "when",
    "o for X when p(X), X > 1 {",
    " when ",
    "#except ",
    "#except {",
    "#final ",
    "#super ",
    "#input ",
    "#input one p(key a: decimal(2) 0..9, ",
    "c: x | y). ",
    "#impossible ",
    "#all_inputs",
    "#never ",
    "#answers 1. ",
    "#c\n",
    "p(1,2). ",
    ";",
    "|",
    "..",
    "**",
    "@",
    "'",
    "\\",
    "_a",
    "%*",
    "*%",
    "#dialect asp. ",
    "#dialect dlv. ",
    "#dialect dlpi. ",
    "2026",
    "-07",
    "2026-07-01",
    "1.5",
    "@round(",
    "round",
    "#like(",
    "#show ",
    "#minimize{",
    "#script",
    "#end",
    "&",
    "#functional p/2. ",
    "#import p(a, ",
    "b: date) from ",
    "n { a; b } m. ",
    "a v b :- c(X), not d.\n",
    "q(a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u). ",
];

const STATEMENTS: &[&str] = &[
    "a .",
    "p ( 1 , f ( b ) ) !",
    "v v - v | ~ w :- not c ( X ) , X != 1 , Z = X - 1 , - ( X , 1 , Z ) .",
    ":- 1 < #count { X , Y : - p ( X ) , not q ( Y ) } <= #maxint .",
    ":~ a , b . [ 1 : X ]",
    ":~ a . [ : 2 ]",
    "r ( 1 .. 5 , \"s\" ) :- .",
    "a , non b ?",
    "#const n = 1 .",
];

const ASP_STATEMENTS: &[&str] = &[
    "n { a ; - b ( X' ) : c ( X' ) , not d } m + 1 :- e ; not not f .",
    "{ } .",
    "a : b , c | d : :- 1 < X <= | Y - - 1 | ** 2 ; g : h ; #true .",
    "p ( 1 .. n - 1 ; ( a , ) , - f ( _ ) ; ( ) ; \"\\\"\" ; #inf ) .",
    "1 <= #sum+ { - 1 , X : a : - b ; : c } :- not 2 { a ; X < 1 : b } , - ( X ) \\ 2 = - X .",
    ":~ a . [ - 1 @ 2 , X ]",
    ":~ a . [ 1 : - 2 ]",
    "#minimize { 1 @ - 1 , X : p ( X ) ; 2 } .",
    "#show .",
    "#show - p / 1 .",
    "#show ( X , 1 ) : p ( X ) , q .",
    "#defined p / 0 .",
    "#functional p / 2 .",
    "#import - p ( a , \"b\" : decimal ( 2 ) , D : int ) from \"t.csv\" !",
    "#const n = - ( m * 2 ) .",
    "a . %*c*% b .",
];

const DLPI_STATEMENTS: &[&str] = &[
    "p ( 12.50 , - 0.5 , 2026-07-01 .. 2026-07-03 , 2026 - 10 - 10 , 1 + 2026 - 10 - 10 * 2 ) .",
    "p ( Y ) :- q ( X ) , Y = - @ round ( X * 1.035 , 2 ) , @ day ( X ) < 1.5 , not #like ( X , \"*\" ) .",
    ":~ a . [ @ max ( 1 , 2 ) @ @ floor ( 1.5 ) , a ]",
    "0.5 <= #sum { 1.5 : a } 2.5 .",
    "#import p ( a : number ) from \"t.csv\" .",
];

fn dialect() -> impl Strategy<Value = Dialect> {
    select(&Dialect::ALL[..])
}

fn soup(pieces: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    prop::collection::vec(select(FRAGMENTS), pieces).prop_map(|pieces| pieces.concat())
}

/// A valid program with blank space and comments between any two tokens.
fn valid_program() -> impl Strategy<Value = String> {
    prop_oneof![
        program_of(STATEMENTS.to_vec(), ""),
        program_of([STATEMENTS, ASP_STATEMENTS].concat(), "#dialect asp ."),
        program_of([STATEMENTS, ASP_STATEMENTS, DLPI_STATEMENTS].concat(), "#dialect dlpi .")
    ]
}

fn program_of(statements: Vec<&'static str>, start: &'static str) -> impl Strategy<Value = String> {
    let rules = || prop::collection::vec(select(statements.clone()), 0..4).prop_map(|rules| rules.join(" "));
    let part = prop_oneof![rules(), rules().prop_map(|rules| format!("o : p , q {{ {rules} }}"))];
    let gaps = select(&[" ", " ", " ", " ", " ", " ", "\t", "\n", "\n\n\n", " % c \n", "\n% d\n\n"][..]);
    (prop::collection::vec(part, 0..4), prop::collection::vec(gaps, 61)).prop_map(move |(parts, gaps)| {
        let words = start.split_whitespace().chain(parts.iter().flat_map(|part| part.split_whitespace()));
        words.zip(gaps.iter().cycle()).flat_map(|(word, gap)| [word, gap]).collect()
    })
}

fn visible_tokens(parse: &Parse) -> Vec<(SyntaxKind, String)> {
    let visible = ast::tokens(&parse.root()).filter(|token| token.kind() != SyntaxKind::Whitespace);
    visible.map(|token| (token.kind(), token.text().trim_end().to_owned())).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_tree_holds_the_text(text in prop_oneof![soup(0..60), any::<String>()], dialect in dialect()) {
        let parse = Parse::new(&text, dialect);
        prop_assert_eq!(parse.root().to_string(), text.clone());
        prop_assert!(parse.errors().iter().all(|error| text.get(std::ops::Range::from(error.range)).is_some()));
    }

    #[test]
    fn reparsing_equals_parsing(
        mut text in prop_oneof![soup(0..150), valid_program()],
        edits in prop::collection::vec((any::<Index>(), 0..6usize, soup(0..3)), 1..8),
        dialect in dialect(),
    ) {
        let mut parse = Parse::new(&text, dialect);
        for (at, length, inserted) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            let end = text.floor_char_boundary(start + length);
            text.replace_range(start..end, &inserted);
            parse.edit(&text, text_range(start, end), TextSize::of(&inserted));
            prop_assert!(parse == Parse::new(&text, dialect), "{:?}", text);
        }
    }

    #[test]
    fn formatting_is_idempotent_and_keeps_every_token(text in valid_program(), width in 10..100usize) {
        let options = FormatOptions { width };
        let before = Parse::new(&text, Default::default());
        let once = format(&before, &options).expect("the program is valid");
        let after = Parse::new(&once, Default::default());
        prop_assert_eq!(visible_tokens(&before), visible_tokens(&after));
        prop_assert_eq!(format(&after, &options), Some(once));
    }
}

#[test]
fn an_edit_among_many_facts_parses_only_its_neighbours() {
    let facts: String = (0..100_000).map(|n| format!("  p({n}).\n")).collect();
    let mut text = format!("big {{\n{facts}}}\n");
    let mut parse = Parse::new(&text, Default::default());
    for (after, inserted, level) in
        [("p(50000", "1", Level::Token), ("p(60000).", " q(", Level::Rule), ("big", " : top", Level::Object)]
    {
        let at = text.find(after).unwrap() + after.len();
        text.insert_str(at, inserted);
        let reparse = parse.edit(&text, text_range(at, at), TextSize::of(inserted));
        assert_eq!(reparse.level, level);
        assert!(reparse.parsed_bytes < 500 && reparse.statements.len() <= 3, "{reparse:?}");
    }
    assert!(parse == Parse::new(&text, Default::default()));
}
