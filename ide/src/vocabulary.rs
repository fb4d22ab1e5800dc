//! The built-ins and directives, with what they mean.

pub struct Word {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub meaning: &'static str,
}

const fn word(name: &'static str, parameters: &'static [&'static str], meaning: &'static str) -> Word {
    Word { name, parameters, meaning }
}

pub const BUILTINS: [Word; 6] = [
    word("#int", &["X"], "X is an integer from 0 to `#maxint`."),
    word("#int", &["Lo", "Hi", "X"], "X is an integer from Lo to Hi."),
    word("#succ", &["X", "Y"], "Y is X + 1, and both lie within 0 to `#maxint`."),
    word("#prec", &["X", "Y"], "Y is X - 1, and both lie within 0 to `#maxint`."),
    word("#mod", &["X", "Y", "Z"], "Z is the remainder of X divided by Y."),
    word("#absdiff", &["X", "Y", "Z"], "Z is the distance between X and Y."),
];

pub const AGGREGATES: [Word; 5] = [
    word("#count", &[], "The number of distinct tuples for which the conditions hold."),
    word("#sum", &[], "The sum of the first terms of the distinct tuples; 0 if there are none."),
    word("#times", &[], "The product of the first terms of the distinct tuples; 1 if there are none."),
    word("#min", &[], "The least first term of the tuples. If there are none, the aggregate is false."),
    word("#max", &[], "The greatest first term of the tuples. If there are none, the aggregate is false."),
];

/// The parameter of each is the text that completes it.
pub const DIRECTIVES: [Word; 3] = [
    word("#include", &[" \"$1\"."], "Adds a file, relative to this one. Each file counts once."),
    word(
        "#maxint",
        &[" = ${1:10}."],
        "The largest integer. An instance whose arithmetic goes beyond it does not exist.",
    ),
    word("#const", &[" ${1:name} = ${2:value}."], "Gives a constant a value throughout the knowledge base."),
];

pub const NOT: &str =
    "Negation as failure: true when the literal is not in the answer set. Unlike `-`, it states nothing.";

impl Word {
    pub fn call(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(","))
    }
}
