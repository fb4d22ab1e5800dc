//! From the syntax of one statement to the model, with the faults that show in that statement alone.

pub mod item;

use std::sync::Arc;

use dlpi_model::{
    Aggregate, AggregateFunction, Builtin, BuiltinKind, Comparison, Condition, Head, Literal, Name,
    Operation, Rule, Span, Term, Test, Value, ValueKind, Variable, binding,
};
use dlpi_syntax::{GreenNode, PlainFact, SyntaxKind as Kind, SyntaxNode, SyntaxToken, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::diagnostics::code::Code;
use crate::diagnostics::remark::Remark;
use crate::diagnostics::{missing_maxint, singleton_variable, syntax, unsafe_variable};
use crate::limits;
use item::{Directive, Header, Item};

pub(crate) struct Lowered {
    pub item: Item,
    pub allowed: Vec<Code>,
    /// What follows `says:` in a comment above it.
    pub saying: Option<Box<str>>,

    pub remarks: Vec<Remark>,
}

/// Composed and decomposed accents spell the same name, and in a string a no-break space is a space.
pub fn name_of(text: &str) -> Name {
    let plain = |c: char| if matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}') { ' ' } else { c };
    if text.is_ascii() { Name::new(text) } else { text.nfc().map(plain).collect() }
}

fn unquoted(text: &str) -> &str {
    &text[1..text.len() - 1]
}

/// Of a string, a name, or an integer that fits.
fn value_of(kind: Kind, text: &str) -> Term {
    Term::Value(match (kind, text.parse()) {
        (Kind::Int, Ok(number)) => Value::int(number),
        (Kind::Str, _) => Value::new(ValueKind::Text(&name_of(unquoted(text)))),
        _ => Value::new(ValueKind::Constant(&name_of(text))),
    })
}

pub(crate) fn lower_fact(fact: &PlainFact) -> Lowered {
    let arguments = fact.arguments.iter().map(|(kind, text)| value_of(*kind, text)).collect();
    let literal = Literal {
        negative: fact.negative,
        name: name_of(fact.predicate),
        arguments,
        span: Span(fact.literal),
    };
    let (body, variables) = Default::default();
    let rule = Rule {
        head: Head::Single(literal),
        strict: fact.strict,
        body,
        variables,
        span: Span(fact.range),
        broken: false,
    };
    Lowered { item: Item::Rule(Arc::new(rule)), allowed: Vec::new(), saying: None, remarks: Vec::new() }
}

pub(crate) fn lower(green: GreenNode, has_error: bool) -> Lowered {
    let node = SyntaxNode::new_root(green);
    let comments = ast::comments_above(&node);
    let allowed = Code::allowed_by(&comments);
    let saying = comments
        .iter()
        .find_map(|line| Some(line.strip_prefix("says:")?.trim().trim_end_matches('.').into()));
    let mut lowering = Lowering { broken: has_error, ..Lowering::default() };
    let item = if let Some(rule) = ast::RuleNode::cast(node.clone()) {
        Item::Rule(Arc::new(lowering.rule(&rule)))
    } else if let Some(header) = ast::HeaderNode::cast(node.clone()).as_ref().and_then(header) {
        Item::Header(Arc::new(header))
    } else if let Some((directive, span)) =
        ast::DirectiveNode::cast(node.clone()).and_then(|it| lowering.directive(&it))
    {
        Item::Directive(Arc::new(directive), span)
    } else if node.kind() == Kind::Close {
        Item::Close
    } else {
        Item::Other
    };
    // The parser has reported this statement already.
    let remarks = if has_error { Vec::new() } else { lowering.remarks };
    Lowered { item, allowed, saying, remarks }
}

fn header(header: &ast::HeaderNode) -> Option<Header> {
    let name = header.name()?;
    let parents = header.parents().map(|parent| (name_of(parent.text()), Span(parent.text_range())));
    Some(Header {
        name: name_of(name.text()),
        name_span: Span(name.text_range()),
        parents: parents.collect(),
    })
}

