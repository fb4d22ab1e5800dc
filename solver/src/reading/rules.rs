//! The rules of a program, by what they derive. A large table of facts is asked, never gone through.

use std::cell::OnceCell;
use std::sync::Arc;

use dlpi_model::{
    Columns, Facts, HeadEntry, Heads, Literal, Member, Name, ObjectId, Program, Rule, Signature, StatementId,
    Term,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Flow;
use super::instance::Instance;

/// A deep hierarchy has many tables this small, and one index over them all beats asking each.
const SMALL_TABLE: usize = 4;

/// The objects in which rules are looked for.
#[derive(Clone, Copy)]
pub(crate) enum Among {
    All,
    Below(ObjectId),
    Above(ObjectId),
}

#[derive(Default)]
struct Derivers<'a> {
    heads: Heads,
    tables: Vec<(ObjectId, &'a Facts)>,
}

pub(crate) struct Rules<'a> {
    pub program: &'a Program,
    derivers: FxHashMap<Signature, Derivers<'a>>,
    /// All that are in no large table.
    listed: FxHashMap<RuleKey, Member<'a>>,
    /// For each predicate, its strongly connected component.
    components: OnceCell<FxHashMap<(Name, usize), usize>>,
}

/// A statement alone tells no rule, since one with a pool stands for several.
type RuleKey = (StatementId, *const Rule);

impl<'a> Rules<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut rules = Rules {
            program,
            derivers: FxHashMap::default(),
            listed: FxHashMap::default(),
            components: OnceCell::new(),
        };
        for object in program.objects() {
            let mut members = program.others(object).map(|(member, _)| member).collect_vec();
            for facts in program.facts(object) {
                if facts.rows.len() <= SMALL_TABLE {
                    members.extend(program.stating(object, facts));
                } else {
                    rules.derivers.entry(facts.signature.clone()).or_default().tables.push((object, facts));
                }
            }
            members.sort_unstable_by_key(|member| member.index);
            for member in members {
                rules.listed.insert((member.id, Arc::as_ptr(member.rule)), member);
                for (index, literal) in member.rule.heads().iter().enumerate() {
                    let derivers = rules.derivers.entry(literal.signature()).or_default();
                    derivers.heads.push(HeadEntry::new(member.placed(), index));
                }
            }
        }
        rules
    }

    /// For a rule's head and a literal that it reads.
    pub fn is_cycle(&self, head: &Literal, read: &Literal) -> bool {
        let components = self.components.get_or_init(|| Flow::new(self.program).components());
        let of = |it: &Literal| components.get(&(it.name.clone(), it.arguments.len()));
        of(head) == of(read)
    }

    /// In no order.
    pub fn listed(&self) -> impl Iterator<Item = Member<'a>> {
        self.listed.values().copied()
    }

    /// In no order.
    pub fn large_tables(&self) -> impl Iterator<Item = (ObjectId, &'a Facts)> {
        self.derivers.values().flat_map(|it| it.tables.iter().copied())
    }

    /// False only if no object below can derive a rival of such a literal.
    pub fn is_opposed(&self, object: ObjectId, literal: &Literal) -> bool {
        let order = &self.program.order;
        self.program.functional.rivals(literal).any(|rivals| {
            self.derivers.get(&rivals.signature).is_some_and(|it| {
                it.heads.below(&rivals.arguments, order, object).next().is_some()
                    || it.tables.iter().any(|(home, _)| order.is_below(*home, object))
            })
        })
    }

    /// The rules with a head that matches a literal, with the values that this needs. Its last arguments may
    /// be open, and the others are ground.
    pub fn deriving<'s>(
        &'s self,
        literal: &'s Literal,
        among: Among,
    ) -> impl Iterator<Item = (Member<'a>, Instance)> + 's {
        let (program, order, arguments) = (self.program, &self.program.order, &literal.arguments);
        let values = arguments.iter().map_while(Term::as_value).collect_vec();
        let derivers = self.derivers.get(&literal.signature());
        let tables = derivers.iter().flat_map(|it| &it.tables).filter(|(home, _)| match among {
            Among::All => true,
            Among::Below(object) => order.is_below(*home, object),
            Among::Above(object) => order.is_below(object, *home),
        });
        let key: Columns = (0..values.len()).collect();
        let facts = tables.flat_map(|(home, facts)| {
            let rows = facts.rows.matching(key, &values[..key.len()]).filter(|row| row.starts_with(&values));
            rows.filter_map(|row| program.fact(*home, facts, row))
        });
        let facts =
            facts.map(|fact| (fact, Instance { head: Some(0), ..Instance::blank(fact.rule) })).collect_vec();
        let heads = derivers.into_iter().flat_map(move |it| -> Box<dyn Iterator<Item = &HeadEntry>> {
            match among {
                Among::All => Box::new(it.heads.anywhere(arguments, order)),
                Among::Below(object) => Box::new(it.heads.below(arguments, order, object)),
                Among::Above(object) => Box::new(it.heads.above(arguments, order, object)),
            }
        });
        let matching = heads.filter_map(move |head| {
            let start = Instance::with_head(&head.placed.rule, head.index as usize, &values)?;
            Some((self.listed[&(head.placed.id, Arc::as_ptr(&head.placed.rule))], start))
        });
        matching.chain(facts)
    }
}

/// Keeps the first of the rules that one statement with a pool stands for, since all read the same.
pub(crate) fn name_once(program: &Program, rules: &mut Vec<usize>) {
    let mut seen = FxHashSet::default();
    if rules.len() > 1 {
        rules.retain(|rule| {
            let id = program.rule(*rule).id;
            id == StatementId::NOWHERE || seen.insert(id)
        });
    }
}
