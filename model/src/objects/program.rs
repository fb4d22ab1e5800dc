//! The program for one object: a layer for it and for each ancestor, shared with every other program.

use std::sync::Arc;

use super::layer::{Facts, Layer};
use super::order::{ObjectId, Order};
use super::overriding::Functional;
use crate::fingerprint;
use crate::rules::builtin::Integers;
use crate::rules::imported::Imported;
use crate::rules::origin::StatementId;
use crate::rules::rule::{Head, Rule};
use crate::rules::term::Name;
use crate::values::value::Value;

/// A rule, with its constants resolved, and where it stands.
#[derive(Debug, Clone)]
pub struct PlacedRule {
    pub id: StatementId,
    pub rule: Arc<Rule>,
    pub object: ObjectId,
}

/// A rule or a query as part of one program.
#[derive(Debug, Clone, Copy)]
pub struct Member<'a> {
    /// Rules count through the layers from the top, and queries follow. Edits to other objects keep it.
    pub index: usize,
    pub id: StatementId,
    pub rule: &'a Arc<Rule>,
    pub object: ObjectId,
}

impl Member<'_> {
    pub fn placed(self) -> PlacedRule {
        PlacedRule { id: self.id, rule: self.rule.clone(), object: self.object }
    }
}

/// Its object ids are its own: they count the object and its ancestors only, each after its ancestors.
#[derive(Debug)]
pub struct Program {
    layers: Vec<(Option<Name>, Arc<Layer>)>,
    /// The index of each layer's first rule, and then the number of rules.
    starts: Vec<usize>,
    /// The objects whose queries apply.
    asking: Vec<ObjectId>,
    /// Constraints, weak or not, are left out.
    is_unconstrained: bool,
    pub order: Order,
    pub integers: Integers,
    pub functional: Functional,
}

impl Program {
    pub fn new(
        layers: Vec<(Option<Name>, Arc<Layer>)>,
        order: Order,
        asking: Vec<ObjectId>,
        integers: Integers,
        functional: Functional,
    ) -> Program {
        let mut starts = vec![0];
        layers.iter().for_each(|(_, layer)| starts.push(starts[starts.len() - 1] + layer.rules.len()));
        Program { layers, starts, asking, is_unconstrained: false, order, integers, functional }
    }

    /// With one more object below all others, whose name no user can write. The rules keep their indexes, and the queries still apply.
    pub fn extended(&self, name: &'static str, layer: Layer) -> Program {
        let parents = self
            .objects()
            .map(|it| self.order.parents(it).to_vec())
            .chain([Vec::from_iter(self.objects().next_back())]);
        let layers = self.layers.iter().cloned().chain([(Some(Name::new_static(name)), Arc::new(layer))]);
        Program {
            is_unconstrained: self.is_unconstrained,
            ..Program::new(
                layers.collect(),
                Order::new(parents.collect()),
                self.asking.clone(),
                self.integers,
                self.functional.clone(),
            )
        }
    }

    /// With only the rules that are kept, and without queries. The rules have other indexes there.
    pub fn restricted(&self, keep: impl Fn(Member) -> bool) -> Program {
        let layers = self.layers.iter().enumerate().map(|(object, (name, layer))| {
            let kept = (0..layer.rules.len()).map(|place| self.rule_at(object, place)).filter(|it| keep(*it));
            (name.clone(), Arc::new(kept.map(|it| (it.id, it.rule.clone())).collect()))
        });
        let parents = self.objects().map(|it| self.order.parents(it).to_vec());
        Program::new(
            layers.collect(),
            Order::new(parents.collect()),
            Vec::new(),
            self.integers,
            self.functional.clone(),
        )
    }

    /// Its answer sets are then the candidates among which constraints and costs choose.
    pub fn without_constraints(self) -> Program {
        Program { is_unconstrained: true, ..self }
    }

    fn heeds(&self, member: &Member) -> bool {
        !self.is_unconstrained
            || !matches!(member.rule.head, Head::Constraint | Head::Cost(_) | Head::Edge(_))
    }