#[derive(Default)]
struct Lowering {
    broken: bool,
    remarks: Vec<Remark>,
    variables: Vec<Variable>,
    /// Variables by name and by the aggregate that owns them, counted from 1.
    scopes: FxHashMap<(Name, usize), u32>,
    aggregates: usize,
    in_aggregate: bool,
    outer_names: Option<FxHashSet<Name>>,
    /// Collects the ranges of a fact; absent wherever a range cannot stand.
    ranges: Option<Vec<Condition>>,
}

impl Lowering {
    fn fail(&mut self, range: TextRange, code: Code, message: impl Into<String>) {
        self.broken = true;
        self.remarks.push(Remark::new(Span(range), code, message));
    }

    fn directive(&mut self, directive: &ast::DirectiveNode) -> Option<(Directive, Span)> {
        let mut operands = directive.operands();
        let first = operands.next()?;
        let lowered = match directive.syntax().kind() {
            Kind::Include => Directive::Include(unquoted(first.text()).into()),
            Kind::MaxInt => Directive::MaxInt(self.integer(&ast::TermNode::Simple(first.clone()))),
            _ => Directive::Const(name_of(first.text()), self.simple_term(&operands.next()?)),
        };
        Some((lowered, Span(first.text_range())))
    }

    fn rule(&mut self, rule: &ast::RuleNode) -> Rule {
        let span = Span(ast::trimmed_range(rule.syntax()));
        let (head, body): (Vec<_>, Vec<_>) = (rule.head().collect(), rule.body().collect());
        self.ranges = (head.len() == 1 && body.is_empty()).then(Vec::new);
        let size = head.len();
        let literals = head.iter().filter_map(|literal| self.literal(literal)).collect();
        let mut body: Vec<Condition> =
            body.iter().filter_map(|condition| self.condition(condition)).collect();
        body.extend(self.ranges.take().into_iter().flatten());
        let head = match rule.syntax().kind() {
            Kind::Query => Head::Query,
            Kind::WeakConstraint => {
                let (weight, level) = rule.cost();
                Head::Cost(Box::new(
                    [weight, level].map(|it| it.map_or(Term::int(1), |it| self.integer(&it))),
                ))
            }
            _ => literals,
        };
        if size + body.iter().map(|condition| condition.leaves().len()).sum::<usize>() > limits::RULE_PARTS {
            let message = format!("a rule with more than {} literals is not supported", limits::RULE_PARTS);
            self.fail(span.0, Code::Unsupported, message);
        }
        let variables = std::mem::take(&mut self.variables).into();
        let mut rule =
            Rule { head, strict: rule.is_strict(), body: body.into(), variables, span, broken: self.broken };
        if !rule.broken && !rule.variables.is_empty() {
            let ((order, bound), uses) = (binding::bindings(&rule), rule.occurrences());
            self.remarks.extend(missing_maxint::check(&rule, &order, &uses));
            self.remarks.extend(
                unsafe_variable::check(&rule, &bound).chain(singleton_variable::check(&rule, &bound, &uses)),
            );
            rule.broken = bound.contains(&false);
        }
        rule
    }

    fn literal(&mut self, literal: &ast::LiteralNode) -> Option<Literal> {
        let predicate = literal.predicate()?;
        let negation = literal.strong_negation();
        let start = negation.as_ref().unwrap_or(&predicate).text_range().start();
        Some(Literal {
            negative: negation.is_some(),
            name: name_of(predicate.text()),
            arguments: self.terms(literal.syntax()),
            span: Span(TextRange::new(start, literal.syntax().text_range().end())),
        })
    }

