//! From the program for an object to a plain program for clingo.
//!
//! Helper predicates start with `_`, which no name of a user's does.

mod aggregate;
mod body;
mod exact;
mod facts;

mod names;
mod overriding;
mod paper;

use std::collections::BTreeSet;
use std::fmt::Write as _;

use dlpi_analysis::model::{Literal, RuleKind, Signature};
use dlpi_analysis::{ObjectId, PlacedRule, Program};
use itertools::Itertools;

use body::Body;
pub(crate) use facts::FactLists;
use facts::Facts;
use names::Names;
pub(crate) use names::users_name;
pub(crate) use overriding::Contested;

/// `_overflow(rule)` can be derived if a rule's arithmetic overflows.
pub(crate) const OVERFLOW: &str = "_overflow";
/// `_addend((rule,...),value,tuple)` is a possible part of a `#sum`.
pub(crate) const ADDEND: &str = "_addend";
/// `_cost(weight,level,instance)` holds for a violated instance of a weak constraint.
pub(crate) const COST: &str = "_cost";
/// `_keep(rule)` decides whether a rule binds, while looking for the rules to blame.
pub(crate) const KEEP: &str = "_keep";
/// Holds with the literal that is to be explained.
pub(crate) const WANTED: &str = "_wanted";
/// `_answer(query,values...)`.
const ANSWER: &str = "_answer";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Rewriting {
    #[default]
    Exact,
    /// Figure 1 of the paper. It repeats answer sets, and is wrong for disjunction.
    Paper,
}

/// Which literals of an answer set are shown.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    /// Predicates to show with either sign. With `positive` also empty, all are shown.
    pub both_signs: Vec<String>,
    pub positive: Vec<String>,
    /// Hides the predicates that only facts define.
    pub hide_facts: bool,
}

impl Filter {
    fn names_nothing(&self) -> bool {
        self.both_signs.is_empty() && self.positive.is_empty()
    }

    fn shows(&self, signature: &Signature) -> bool {
        let listed = |names: &[String]| names.iter().any(|name| *name == signature.name);
        self.names_nothing() || listed(&self.both_signs) || (!signature.negative && listed(&self.positive))
    }
}

/// A program for the worker.
#[derive(Debug, Default, Hash)]
pub(crate) struct Translation {
    pub text: String,
    pub facts: FactLists,
    /// The worker shows all of the user's literals, which is faster than `#show`.
    pub shows_all: bool,
    /// What each renamed name stands for.
    pub originals: Vec<String>,
}

/// The plain program, with comments, for stock clingo.
pub fn translate(program: &Program, rewriting: Rewriting) -> String {
    let mut translator = Translator::new(program, None);
    translator.commented = true;
    translator.facts = None;
    translator.rules(rewriting);
    translator.require_queries();
    translator.show(&Filter::default());
    if translator.may_overflow {
        translator
            .line(format_args!("% Shown if a result does not fit in 32 bits; the answer set is then void."));
        translator.line(format_args!("#show {OVERFLOW}/1."));
    }
    let legend =
        translator.names.legend().map(|(renamed, original)| format!("% {renamed} stands for {original}\n"));
    legend.collect::<String>() + &translator.text
}

pub(crate) struct Translator<'a> {
    program: &'a Program,
    names: Names,
    text: String,
    /// Rules that only the worker's overflow check reads.
    checks: String,
    /// Absent if facts are written into the text like other rules.
    facts: Option<Facts<'a>>,
    shows_all: bool,
    helpers: usize,
    commented: bool,
    last_object: Option<ObjectId>,
    may_overflow: bool,
}

impl<'a> Translator<'a> {
    /// `extra` is a literal that the caller will mention, and that the program may not.
    pub fn new(program: &'a Program, extra: Option<&'a Literal>) -> Self {
        let names = Names::new(program, extra);
        let facts = names.legend().next().is_none().then(|| Facts::new(program, extra));
        Translator {
            program,
            facts,
            shows_all: false,
            names,
            text: String::new(),
            checks: String::new(),
            helpers: 0,
            commented: false,
            last_object: None,
            may_overflow: false,
        }
    }

    pub fn finish(self) -> Translation {
        let facts = self.facts.map(|facts| facts.lists).unwrap_or_default();
        Translation {
            text: self.text + &self.checks,
            facts,
            shows_all: self.shows_all,
            originals: self.names.into_originals(),
        }
    }

    fn line(&mut self, line: std::fmt::Arguments) {
        let _ = writeln!(self.text, "{line}");
    }

    fn rule(&mut self, head: &str, body: &[String]) {
        self.text.push_str(head);
        for (index, condition) in body.iter().enumerate() {
            self.text.push_str(match index {
                0 if head.is_empty() => ":- ",
                0 => " :- ",
                _ => ", ",
            });
            self.text.push_str(condition);
        }
        self.text.push_str(".\n");
    }

    /// A fresh helper atom.
    fn helper(&mut self, stem: &str, arguments: &[String]) -> String {
        self.helpers += 1;
        atom(&format!("_{stem}{}", self.helpers), arguments)
    }

    fn literal(&self, placed: &PlacedRule, literal: &Literal) -> String {
        self.names.literal(literal, &placed.rule.variables)
    }

    fn plain_atom(&self, signature: &Signature, arguments: &[String]) -> String {
        atom(
            &format!(
                "{}{}",
                if signature.negative { "-" } else { "" },
                self.names.predicate(&signature.name)
            ),
            arguments,
        )
    }

