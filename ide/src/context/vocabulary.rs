//! The built-ins and directives, with what they mean.

use dlpi_analysis::Dialect;

pub struct Word {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub meaning: &'static str,
}

const fn word(name: &'static str, parameters: &'static [&'static str], meaning: &'static str) -> Word {
    Word { name, parameters, meaning }
}

const BUILTINS: [Word; 6] = [
    word("#int", &["X"], "X is an integer from 0 to `#maxint`."),
    word("#int", &["Lo", "Hi", "X"], "X is an integer from Lo to Hi."),
    word("#succ", &["X", "Y"], "Y is X + 1, and both lie within 0 to `#maxint`."),
    word("#prec", &["X", "Y"], "Y is X - 1, and both lie within 0 to `#maxint`."),
    word("#mod", &["X", "Y", "Z"], "Z is the remainder of X divided by Y."),
    word("#absdiff", &["X", "Y", "Z"], "Z is the distance between X and Y."),
];

const LIKE: [Word; 1] = [word(
    "#like",
    &["Text", "Pattern"],
    "The string or the name matches the pattern, in which `*` stands for any characters and `?` for any one.",
)];

const FUNCTIONS: [Word; 19] = [
    word("@round", &["X", "Places"], "X rounded to so many decimal places. A half goes away from zero."),
    word("@round", &["X"], "The nearest integer. A half goes away from zero."),
    word(
        "@round_even",
        &["X", "Places"],
        "X rounded to so many decimal places. A half goes to the even digit.",
    ),
    word("@round_even", &["X"], "The nearest integer. A half goes to the even one."),
    word("@floor", &["X"], "The greatest integer that is not above X."),
    word("@ceil", &["X"], "The least integer that is not below X."),
    word("@min", &["A", "B"], "The least of any number of numbers, or the earliest of dates."),
    word("@max", &["A", "B"], "The greatest of any number of numbers, or the latest of dates."),
    word("@date", &["Year", "Month", "Day"], "That date. It is an error if the calendar has no such day."),
    word("@year", &["Date"], "The year of a date."),
    word("@month", &["Date"], "The month of a date, from 1 to 12."),
    word("@day", &["Date"], "The day of the month, from 1 to 31."),
    word("@weekday", &["Date"], "The day of the week, from 1 for Monday to 7 for Sunday."),
    word(
        "@add_months",
        &["Date", "Months"],
        "The same day so many months later, or the last day of a shorter month.",
    ),
    word("@months_between", &["From", "To"], "The whole months from one date to the other."),
    word("@years_between", &["From", "To"], "The whole years from one date to the other, as in an age."),
    word(
        "@concat",
        &["A", "B"],
        "The string of any number of values as they are printed, strings without their quotes.",
    ),
    word("@lower", &["Text"], "The string or the name in lower case, as a string."),
    word("@length", &["Text"], "The number of characters of a string or a name."),
];

const AGGREGATES: [Word; 3] = [
    word("#count", &[], "The number of distinct tuples for which the conditions hold."),
    word("#sum", &[], "The sum of the first terms of the distinct tuples; 0 if there are none."),
    word("#times", &[], "The product of the first terms of the distinct tuples; 1 if there are none."),
];

const DLV_AGGREGATES: [Word; 2] = [
    word("#min", &[], "The least first term of the tuples. If there are none, the aggregate is false."),
    word("#max", &[], "The greatest first term of the tuples. If there are none, the aggregate is false."),
];

const ASP_AGGREGATES: [Word; 3] = [
    word("#min", &[], "The least first term of the tuples; `#sup` if there are none."),
    word("#max", &[], "The greatest first term of the tuples; `#inf` if there are none."),
    word("#sum+", &[], "The sum of the positive first terms of the distinct tuples."),
];

pub const ASP_TERMS: [Word; 2] =
    [word("#inf", &[], "The least of all terms."), word("#sup", &[], "The greatest of all terms.")];

const COLUMN_TYPES: [Word; 4] = [
    word("int", &[], "A whole number, with or without thousands separators."),
    word("string", &[], "The text as it is, even if it looks like a number or a constant."),
    word("decimal(2)", &[], "A number with so many places, as an integer: 12.50 becomes 1250."),
    word("date", &[], "A date, as the integer YYYYMMDD."),
];

const EXACT_COLUMN_TYPES: [Word; 5] = [
    word("number", &[], "An exact number, with or without thousands separators and a currency sign."),
    word("date", &[], "A date, in any of the usual spellings."),
    word("string", &[], "The text as it is, even if it looks like a number or a constant."),
    word("int", &[], "A number that must be whole."),
    word("decimal(2)", &[], "A number that may have no more than so many places."),
];

pub const ASP_TRUTHS: [Word; 2] = [
    word("#true", &[], "A condition that always holds."),
    word("#false", &[], "A condition that never holds."),
];

/// The parameter of each is the text that completes it.
const DIRECTIVES: [Word; 8] = [
    word(
        "#input",
        &[" ${1:name}(${2:column}: ${3:int})."],
        "Declares a predicate whose rows come from facts, tables, scenarios and requests. A column has a type, a range such as `0..99`, or values such as `a | b`. With `one` before its name it has exactly one row, and no two rows agree in the columns that are marked `key`.",
    ),
    word(
        "#impossible",
        &[" $1."],
        "No real input meets these conditions. One that does is an error, and none is tried where all inputs are.",
    ),
    word("#include", &[" \"$1\"."], "Adds a file, relative to this one. Each file counts once."),
    word(
        "#import",
        &[" ${2:predicate}($3) from \"$1\"."],
        "Gives a fact for each row of a table in CSV, TSV or JSON, from the named columns. A column may have a type: `int`, `string`, `decimal(n)`, `date`, or in the `dlpi` dialect `number`. An input needs no columns, since it has declared them.",
    ),
    word(
        "#maxint",
        &[" = ${1:10}."],
        "The largest integer. An instance whose arithmetic goes beyond it does not exist.",
    ),
    word("#const", &[" ${1:name} = ${2:value}."], "Gives a constant a value throughout the knowledge base."),
    word(
        "#dialect",
        &[" ${1|dlpi,asp,dlv|}."],
        "Chooses the language of this file: `dlv`; `asp`, which follows clingo; or `dlpi`, which is `asp` with exact numbers and dates. It must come first.",
    ),
    word(
        "#functional",
        &[" $1."],
        "The last argument of the predicate has one value for the others. A more specific value overrides a more general one.",
    ),
];

/// They start a statement, but the first only in an object.
const RANKS: [Word; 2] = [
    word(
        "#except",
        &[" {\n\t$0\n}"],
        "A block of exceptions. Its rules outrank the object's other rules and its earlier blocks, and the object's children outrank them. It may have a guard.",
    ),
    word(
        "#final",
        &[" "],
        "Lets this rule win over the objects below, and over the facts of a test or a request. It overrides no strict rule, and gives way only to a more general final rule.",
    ),
];

pub const SUPER: [Word; 1] = [word(
    "#super",
    &[],
    "The literal after it holds if the rules that this rule outranks would give it among themselves, whether or not it is overridden in the end.",
)];

pub const GUARD_WORDS: [Word; 2] = [
    word(
        "for",
        &[" ${1:X} when $0"],
        "Starts a guard, and lists the variables that it shares with the rules.",
    ),
    word("when", &[" "], "Starts a guard: each rule between the braces applies only where it holds."),
];

const TEST: [Word; 1] = [word(
    "#test",
    &[" \"${1:name}\" : ${2:parent} {\n\t$0\n}"],
    "A scenario below its parents, with expectations. It is invisible to all else.",
)];

const EXPECTATIONS: [Word; 6] = [
    word(
        "#all_inputs",
        &["."],
        "The test must pass for every input, and each must have an answer set. The inputs that the scenario gives rows keep those.",
    ),
    word(
        "#all_descendants",
        &["."],
        "The test must pass below its parent, and below each object that inherits from that.",
    ),
    word("#always", &[" $1."], "The test passes only if this holds in every answer set, and there is one."),
    word(
        "#never",
        &[" $1."],
        "The test passes only if this holds in no answer set, for any values, and there is one.",
    ),
    word("#sometimes", &[" $1."], "The test passes only if this holds in at least one answer set."),
    word(
        "#answers",
        &[" ${1:1}."],
        "The test passes only if there are exactly so many answer sets; 0 expects none.",
    ),
];

const ASP_DIRECTIVES: [Word; 6] = [
    word(
        "#show",
        &[" $1."],
        "Prints only the listed predicates (`#show p/1.`), or also a term where its condition holds (`#show X : p(X).`). It is inherited.",
    ),
    word("#defined", &[" $1."], "Says that it is no mistake if no rule derives the predicate."),
    word(
        "#external",
        &[" $1."],
        "Declares a literal that no rule need derive. It is false, unless `[true]` follows, or `[free]`, which makes it a choice.",
    ),
    word(
        "#edge",
        &[" (${1:X},${2:Y}) : $3."],
        "An edge of a graph, in which no answer set has a cycle. It is inherited.",
    ),
    word(
        "#minimize",
        &["{${1:1},${2:X} : $3}."],
        "Prefers the answer sets with the least sum of the distinct `weight@level, terms`, higher levels first.",
    ),
    word(
        "#maximize",
        &["{${1:1},${2:X} : $3}."],
        "Prefers the answer sets with the greatest sum of the distinct `weight@level, terms`, higher levels first.",
    ),
];

/// They are accepted for the sake of programs written for clingo, and are not offered.
const WITHOUT_EFFECT: [Word; 3] = [
    word("#program", &[], "Starts the part `base`, which is the only one. It changes nothing."),
    word("#heuristic", &[], "Steers clingo's search if clingo is told to heed it. It changes no answer set."),
    word("#project", &[], "Is heeded by clingo only with `--project`. It changes no answer set."),
];

pub fn builtins(dialect: Dialect) -> impl Iterator<Item = &'static Word> {
    BUILTINS.iter().chain(LIKE.iter().filter(move |_| dialect.is_exact()))
}