    fn condition(&mut self, condition: &ast::ConditionNode) -> Option<Condition> {
        let (node, mut test) = match condition {
            ast::ConditionNode::Literal(it) => (it.syntax(), Test::Literal(self.literal(it)?)),
            ast::ConditionNode::Comparison(it) => (it.syntax(), Test::Builtin(self.comparison(it)?)),
            ast::ConditionNode::Builtin(it) => (it.syntax(), Test::Builtin(self.builtin(it)?)),
            ast::ConditionNode::Aggregate(it) => {
                (it.syntax(), Test::Aggregate(Box::new(self.aggregate(it)?)))
            }
        };
        let mut negated = ast::is_negated(node);
        if negated && let Test::Builtin(Builtin { kind: BuiltinKind::Compare(relation), .. }) = &mut test {
            *relation = relation.negated();
            negated = false;
        }
        Some(Condition { negated, test, span: Span(node.text_range()) })
    }

    fn comparison(&mut self, comparison: &ast::ComparisonNode) -> Option<Builtin> {
        let mut kind = BuiltinKind::Compare(relation(ast::operator(comparison.syntax())?)?);
        let (mut operands, mut sides) = (Vec::new(), Vec::new());
        for side in ast::terms(comparison.syntax()) {
            match &side {
                ast::TermNode::Compound(node) if node.kind() == Kind::Arithmetic => {
                    kind = BuiltinKind::Compute(operation(ast::operator(node)?)?);
                    operands.extend(self.terms(node));
                }
                _ => sides.push(self.term(&side)),
            }
        }
        operands.extend(sides);
        (operands.len() == kind.arity()).then(|| Builtin { kind, arguments: operands.into() })
    }

    fn builtin(&mut self, builtin: &ast::BuiltinNode) -> Option<Builtin> {
        let name = builtin.name()?;
        let arguments = self.terms(builtin.syntax());
        let kind = match name.text() {
            "#int" if arguments.len() == 3 => BuiltinKind::Between,
            "#int" => BuiltinKind::Int,
            "#succ" => BuiltinKind::Succ,
            "#prec" => BuiltinKind::Prec,
            "#mod" => BuiltinKind::Compute(Operation::Modulo),
            "#absdiff" => BuiltinKind::Compute(Operation::Distance),
            _ => relation(name.kind())
                .map(BuiltinKind::Compare)
                .or(operation(name.kind()).map(BuiltinKind::Compute))?,
        };
        if arguments.len() != kind.arity() {
            let expected =
                if kind == BuiltinKind::Int { "1 or 3".to_owned() } else { kind.arity().to_string() };
            let message = format!("`{}` takes {expected} arguments, not {}", name.text(), arguments.len());
            self.fail(builtin.syntax().text_range(), Code::Syntax, message);
            return None;
        }
        Some(Builtin { kind, arguments })
    }

    fn aggregate(&mut self, aggregate: &ast::AggregateNode) -> Option<Aggregate> {
        let keyword = aggregate.function()?;
        let function = AggregateFunction::ALL.into_iter().find(|it| it.keyword() == keyword.text())?;
        self.outer_names.get_or_insert_with(|| names_outside_aggregates(aggregate.syntax()));
        let guards = aggregate.guards().filter_map(|guard| {
            let relation = relation(guard.operator)?;
            Some((if guard.is_left { relation.mirrored() } else { relation }, self.term(&guard.term)))
        });
        let guards = guards.collect();
        self.aggregates += 1;
        self.in_aggregate = true;
        let tuple: Box<[Term]> = aggregate.tuple().map(|term| self.term(&term)).collect();
        let body: Box<[Condition]> =
            aggregate.body().filter_map(|condition| self.condition(&condition)).collect();
        self.in_aggregate = false;

        let mut shared = Vec::new();
        let mut note =
            |variable: usize| shared.extend((!self.variables[variable].local).then_some(variable as u32));
        tuple.iter().for_each(|term| term.for_each_variable(&mut note));
        body.iter().for_each(|condition| condition.for_each_variable(&mut note));
        shared.sort_unstable();
        shared.dedup();
        Some(Aggregate { function, tuple, body, guards, shared: shared.into() })
    }

    fn terms(&mut self, node: &SyntaxNode) -> Box<[Term]> {
        ast::terms(node).map(|term| self.term(&term)).collect()
    }

