//! The tests' own representation of a knowledge base, and how it is written out.

use std::fmt::{self, Display};

pub const LARGEST: i64 = i32::MAX as i64;
/// Variables are indexes into this. Those from [`LOCAL`] on belong to an aggregate, up to those [`OF_GUARDS`].
pub const VARIABLES: [&str; 9] = ["X", "Y", "Z", "W", "L", "M", "N", "G", "H"];
pub const LOCAL: usize = 4;
/// That of an object's guard, and that of a block's.
pub const OF_GUARDS: usize = 7;
/// The object that holds the rules outside all others.
pub const TOP: usize = 0;

/// The derived order is the language's order of terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Least,
    Int(i64),
    Name(&'static str),
    Text(&'static str),
    /// With its arity first.
    Function(usize, &'static str, Vec<Value>),
    Greatest,
}

#[derive(Clone, PartialEq)]
pub enum Term {
    Value(Value),
    /// A value that is written as `#maxint`, or as the name of a `#const`.
    Alias(&'static str, Value),
    Var(usize),
    /// A variable that is written as `_`.
    Unnamed(usize),
    /// In a head: a variable that is written as its range.
    Range(usize, i64, i64),
    /// The same as a pool.
    Pool(usize, Vec<Value>),
    /// With one operand it is `|`.
    Operation(&'static str, Vec<Term>),
    Function(&'static str, Vec<Term>),
}

pub fn int(value: i64) -> Term {
    Term::Value(Value::Int(value))
}

#[derive(Clone)]
pub struct Literal {
    pub negative: bool,
    pub name: &'static str,
    pub arguments: Vec<Term>,
}

#[derive(Clone)]
pub struct Aggregate {
    pub function: &'static str,
    pub tuple: Vec<Term>,
    pub body: Vec<Condition>,
    pub left: Option<(Term, &'static str)>,
    pub right: (&'static str, Term),
}

#[derive(Clone)]
pub enum Test {
    Literal(Literal),
    Super(Literal),
    /// A prefix built-in.
    Builtin(&'static str, Vec<Term>),
    Aggregate(Aggregate),
    Conditional(Box<Condition>, Vec<Condition>),
}

#[derive(Clone)]
pub struct Condition {
    pub not: bool,
    /// `not not`.
    pub twice: bool,
    pub test: Test,
    /// Conditions are written in the order of this.
    pub rank: u8,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Defeasible,
    Strict,
    /// With its weight and its level.
    Weak(Term, Term),
    Query,
}

/// Where a rule stands in its object.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Standing {
    /// From 1, or else 0.
    pub block: usize,
    pub is_final: bool,
}

/// Without conditions it is not there.
#[derive(Clone, Default)]
pub struct When {
    /// `for X`.
    pub shares: bool,
    pub own: Option<usize>,
    pub body: Vec<Condition>,
}

#[derive(Clone)]
pub struct Rule {
    pub object: usize,
    pub standing: Standing,
    /// So many of its first conditions are those of its guards, and are not written here.
    pub guarded: usize,
    pub kind: Kind,
    pub head: Vec<Literal>,
    /// For each head literal its conditions; none at all in a plain head.
    pub offers: Vec<Vec<Condition>>,
    /// The least and the most of a choice.
    pub choice: Option<(i64, i64)>,
    /// Each condition can be evaluated after those before it.
    pub body: Vec<Condition>,
    /// The variables that are written by name.
    pub named: Vec<usize>,
}

#[derive(Clone)]
pub struct Base {
    pub is_asp: bool,
    pub functional: Vec<(&'static str, usize)>,
    pub maxint: Option<i64>,
    /// The value of the `#const` named `k`.
    pub constant: Option<Value>,
    /// Each object's parents are earlier objects, and [`TOP`] is not listed.
    pub parents: Vec<Vec<usize>>,
    /// For each object, its own guard and then that of each block.
    pub guards: Vec<Vec<When>>,
    /// Sorted by object and by block.
    pub rules: Vec<Rule>,
}

fn join(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub fn call(name: &str, arguments: &[impl Display]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", join(arguments, ",")) }
}

pub fn conditions(body: &[Condition]) -> String {
    let mut body: Vec<&Condition> = body.iter().collect();
    body.sort_by_key(|condition| condition.rank);
    join(&body, if body.iter().any(|it| matches!(it.test, Test::Conditional(..))) { "; " } else { ", " })
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Least => f.write_str("#inf"),
            Value::Greatest => f.write_str("#sup"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Name(name) => f.write_str(name),
            Value::Text(text) => write!(f, "\"{text}\""),
            Value::Function(_, name, arguments) => f.write_str(&call(name, arguments)),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Value(value) => write!(f, "{value}"),
            Term::Alias(name, _) => f.write_str(name),
            Term::Var(index) => f.write_str(VARIABLES[*index]),
            Term::Unnamed(_) => f.write_str("_"),
            Term::Pool(_, values) => write!(f, "({})", join(values, ";")),
            Term::Operation("|", terms) => write!(f, "|{}|", terms[0]),

            Term::Operation(name, terms) => write!(f, "({})", join(terms, name)),
            Term::Range(_, low, high) => write!(f, "{low}..{high}"),
            Term::Function(name, arguments) => f.write_str(&call(name, arguments)),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.negative { "-" } else { "" }, call(self.name, &self.arguments))
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.not {
            "not "
        } else if self.twice {
            "not not "
        } else {
            ""
        })?;
        let is_infix = self.rank.is_multiple_of(2);
        match &self.test {
            Test::Literal(literal) => write!(f, "{literal}"),
            Test::Super(literal) => write!(f, "#super {literal}"),
            Test::Conditional(literal, body) => write!(f, "{literal} : {}", conditions(body)),
            Test::Builtin(name, terms) if name.starts_with('#') || !is_infix => {
                f.write_str(&call(name, terms))
            }
            Test::Builtin(name, terms) if terms.len() == 2 => write!(f, "{} {name} {}", terms[0], terms[1]),
            Test::Builtin(name, terms) => write!(f, "{} = {} {name} {}", terms[2], terms[0], terms[1]),
            Test::Aggregate(Aggregate { function, tuple, body, left, right: (relation, right) }) => {
                let left =
                    left.as_ref().map(|(term, relation)| format!("{term} {relation} ")).unwrap_or_default();
                write!(
                    f,
                    "{left}{function}{{{} : {}}} {relation} {right}",
                    join(tuple, ","),
                    conditions(body)
                )
            }
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let element =
            |(index, literal): (usize, &Literal)| match self.offers.get(index).filter(|it| !it.is_empty()) {
                Some(offer) => format!("{literal} : {}", conditions(offer)),
                None => literal.to_string(),
            };
        let (elements, body) =
            (self.head.iter().enumerate().map(element), conditions(&self.body[self.guarded..]));
        let head = match self.choice {
            None => join(elements, " v "),
            Some((0, LARGEST)) => format!("{{ {} }}", join(elements, "; ")),
            Some((least, most)) => format!("{least} {{ {} }} {most}", join(elements, "; ")),
        };
        let neck = if body.is_empty() { "" } else { " :- " };
        f.write_str(if self.standing.is_final { "#final " } else { "" })?;
        match &self.kind {
            Kind::Defeasible => write!(f, "{head}{neck}{body}."),
            Kind::Strict => write!(f, "{head}{neck}{body}!"),
            Kind::Weak(weight, level) => write!(f, ":~ {body}. [{weight}: {level}]"),
            Kind::Query => write!(f, "{body}?"),
        }
    }
}

impl Display for When {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.body.is_empty() {
            true => Ok(()),
            false => write!(f, " {}when {}", if self.shares { "for X " } else { "" }, conditions(&self.body)),
        }
    }
}

impl Rule {
    pub fn reads_super(&self) -> bool {
        self.to_string().contains("#super") || conditions(&self.body).contains("#super")
    }
}

impl Base {
    /// The rule that is written on a line.
    pub fn rule_on_line(line: usize) -> usize {
        line - 2
    }

    /// The named objects, or the unnamed one if there are none.
    pub fn objects(&self) -> std::ops::Range<usize> {
        usize::from(self.parents.len() > 1)..self.parents.len()
    }

    pub fn is_leaf(&self, object: usize) -> bool {
        self.objects().contains(&object) && !self.parents.iter().any(|parents| parents.contains(&object))
    }
}

/// Each rule has a line of its own, from the second on.
impl Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.is_asp { "#dialect asp. " } else { "" })?;
        self.functional.iter().try_for_each(|(name, arity)| write!(f, "#functional {name}/{arity}. "))?;
        self.maxint.iter().try_for_each(|bound| write!(f, "#maxint = {bound}. "))?;
        self.constant.iter().try_for_each(|value| write!(f, "#const k = {value}."))?;
        for (object, parents) in self.parents.iter().enumerate() {
            if object != TOP {
                let colon = if parents.is_empty() { "" } else { " : " };
                write!(
                    f,
                    " o{object}{colon}{}{} {{",
                    join(parents.iter().map(|it| format!("o{it}")), ", "),
                    self.guards[object][0]
                )?;
            }
            for (block, guard) in self.guards[object].iter().enumerate() {
                if block > 0 {
                    write!(f, " #except{guard} {{")?;
                }
                for rule in
                    self.rules.iter().filter(|rule| (rule.object, rule.standing.block) == (object, block))
                {
                    write!(f, "\n  {rule}")?;
                }
                f.write_str(if block > 0 { " }" } else { "" })?;
            }
            f.write_str(if object == TOP { "" } else { " }" })?;
        }
        Ok(())
    }
}