    /// By its place among the object's rules.
    pub fn rule_in(&self, object: ObjectId, place: usize) -> Member<'_> {
        self.rule_at(object.index(), place)
    }

    pub fn name(&self) -> Option<&Name> {
        self.layers.last()?.0.as_ref()
    }

    pub fn object_name(&self, object: ObjectId) -> Option<&Name> {
        self.layers[object.index()].0.as_ref()
    }

    pub fn rule_count(&self) -> usize {
        self.starts[self.layers.len()]
    }

    fn rule_at(&self, object: usize, place: usize) -> Member<'_> {
        let (id, rule) = &self.layers[object].1.rules[place];
        Member { index: self.starts[object] + place, id: *id, rule, object: ObjectId::new(object) }
    }

    /// By its index, which must be that of a rule.
    pub fn rule(&self, index: usize) -> Member<'_> {
        let object = self.starts.partition_point(|start| *start <= index) - 1;
        self.rule_at(object, index - self.starts[object])
    }

    /// From the top down.
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = Member<'_>> + Clone {
        let layers = self.layers.iter().enumerate();
        layers.flat_map(move |(object, (_, layer))| {
            (0..layer.rules.len()).map(move |place| self.rule_at(object, place)).filter(|it| self.heeds(it))
        })
    }

    /// From the top down.
    pub fn objects(&self) -> impl DoubleEndedIterator<Item = ObjectId> + use<> {
        (0..self.layers.len()).map(ObjectId::new)
    }

    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().map(|(_, layer)| &**layer)
    }

    pub fn facts(&self, object: ObjectId) -> &[Facts] {
        &self.layers[object.index()].1.facts
    }

    /// The facts in one of the object's tables.
    pub fn stating<'a>(&'a self, object: ObjectId, facts: &'a Facts) -> impl Iterator<Item = Member<'a>> {
        facts.places.iter().map(move |place| self.rule_at(object.index(), *place as usize))
    }

    /// The fact for a row, if one of the object's tables has it.
    pub fn fact(&self, object: ObjectId, facts: &Facts, row: &[Value]) -> Option<Member<'_>> {
        Some(self.rule_at(object.index(), facts.place_of(row)?))
    }

    /// The object's rules that are in none of its tables, each with a hash that is blind to layout.
    pub fn others(&self, object: ObjectId) -> impl Iterator<Item = (Member<'_>, u64)> {
        self.layers[object.index()]
            .1
            .others
            .iter()
            .map(move |(place, hash)| (self.rule_at(object.index(), *place as usize), *hash))
            .filter(|(it, _)| self.heeds(it))
    }

    /// All rules that are in no table.
    pub fn untabled(&self) -> impl Iterator<Item = Member<'_>> {
        self.objects().flat_map(|object| self.others(object)).map(|(member, _)| member)
    }

    /// Each `#import` with its table, and the first of the numbers that follow the rules' indexes to stand for its rows.
    pub fn imports(&self) -> impl Iterator<Item = (Member<'_>, &Imported, usize)> {
        let imports = self.untabled().filter_map(|it| Some((it, &**it.rule.imported()?)));
        imports.scan(self.rule_count(), |next, (member, table)| {
            Some((member, table, std::mem::replace(next, *next + table.rows.len())))
        })
    }

    /// The queries that apply to the object.
    pub fn queries(&self) -> impl Iterator<Item = Member<'_>> + Clone {
        let queries = self
            .asking
            .iter()
            .flat_map(|object| self.layers[object.index()].1.queries.iter().map(move |it| (*object, it)));
        queries.zip(self.rule_count()..).map(|((object, (id, rule)), index)| Member {
            index,
            id: *id,
            rule,
            object,
        })
    }

    /// Those of a test. It has no queries, so they take their indexes.
    pub fn expectations(&self) -> impl Iterator<Item = Member<'_>> + Clone {
        let object = ObjectId::new(self.layers.len() - 1);
        self.layers[object.index()]
            .1
            .expectations
            .iter()
            .zip(self.rule_count()..)
            .map(move |((id, rule), index)| Member { index, id: *id, rule, object })
    }

    /// The rule, the query or the expectation with this index.
    pub fn member(&self, index: usize) -> Option<Member<'_>> {
        index.checked_sub(self.rule_count()).map_or_else(
            || Some(self.rule(index)),
            |query| self.queries().chain(self.expectations()).nth(query),
        )
    }

    /// Equal for programs that differ only in layout and in comments.
    pub fn fingerprint(&self) -> u64 {
        let mut inherited: Vec<u64> = Vec::new();
        for (object, (name, layer)) in self.objects().zip(&self.layers) {
            let parents = self.order.parents(object).iter().map(|parent| inherited[parent.index()]);
            inherited.push(fingerprint::inherited(name.as_ref(), layer, parents));
        }
        fingerprint::whole(
            inherited[inherited.len() - 1],
            self.integers,
            &self.functional,
            self.queries().chain(self.expectations()).map(|it| &**it.rule),
        )
    }
}
