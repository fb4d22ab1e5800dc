//! From the program for an object to a plain program for clingo, as a tree that is printed last.

mod body;
mod exact;
mod heads;
pub mod names;
mod paper;
pub(super) mod print;
pub mod translator;
pub(super) mod tree;

use std::collections::BTreeSet;

use dlpi_model::{
    AggregateFunction, AggregateStyle, BuiltinKind, Comparison, Condition, Head, Literal, Member, Program,
    SHOWN_TERM, Signature, Test,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::question::{Filter, Rewriting, ShowDirectives, query_signature};
use crate::search::routines::Flaw;
use body::Body;
use names::{COST, KEEP, OVERFLOW, WANTED, inner_signature};
use print::Spelling;
use translator::Translator;
use tree::{Atom, AtomName, Expression, Statement, binary};

pub use paper::fits_the_paper;

/// The plain program, with comments, for stock clingo. [`Solver::fit_for_stock`](crate::Solver::fit_for_stock) tells whether it means the same.
pub fn translate(program: &Program, rewriting: Rewriting) -> String {
    let mut translator = Translator { facts: None, ..Translator::new(program, program.rules().collect()) };
    translator.rules(rewriting);
    translator.require_queries();
    let (terms, shown): (Vec<_>, Vec<_>) = Filter { show: ShowDirectives::Obeyed, ..Filter::default() }
        .signatures(program)
        .into_iter()
        .partition(|it| it.name == SHOWN_TERM);
    translator.show(shown);
    translator.statements.extend(
        terms.iter().map(|it| Statement::ShowTerms(Atom(AtomName::of(it), Expression::placeholders(1)))),
    );
    if translator.may_overflow {
        let remark = "Shown if a result does not fit in 32 bits; the answer set is then void.";
        translator.statements.extend([
            Statement::Comment(remark.into()),
            Statement::Show(AtomName::Helper(OVERFLOW.into()), 1),
        ]);
    }
    let (text, spelling) = Spelling::settle(translator.orders_terms(), |it| it.print(&translator.statements));
    spelling.legend() + &text
}

impl<'a> Translator<'a> {
    /// Whether the order of names bears on the result.
    pub fn orders_terms(&self) -> bool {
        let conditions =
            self.members.iter().copied().chain(self.program.queries()).flat_map(|it| it.rule.conditions());
        !self.has_calls && conditions.flat_map(|it| it.leaves().chain([it])).any(|condition| match &condition.test {
            Test::Builtin(it) => {
                matches!(it.kind, BuiltinKind::Compare(it) if it != Comparison::Eq && it != Comparison::Ne)
            }
            Test::Aggregate(it) => matches!(it.function, AggregateFunction::Min | AggregateFunction::Max),
            Test::Literal(_) | Test::Conditional(_) | Test::Lookup(_) => false,
        })
    }

    /// The user's predicates that the statements can derive.
    pub fn derived(&self) -> FxHashSet<Signature> {
        let heads = self.statements.iter().flat_map(|it| {
            let (plain, offered) = match it {
                Statement::Rule(head, _) => (&head[..], &[][..]),
                Statement::Offering { head, .. } => (&[][..], &head[..]),
                _ => (&[][..], &[][..]),
            };
            plain.iter().chain(offered.iter().map(|(atom, _)| atom))
        });
        heads
            .filter_map(|Atom(name, arguments)| {
                let AtomName::Users(name, negative) = name else { return None };
                Some(inner_signature(name, arguments.len(), *negative))
            })
            .collect()
    }

    pub fn rules(&mut self, rewriting: Rewriting) {
        match rewriting {
            Rewriting::Exact => self.guarded_rules(None),
            Rewriting::Paper => self.paper_rules(),
        }
        self.weak_constraints();
    }

    /// As the exact translation, but a rule whose `_keep` is false may derive its head and need not.
    pub fn optional_rules(&mut self, binding: &BTreeSet<usize>) {
        self.first_rows = self.program.imports().map(|(member, _, first)| (member.index, first)).collect();
        for (copy, original) in self.program.copies() {
            self.first_rows.extend(self.first_rows.get(&original).map(|first| (copy.index, *first)));
        }
        let count = self.program.rule_count()
            + self.program.imports().map(|(_, table, _)| table.rows.len()).sum::<usize>();
        let all = binary(0, "..", count.saturating_sub(1));
        self.statements.push(Statement::External(Atom::helper(KEEP, [all]), true));
        self.guarded_rules(Some(binding));
    }

    /// Unless `keep` holds, it is not there.
    fn edge(&mut self, member: Member<'a>, keep: Option<Atom>) {
        let Head::Edge(ends) = &member.rule.head else { return };
        let body = Body::translate(self, member).into_iter().chain(keep.map(|it| it.holds())).collect();
        self.statements.push(Statement::Edge(Expression::all(ends, &member.rule.variables), body));
    }

    /// DLV counts every ground instance, where clingo merges those with equal terms.
    fn weak_constraints(&mut self) {
        let (before, mut first_with_terms) = (self.statements.len(), None);
        for at in 0..self.members.len() {
            let (member, variables) = (self.members[at], &self.members[at].rule.variables);
            let Head::Cost(penalty) = &member.rule.head else { continue };
            let mut cost =
                Vec::from([&penalty.weight, &penalty.level].map(|it| Expression::of(it, variables)));
            let mut translated = Body::of(self, member);
            let counts = match translated.translator.has_calls {
                true => vec![translated.admits(Flaw::Payment { is_exact: penalty.is_exact }, cost.clone())],
                false => cost.iter().filter_map(Expression::integer_test).collect(),
            };
            let body = [translated.done, counts].concat();
            let (rule, values) = match &penalty.tuple {
                Some(terms) => {
                    (*first_with_terms.get_or_insert(member.index), Expression::all(terms, variables))
                }
                None => {
                    let used = variables
                        .iter()
                        .zip(member.rule.occurrences())
                        .positions(|(it, uses)| !it.local && uses > 0);
                    (member.index, used.map(|it| Expression::variable(variables, it)).collect())
                }
            };
            cost.push(Expression::Tuple([rule.into()].into_iter().chain(values).collect()));
            self.rule([Atom::helper(COST, cost)], body);
        }
        // With calls, the worker scales the weights once it knows them all.
        if self.statements.len() > before && !self.has_calls {
            self.statements.push(Statement::Minimise(Atom::helper(
                COST,
                ["Weight", "Level", "Instance"].map(Into::into),
            )));
        }
    }

    /// Keeps only the answer sets in which every query holds.
    pub fn require_queries(&mut self) {
        for body in self.program.queries().map(|query| Body::translate(self, query)).collect_vec() {
            let holds = Atom::helper(self.fresh("query"), []);
            self.rule([holds.clone()], body);
            self.rule([], [holds.fails()]);
        }
    }

    /// Shows the values for which each query holds.
    pub fn show_query_answers(&mut self) {
        for query in self.program.queries() {
            let Signature { name, arity, .. } = query_signature(query);
            let values =
                query.rule.named_variables().map(|(it, _)| Expression::variable(&query.rule.variables, it));
            let body = Body::translate(self, query);
            self.rule([Atom::helper(name.clone(), values.collect_vec())], body);
            self.statements.push(Statement::Show(AtomName::Helper(name), arity));
        }
    }

    pub fn want(&mut self, literal: &Literal) {
        // The atom must exist to be assumed, even where grounding shows that the literal never holds.
        let (wanted, unused) = (Atom::helper(WANTED, []), Atom::helper("_unused", []));
        self.rule([wanted.clone()], [unused.holds()]);
        self.rule([wanted], [Atom::of(literal, &[]).holds()]);
        self.statements.push(Statement::External(unused, false));
    }

    pub fn show(&mut self, signatures: impl IntoIterator<Item = Signature>) {
        self.statements.push(Statement::ShowNothing);
        self.statements.extend(signatures.into_iter().map(|it| Statement::Show(AtomName::of(&it), it.arity)));
    }

    /// clingo can report an answer set of a disjunctive program twice, unless it is told to project
    /// onto the user's literals. Returns whether that is needed.
    pub fn project(&mut self) -> bool {
        // A recursive condition that is not monotone becomes a disjunction inside clingo.
        let may_swing = |condition: &Condition| match &condition.test {
            Test::Aggregate(it) => {
                it.style != AggregateStyle::Dlv
                    && (it.function == AggregateFunction::Sum
                        || it.guards.iter().any(|it| it.0 == Comparison::Ne))
            }
            Test::Conditional(_) => true,
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => false,
        };
        let mut deriving = self.members.iter().map(|it| it.rule).filter(|it| !it.heads().is_empty());
        let is_needed = deriving.any(|it| (it.guesses() && !it.is_choice()) || it.body.iter().any(may_swing));
        let derived =
            self.members.iter().filter(|it| is_needed && !it.rule.is_fact()).flat_map(|it| it.rule.heads());
        let signatures: BTreeSet<Signature> = derived.map(Literal::signature).collect();
        self.project_onto(&signatures);
        is_needed
    }

    pub fn project_onto(&mut self, signatures: &BTreeSet<Signature>) {
        self.statements.extend(signatures.iter().map(|it| Statement::Project(AtomName::of(it), it.arity)));
    }
}