pub fn functions(dialect: Dialect) -> impl Iterator<Item = &'static Word> {
    FUNCTIONS.iter().filter(move |_| dialect.is_exact())
}

/// The forms of a built-in or a function, whatever the dialect.
pub fn calls_of(name: &str) -> impl Iterator<Item = &'static Word> {
    builtins(Dialect::Dlpi).chain(&FUNCTIONS).filter(move |word| word.name == name)
}

pub fn column_types(dialect: Dialect) -> &'static [Word] {
    if dialect.is_exact() { &EXACT_COLUMN_TYPES } else { &COLUMN_TYPES }
}

pub fn aggregates(dialect: Dialect) -> impl Iterator<Item = &'static Word> {
    AGGREGATES.iter().chain(if dialect.has_asp() { &ASP_AGGREGATES[..] } else { &DLV_AGGREGATES })
}

pub fn directives(dialect: Dialect) -> impl Iterator<Item = &'static Word> {
    DIRECTIVES.iter().chain(in_asp(dialect, &ASP_DIRECTIVES))
}

pub fn of_ranks(may_open_block: bool) -> &'static [Word] {
    &RANKS[usize::from(!may_open_block)..]
}

/// What starts a statement only inside a test, or else only outside.
pub fn of_tests(is_inside: bool) -> &'static [Word] {
    if is_inside { &EXPECTATIONS } else { &TEST }
}

