//! One object's own rules, with its facts as tables, shared by every program that holds the object.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rows::relation::Relation;
use crate::rows::table::Table;
use crate::rules::literal::{Literal, Signature, SignatureKey};
use crate::rules::origin::{StatementId, Tier};
use crate::rules::rule::{Head, Quantifier, Rule};
use crate::rules::term::{Name, Term};
use crate::values::value::Value;

/// The facts of one predicate that end alike.
#[derive(Debug, Clone)]
pub struct Facts {
    pub signature: Signature,
    pub strict: bool,
    pub rows: Relation,
    /// For each row, the place of its fact among the layer's rules.
    pub(crate) places: Vec<u32>,
}

impl Facts {
    pub(crate) fn place_of(&self, row: &[Value]) -> Option<usize> {
        Some(self.places[self.rows.top()?.find(row)? as usize] as usize)
    }
}

type ByTier = Vec<(Tier, Arc<Layer>)>;

#[derive(Debug, Clone)]
pub struct Layer {
    /// Only layers that are written alike share it.
    pub serial: u64,
    pub(crate) rules: Vec<(StatementId, Arc<Rule>)>,
    pub(crate) queries: Vec<(StatementId, Arc<Rule>)>,
    pub(crate) expectations: Vec<(StatementId, Arc<Rule>)>,
    pub(crate) facts: Vec<Facts>,
    /// The places of the rules that are in no table, a fact that is repeated among them, each with its hash.
    pub(crate) others: Vec<(u32, u64)>,
    /// The places of its `#input` and `#impossible` statements.
    pub(crate) about_inputs: Vec<u32>,
    fingerprint: OnceLock<u64>,
    /// Absent if all its rules are of the base tier.
    tiers: Option<OnceLock<ByTier>>,
    reads_super: bool,
}

impl FromIterator<(StatementId, Arc<Rule>)> for Layer {
    fn from_iter<I: IntoIterator<Item = (StatementId, Arc<Rule>)>>(statements: I) -> Layer {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let statements = statements.into_iter();
        let mut rules = Vec::with_capacity(statements.size_hint().1.unwrap_or(0));
        rules.extend(statements);
        let queries =
            rules.extract_if(.., |it: &mut (_, Arc<Rule>)| matches!(it.1.head, Head::Query)).collect();
        let expectations =
            rules.extract_if(.., |it: &mut (_, Arc<Rule>)| it.1.expected().is_some()).collect();
        let (mut tables, mut others, mut row) = (Vec::new(), Vec::new(), Vec::new());
        let (mut numbers, mut last) = (FxHashMap::default(), None);
        for ((_, rule), place) in rules.iter().zip(0..) {
            // With errors in the text, a fact may have variables.
            if let Some(fact) = rule.plain_fact().filter(|it| !rule.broken && it.is_ground()) {
                let key = (fact.signature_key(), rule.strict);
                let number = last
                    .filter(|(last, _)| *last == key)
                    .map_or_else(|| *numbers.entry(key).or_insert(tables.len()), |it| it.1);
                last = Some((key, number));
                tables.extend(
                    (number == tables.len()).then(|| {
                        (fact.signature(), rule.strict, Table::new(fact.arguments.len()), Vec::new())
                    }),
                );
                row.clear();
                row.extend(fact.arguments.iter().filter_map(Term::as_value));
                if tables[number].2.insert(&row).1 {
                    tables[number].3.push(place);
                    continue;
                }
            }
            others.push((place, BuildHasherDefault::<DefaultHasher>::default().hash_one(rule)));
        }
        let facts = tables.into_iter().map(|(signature, strict, table, places)| Facts {
            signature,
            strict,
            rows: table.into(),
            places,
        });
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        let about_inputs = others.iter().map(|it| it.0).filter(|it| rules[*it as usize].1.describes_inputs());
        let mut layer = Layer {
            serial,
            about_inputs: about_inputs.collect(),
            tiers: rules.iter().any(|(_, rule)| rule.tier != Tier::BASE).then(OnceLock::new),
            reads_super: true,
            facts: facts.collect(),
            rules,
            queries,
            expectations,
            others,
            fingerprint: OnceLock::new(),
        };
        let reads_super = layer.super_literals().next().is_some();
        layer.reads_super = reads_super;
        layer
    }
}

impl Layer {
    /// Of rules that stand in no file.
    pub fn unwritten(rules: impl IntoIterator<Item = Rule>) -> Layer {
        rules.into_iter().map(|rule| (StatementId::NOWHERE, Arc::new(rule))).collect()
    }

    /// Of facts that stand in no file.
    pub fn of_facts(facts: &[Literal]) -> Layer {
        Layer::unwritten(facts.iter().cloned().map(Rule::fact))
    }

    /// Whether it has blocks or final rules.
    pub fn has_tiers(&self) -> bool {
        self.tiers.is_some()
    }

