//! The state of lowering one statement: its variables, its scopes, and the alternatives of its pools.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use dlpi_model::{Builtin, Condition, Name, Operator, Span, Term, Test, Variable};
use dlpi_syntax::{Dialect, SyntaxKind as Kind, SyntaxNode, SyntaxToken, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::item::Enclosure;
use crate::limits;
use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::wording::name_of;

/// A list of terms, with whether it ends in a comma.
pub(super) type TermList = Rc<(Vec<ast::TermNode>, bool)>;

struct Choice {
    chosen: usize,
    count: usize,
    is_pool: bool,
}

/// For each pool or negated chain that a pass meets, the alternative to take.
#[derive(Default)]
struct Choices {
    path: Vec<Choice>,
    met: usize,
}

impl Choices {
    /// Counts on like an odometer, and returns false at its end.
    fn advance(&mut self) -> bool {
        self.met = 0;
        while self.path.pop_if(|it| it.chosen + 1 == it.count).is_some() {}
        self.path.last_mut().map(|it| it.chosen += 1).is_some()
    }
}

#[derive(Default)]
pub(super) struct Lowering {
    pub dialect: Dialect,
    pub broken: bool,
    pub enclosure: Enclosure,
    pub remarks: Vec<Remark>,
    pub variables: Vec<Variable>,
    /// The conditions that the terms of the present conjunction imply.
    pub implied: Vec<Condition>,
    /// The rule has arithmetic that constants may settle.
    pub calculates: bool,
    /// In `dlv`, an interval stands only in a fact.
    pub allows_intervals: bool,
    /// Variables by name and by scope; 0 is the rule.
    named: FxHashMap<(Name, usize), u32>,
    scope: usize,
    scopes: usize,
    outer_names: Option<FxHashSet<Name>>,
    choices: Choices,
    pools: FxHashMap<TextRange, Rc<[TermList]>>,
    /// The alternatives beyond the first that its pools have made.
    pub passes: usize,
    /// How many of those the other statements have taken of what all may have.
    pub spent: usize,
    /// It was refused for that.
    pub is_crowded_out: bool,
}

impl Lowering {
    pub fn new(dialect: Dialect, broken: bool) -> Lowering {
        Lowering { dialect, broken, ..Lowering::default() }
    }

    pub fn is_asp(&self) -> bool {
        self.dialect.has_asp()
    }

    /// With this dialect's meaning.
    pub fn operation(&mut self, operator: Operator, operands: impl Into<Box<[Term]>>) -> Term {
        self.calculates = true;
        if self.dialect.is_exact() {
            Term::exact_calculation(operator, operands)
        } else {
            Term::calculation(operator, operands)
        }
    }

    /// With this dialect's meaning.
    pub fn plain(&self, test: Test, span: Span) -> Condition {
        let is_exact = self.dialect.is_exact() && matches!(test, Test::Builtin(_) | Test::Aggregate(_));
        Condition { is_exact, ..Condition::plain(test, span) }
    }

    pub fn imply(&mut self, builtin: Builtin, node: &SyntaxNode) {
        let condition = self.plain(Test::Builtin(builtin), Span(node.text_range()));
        self.implied.push(Condition { is_implied: true, ..condition });
    }

    pub fn fail(&mut self, range: TextRange, code: Code, message: impl Into<String>) {
        self.refuse(Remark::new(Span(range), code, message));
    }

    pub fn refuse(&mut self, remark: Remark) {
        self.broken = true;
        self.remarks.push(remark);
    }

    /// Each pass over a pool makes the same remarks again.
    pub fn into_remarks(self) -> Vec<Remark> {
        let mut seen = FxHashSet::default();
        self.remarks
            .into_iter()
            .filter(|it| it.unless_safe.is_some() || seen.insert((it.span.0, it.code)))
            .collect()
    }

    /// Calls `lower` once for each way to choose among the pools that it meets in `node`.
    pub fn each_way<T>(&mut self, node: &SyntaxNode, mut lower: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let outer = std::mem::take(&mut self.choices);
        let mut all = vec![lower(self)];
        while self.choices.advance() {
            self.passes += 1;
            let is_too_large = self.passes >= limits::POOL_ALTERNATIVES;
            if is_too_large || self.spent + self.passes > limits::POOL_ALTERNATIVES_IN_ALL {
                let (most, whole) = match is_too_large {
                    true => (limits::POOL_ALTERNATIVES, ""),
                    false => (limits::POOL_ALTERNATIVES_IN_ALL, " in all"),
                };
                if !self.broken {
                    let message = format!(
                        "pools with more than {most} combinations{whole} are not supported; an interval or a table has no such limit"
                    );
                    self.fail(ast::trimmed_range(node), Code::Unsupported, message);
                }
                self.is_crowded_out |= !is_too_large;
                all.truncate(1);
                break;
            }
            all.push(lower(self));
        }
        self.choices = outer;
        all
    }

    /// Which of so many alternatives this pass takes.
    pub fn choose(&mut self, count: usize, is_pool: bool) -> usize {
        let Choices { path, met } = &mut self.choices;
        path.extend((*met == path.len()).then_some(Choice { chosen: 0, count, is_pool }));
        *met += 1;
        path[*met - 1].chosen
    }

    /// The alternatives that this pass has taken of pools.
    pub fn taken_of_pools(&self) -> impl Iterator<Item = usize> {
        self.choices.path[..self.choices.met].iter().filter(|it| it.is_pool).map(|it| it.chosen)
    }

    /// The terms in a node's parentheses, in this pass.
    pub fn term_list(&mut self, node: &SyntaxNode) -> TermList {
        let all = match self.pools.entry(node.text_range()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(vacant) => match ast::alternatives(node) {
                mut only if only.len() == 1 => return Rc::new(only.remove(0)),
                all => vacant.insert(all.into_iter().map(Rc::new).collect()).clone(),
            },
        };
        all[self.choose(all.len(), true)].clone()
    }

    /// [`Lowering::each_way`] for an element, whose own variables and implied conditions stay inside it.
    pub fn each_scope<T>(&mut self, node: &SyntaxNode, mut lower: impl FnMut(&mut Self) -> T) -> Vec<T> {
        self.outer_names
            .get_or_insert_with(|| names_outside_scopes(node).chain(self.enclosure.shared_names()).collect());
        let outer = (self.scope, std::mem::take(&mut self.implied));
        let all = self.each_way(node, |this| {
            this.scopes += 1;
            this.scope = this.scopes;
            lower(this)
        });
        (self.scope, self.implied) = outer;
        all
    }

    /// Leaves none for the next rule of the statement.
    pub fn take_variables(&mut self) -> Box<[Variable]> {
        self.named.clear();
        std::mem::take(&mut self.variables).into()
    }

    pub fn variable(&mut self, name: Name, token: &SyntaxToken) -> Term {
        let local = self.scope > 0
            && (name == "_" || self.outer_names.as_ref().is_some_and(|it| !it.contains(&name)));
        let next = self.variables.len() as u32;
        let index = if name == "_" {
            next
        } else {
            *self.named.entry((name.clone(), if local { self.scope } else { 0 })).or_insert(next)
        };
        self.variables.extend((index == next).then(|| Variable {
            name,
            span: Span(token.text_range()),
            local,
            is_implied: false,
        }));
        Term::Variable(index)
    }

    /// One that stands for a node's text.
    pub fn implied_variable(&mut self, node: &SyntaxNode) -> Term {
        let name = ast::tokens(node)
            .filter(|it| !it.kind().is_trivia())
            .take(100)
            .map(|it| it.text().to_owned())
            .collect();
        self.variables.push(Variable {
            name,
            span: Span(node.text_range()),
            local: self.scope > 0,
            is_implied: true,
        });
        Term::Variable(self.variables.len() as u32 - 1)
    }
}

fn names_outside_scopes(inner: &SyntaxNode) -> impl Iterator<Item = Name> {
    let tokens = inner.ancestors().last().into_iter().flat_map(|statement| ast::tokens(&statement));
    let outer = tokens.filter(|token| {
        token.kind() == Kind::Variable && !token.parent_ancestors().any(|node| node.kind().is_scope())
    });
    outer.map(|token| name_of(token.text()))
}