pub fn in_asp(dialect: Dialect, words: &'static [Word]) -> &'static [Word] {
    if dialect.has_asp() { words } else { &[] }
}

/// All but the built-ins, with those of `asp` last.
pub fn words(dialect: Dialect) -> impl Iterator<Item = &'static Word> {
    aggregates(dialect)
        .chain(directives(Dialect::Asp))
        .chain(&WITHOUT_EFFECT)
        .chain(&RANKS)
        .chain(&SUPER)
        .chain(&TEST)
        .chain(&EXPECTATIONS)
        .chain(&ASP_TERMS)
        .chain(&ASP_TRUTHS)
        .chain(&ASP_AGGREGATES)
}

pub const NOT_NOT: &str = "Double negation: true when the literal is in the answer set. Unlike the literal itself, it needs no derivation first.";

pub const NOT: &str =
    "Negation as failure: true when the literal is not in the answer set. Unlike `-`, it states nothing.";

impl Word {
    pub fn call(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(","))
    }
}

#[cfg(test)]
mod tests {
    use dlpi_model::Callee;

    #[test]
    fn each_function_is_described_with_arguments_that_it_takes() {
        for callee in Callee::all() {
            let forms: Vec<_> = super::calls_of(&format!("@{}", callee.name())).collect();
            assert!(
                !forms.is_empty() && forms.iter().all(|it| callee.arities().contains(&it.parameters.len())),
                "{callee}"
            );
        }
    }
}