    fn comment_object(&mut self, index: usize) {
        let object = self.program.rules[index].object;
        if self.commented
            && self.last_object.replace(object) != Some(object)
            && let Some(name) = self.program.object_name(object)
        {
            self.line(format_args!("% {name}"));
        }
    }

    pub fn rules(&mut self, rewriting: Rewriting) {
        match rewriting {
            Rewriting::Exact => self.exact_rules(),
            Rewriting::Paper => {
                self.facts = None;
                self.paper_rules();
            }
        }
        self.weak_constraints();
    }

    /// DLV counts every ground instance, where clingo would merge those with equal terms.
    fn weak_constraints(&mut self) {
        let mut any = false;
        for (index, placed) in self.program.rules.iter().enumerate() {
            let RuleKind::Weak(cost) = &placed.rule.kind else { continue };
            let mut body = Body::translate(self, index, placed);
            let [weight, level] = cost.each_ref().map(|term| self.names.term(term, &placed.rule.variables));
            body.extend(
                cost.iter().zip([&weight, &level]).filter_map(|(term, text)| body::integer_test(term, text)),
            );
            let variables = placed.rule.variables.iter().positions(|variable| !variable.local);
            let instance = std::iter::once(index.to_string())
                .chain(variables.map(|it| names::variable(&placed.rule.variables, it)));
            self.rule(&atom(COST, &[weight, level, tuple(instance)]), &body);
            any = true;
        }
        if any {
            self.line(format_args!(":~ {COST}(Weight,Level,Instance). [Weight@Level,Instance]"));
        }
    }

    /// Queries are numbered after the rules.
    fn query_bodies(&mut self) -> Vec<Vec<String>> {
        let program = self.program;
        program
            .queries
            .iter()
            .zip(program.rules.len()..)
            .map(|(query, index)| Body::translate(self, index, query))
            .collect()
    }

    /// Keeps only the answer sets in which every query holds.
    pub fn require_queries(&mut self) {
        for body in self.query_bodies() {
            let holds = self.helper("query", &[]);
            self.rule(&holds, &body);
            self.rule("", &[format!("not {holds}")]);
        }
    }

    /// Shows, in place of literals, the values for which each query holds.
    pub fn show_query_answers(&mut self) {
        for (index, body) in self.query_bodies().into_iter().enumerate() {
            let rule = &self.program.queries[index].rule;
            let values =
                rule.named_variables().map(|(variable, _)| names::variable(&rule.variables, variable));
            let arguments = std::iter::once(index.to_string()).chain(values).collect_vec();
            self.rule(&atom(ANSWER, &arguments), &body);
            self.line(format_args!("#show {ANSWER}/{}.", arguments.len()));
        }
    }

    pub fn want(&mut self, literal: &Literal) {
        // The atom must exist to be assumed, even where grounding shows that the literal never holds.
        self.line(format_args!("#external _unused."));
        self.rule(WANTED, &["_unused".to_owned()]);
        self.rule(WANTED, &[self.names.literal(literal, &[])]);
    }

    fn declare<'r>(
        &mut self,
        directive: &str,
        rules: impl Iterator<Item = &'r PlacedRule>,
        accept: impl Fn(&Signature) -> bool,
    ) {
        let heads = rules.flat_map(|placed| &placed.rule.head);
        let signatures: BTreeSet<Signature> = heads.map(Literal::signature).dedup().filter(accept).collect();
        for Signature { name, arity, negative } in &signatures {
            let name = self.names.predicate(name).to_owned();
            self.line(format_args!("{directive} {}{name}/{arity}.", if *negative { "-" } else { "" }));
        }
    }

    /// Like [`Translator::show`], for a search whose results are whole answer sets.
    pub fn show_in_answer_sets(&mut self, filter: &Filter) {
        self.shows_all = filter.names_nothing() && !filter.hide_facts;
        self.show(filter);
    }

    pub fn show(&mut self, filter: &Filter) {
        self.show_nothing();
        if let Some(facts) = self.facts.as_mut().filter(|_| !filter.hide_facts) {
            for fact in self.program.rules.iter().filter_map(|placed| facts::plain_fact(&placed.rule)) {
                if facts.is_inert(fact) && filter.shows(&fact.signature()) {
                    facts::append(&mut facts.lists.inert, fact);
                }
            }
        }
        if self.shows_all {
            return;
        }
        let rules = self.program.rules.iter().filter(|placed| !filter.hide_facts || !placed.rule.is_fact());
        self.declare("#show", rules, |signature| filter.shows(signature));
    }

    /// clingo can report an answer set of a disjunctive program twice, unless it is told to
    /// project onto the user's literals. Returns whether that is needed.
    pub fn project(&mut self) -> bool {
        let rules = &self.program.rules;
        let is_needed = rules.iter().any(|placed| placed.rule.head.len() > 1);
        self.declare("#project", rules.iter().filter(|placed| is_needed && !placed.rule.is_fact()), |_| true);
        is_needed
    }

    pub fn show_nothing(&mut self) {
        self.line(format_args!("#show."));
    }
}

fn atom(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

fn tuple(terms: impl IntoIterator<Item = String>) -> String {
    let terms = terms.into_iter().collect_vec();
    format!("({}{})", terms.join(","), if terms.len() == 1 { "," } else { "" })
}

/// `X1, ..., Xn`.
fn placeholders(arity: usize) -> Vec<String> {
    (1..=arity).map(|index| format!("X{index}")).collect()
}