    /// The place of its statement for that, if it is of a test that has one.
    pub fn quantifier(&self, wanted: Quantifier) -> Option<usize> {
        self.others.iter().map(|it| it.0 as usize).find(|it| self.rule(*it).head == Head::Quantifier(wanted))
    }

    /// With its queries and its expectations.
    pub(crate) fn statements(&self) -> impl Iterator<Item = &(StatementId, Arc<Rule>)> {
        self.rules.iter().chain(&self.queries).chain(&self.expectations)
    }

    pub(crate) fn reads_super(&self) -> bool {
        self.reads_super
    }

    /// Rising from the base tier, which is always there.
    pub(crate) fn by_tier(self: &Arc<Layer>) -> ByTier {
        let split = || {
            let mut parts = BTreeMap::from([(Tier::BASE, Vec::new())]);
            for statement in self.statements() {
                parts.entry(statement.1.tier).or_default().push(statement.clone());
            }
            parts.into_iter().map(|(tier, own)| (tier, Arc::new(Layer::from_iter(own)))).collect()
        };
        self.tiers
            .as_ref()
            .map_or_else(|| vec![(Tier::BASE, self.clone())], |it| it.get_or_init(split).clone())
    }

    pub(crate) fn super_literals(&self) -> impl Iterator<Item = &Literal> {
        let untabled = self.others.iter().map(|(place, _)| self.rule(*place as usize));
        let all = untabled.chain(self.query_rules()).chain(self.expectation_rules());
        all.take_while(|_| self.reads_super).flat_map(Rule::super_literals)
    }

    /// The places of the rules whose one head literal is of this predicate, with either sign.
    pub(crate) fn deriving(&self, name: &str, arity: usize) -> Vec<usize> {
        let is_wanted = |(own_name, own_arity, _): SignatureKey| (own_name, own_arity) == (name, arity);
        let tabled = self.facts.iter().filter(|it| is_wanted(it.signature.key())).flat_map(|it| &it.places);
        let others = self.others.iter().map(|(place, _)| place).filter(|place| {
            matches!(&self.rule(**place as usize).head, Head::Single(it) if is_wanted(it.signature_key()))
        });
        tabled.chain(others).map(|place| *place as usize).sorted_unstable().collect()
    }

    /// It keeps the hashes of the rules as they are written.
    pub(crate) fn with_supers_named(&self, name: impl Fn(&Literal) -> Name) -> Layer {
        let mut layer = self.clone();
        let all = layer.rules.iter_mut().chain(&mut layer.queries).chain(&mut layer.expectations);
        for (_, rule) in all.filter(|(_, rule)| rule.super_literals().next().is_some()) {
            *rule = Arc::new(rule.with_supers_named(&name));
        }
        layer
    }

    /// The places of the rules that `other` lacks, whatever their order and layout. It is blind to the tiers of facts.
    pub fn beyond(&self, other: &Layer) -> Vec<usize> {
        let theirs: FxHashSet<u64> = other.others.iter().map(|(_, hash)| *hash).collect();
        let mut places: Vec<usize> = self
            .others
            .iter()
            .filter(|(_, hash)| !theirs.contains(hash))
            .map(|(place, _)| *place as usize)
            .collect();
        for facts in &self.facts {
            let alike =
                other.facts.iter().find(|it| (&it.signature, it.strict) == (&facts.signature, facts.strict));
            let rows = facts
                .rows
                .rows()
                .zip(&facts.places)
                .filter(|(row, _)| alike.is_none_or(|it| !it.rows.contains(row)));
            places.extend(rows.map(|(_, place)| *place as usize));
        }
        places.sort_unstable();
        places
    }

    pub fn expectation_rules(&self) -> impl Iterator<Item = &Rule> {
        self.expectations.iter().map(|(_, rule)| &**rule)
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().map(|(_, rule)| &**rule)
    }

    pub fn rule(&self, place: usize) -> &Rule {
        &self.rules[place].1
    }

    /// Nothing unless something has asked for it before.
    pub fn known_fingerprint(&self) -> Option<u64> {
        self.fingerprint.get().copied()
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn query_rules(&self) -> impl Iterator<Item = &Rule> {
        self.queries.iter().map(|(_, rule)| &**rule)
    }

    pub fn queries(&self) -> impl Iterator<Item = StatementId> {
        self.queries.iter().map(|(id, _)| *id)
    }

    pub fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| {
            let mut hasher = DefaultHasher::new();
            self.others.hash(&mut hasher);
            self.rules().take_while(|_| self.has_tiers()).for_each(|rule| rule.tier.hash(&mut hasher));
            for facts in &self.facts {
                (&facts.signature, facts.strict, &facts.places, facts.rows.top().map(Table::digest))
                    .hash(&mut hasher);
            }
            hasher.finish()
        })
    }
}