    /// A term that must stand for an integer. Whether a name does depends on `#const`.
    fn integer(&mut self, term: &ast::TermNode) -> Term {
        let lowered = self.term(term);
        self.remarks.extend(syntax::not_an_integer(Span(term.range()), &lowered));
        lowered
    }

    fn term(&mut self, term: &ast::TermNode) -> Term {
        match term {
            ast::TermNode::Simple(token) => self.simple_term(token),
            ast::TermNode::Compound(node) if node.kind() == Kind::Range => self.range(node),
            ast::TermNode::Compound(node) => {
                let name = ast::child_token(node, Kind::Functor).map(|name| name_of(name.text()));
                Term::function(&name.unwrap_or_default(), self.terms(node))
            }
        }
    }

    fn range(&mut self, node: &SyntaxNode) -> Term {
        let span = Span(node.text_range());
        let mut arguments: Vec<Term> = ast::terms(node).map(|bound| self.integer(&bound)).collect();
        let value = self.new_variable("_".into(), span, false);
        arguments.push(value.clone());
        match &mut self.ranges {
            Some(ranges) if arguments.len() == 3 => {
                let test = Test::Builtin(Builtin { kind: BuiltinKind::Range, arguments: arguments.into() });
                ranges.push(Condition { negated: false, test, span });
            }
            _ => {
                let message = "a range outside a fact is not supported; write `#int(Lo,Hi,X)` in the body";
                self.fail(span.0, Code::Unsupported, message);
            }
        }
        value
    }

    fn simple_term(&mut self, token: &SyntaxToken) -> Term {
        let span = Span(token.text_range());
        match token.kind() {
            Kind::Int => Term::int(token.text().parse().unwrap_or_else(|_| {
                let message = format!("this integer overflows; the largest is {}", i32::MAX);
                self.fail(span.0, Code::Syntax, message);
                i32::MAX
            })),

            Kind::HashWord => {
                self.remarks.push(missing_maxint::at(span, "`#maxint` has no value"));
                Term::MaxInt
            }
            Kind::Underscore => self.new_variable("_".into(), span, self.in_aggregate),
            Kind::Variable => {
                let name = name_of(token.text());
                let local =
                    self.in_aggregate && self.outer_names.as_ref().is_some_and(|it| !it.contains(&name));
                let key = (name.clone(), if local { self.aggregates } else { 0 });
                let next = self.variables.len() as u32;
                match *self.scopes.entry(key).or_insert(next) {
                    index if index == next => self.new_variable(name, span, local),
                    index => Term::Variable(index),
                }
            }
            kind => value_of(kind, token.text()),
        }
    }

    fn new_variable(&mut self, name: Name, span: Span, local: bool) -> Term {
        self.variables.push(Variable { name, span, local });
        Term::Variable(self.variables.len() as u32 - 1)
    }
}

fn names_outside_aggregates(inner: &SyntaxNode) -> FxHashSet<Name> {
    let variables = inner.ancestors().last().into_iter().flat_map(|statement| ast::tokens(&statement));
    variables
        .filter(|token| token.kind() == Kind::Variable)
        .filter(|token| token.parent_ancestors().all(|node| node.kind() != Kind::AggregateSet))
        .map(|token| name_of(token.text()))
        .collect()
}

fn relation(kind: Kind) -> Option<Comparison> {
    Some(match kind {
        Kind::Eq => Comparison::Eq,
        Kind::Ne => Comparison::Ne,
        Kind::Lt => Comparison::Lt,
        Kind::Le => Comparison::Le,
        Kind::Gt => Comparison::Gt,
        Kind::Ge => Comparison::Ge,
        _ => return None,
    })
}

fn operation(kind: Kind) -> Option<Operation> {
    Some(match kind {
        Kind::Plus => Operation::Add,
        Kind::Minus => Operation::Subtract,
        Kind::Star => Operation::Multiply,
        Kind::Slash => Operation::Divide,
        _ => return None,
    })
}
