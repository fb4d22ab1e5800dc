//! The program for one object: a layer for it and for each ancestor, shared with every other program.
//!
//! It is always a plain knowledge base. Blocks, final rules and the helpers of `#super` are objects of their own here.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;

use super::layer::{Facts, Layer};
use super::order::{ObjectId, Order};
use super::overriding::Functional;
use super::rank::Rank;
use super::section::{Lineage, SectionKey, Sections};
use crate::fingerprint;
use crate::rules::builtin::Integers;
use crate::rules::imported::Imported;
use crate::rules::inputs::declaration::Declaration;
use crate::rules::origin::StatementId;
use crate::rules::rule::{Head, Quantifier, Rule};
use crate::rules::term::Name;
use crate::values::value::Value;

/// The name of the object that holds an input that is tried. No user can write it.
pub const TRIED_INPUT: &str = "the input";

/// A rule, with its constants resolved, and where it stands.
#[derive(Debug, Clone)]
pub struct PlacedRule {
    pub id: StatementId,
    pub rule: Arc<Rule>,
    pub object: ObjectId,
}

impl PlacedRule {
    pub fn rank(&self) -> Rank {
        Rank { object: self.object, tier: self.rule.tier }
    }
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

/// How a program that is not written as a plain one came about.
#[derive(Debug)]
struct Arrangement {
    written: Lineage,
    /// The layers of the sections that are no copies, before `#super` was resolved.
    unresolved: Vec<Arc<Layer>>,
    /// For each copy, the section and the place of its original.
    originals: Vec<(usize, usize)>,
}

/// Its object ids are its own: they count the object and its ancestors only, each after its ancestors.
#[derive(Debug)]
pub struct Program {
    layers: Vec<(SectionKey, Arc<Layer>)>,
    /// The index of each layer's first rule, and then the number of rules.
    starts: Vec<usize>,
    /// The objects whose queries apply.
    asking: Vec<ObjectId>,
    /// Constraints, weak or not, are left out.
    is_unconstrained: bool,
    /// As in [`Lineage`].
    cases: usize,
    arrangement: Option<Arc<Arrangement>>,
    pub order: Order,
    pub integers: Integers,
    pub functional: Functional,
}

impl Program {
    pub fn new(written: Lineage, integers: Integers, functional: Functional) -> Program {
        let (replaced, cases) = (written.with_rows_replaced(integers), written.cases);
        if written.is_plain() && replaced.is_none() && written.stand_ins.is_empty() {
            let layers = written.layers.into_iter().map(|(name, layer)| (SectionKey::base(name), layer));
            let sections = Sections { layers: layers.collect(), parents: written.parents };
            return Program { cases, ..Program::of(sections, written.asking, integers, functional) };
        }
        let mut sections = replaced.as_ref().unwrap_or(&written).sections();
        let bases: Vec<usize> = sections.layers.iter().positions(|(key, _)| key.is_base()).collect();
        let asking = written.asking.iter().map(|it| ObjectId::new(bases[it.index()])).collect();
        let unresolved = sections.layers.iter().map(|(_, layer)| layer.clone()).collect();
        let arrangement = Arrangement { written, unresolved, originals: sections.resolve_supers() };
        Program {
            arrangement: Some(Arc::new(arrangement)),
            cases,
            ..Program::of(sections, asking, integers, functional)
        }
    }

    fn of(sections: Sections, asking: Vec<ObjectId>, integers: Integers, functional: Functional) -> Program {
        let (Sections { layers, parents }, mut starts) = (sections, vec![0]);
        layers.iter().for_each(|(_, layer)| starts.push(starts[starts.len() - 1] + layer.rules.len()));
        let order = Order::new(parents);
        Program {
            layers,
            starts,
            asking,
            is_unconstrained: false,
            cases: 0,
            arrangement: None,
            order,
            integers,
            functional,
        }
    }

    fn parents(&self) -> Vec<Vec<ObjectId>> {
        self.objects().map(|it| self.order.parents(it).to_vec()).collect()
    }

    /// Its objects as their author knows them.
    pub fn written(&self) -> Cow<'_, Lineage> {
        self.arrangement.as_ref().map(|it| Cow::Borrowed(&it.written)).unwrap_or_else(|| {
            Cow::Owned(Lineage {
                layers: self.layers.iter().map(|(key, layer)| (key.name.clone(), layer.clone())).collect(),
                parents: self.parents(),
                asking: self.asking.clone(),
                cases: self.cases,
                stand_ins: Vec::new(),
            })
        })
    }

    /// With a request, as a child of its object whose name no user can write. The queries still apply.
    pub fn with_child(&self, name: &'static str, layer: Layer) -> Program {
        let mut written = self.written().into_owned();
        written.parents.push(vec![ObjectId::new(written.layers.len() - 1)]);
        written.layers.push((Some(Name::new_static(name)), Arc::new(layer)));
        self.of_lineage(Lineage { cases: written.cases + 1, ..written })
    }

    fn of_lineage(&self, written: Lineage) -> Program {
        Program::new(written, self.integers, self.functional.clone())
    }

    /// Without the stored rows of these inputs. With `in_cases`, a scenario or a request loses its own too.
    pub fn without_rows(&self, inputs: &[Declaration], in_cases: bool) -> Program {
        let written = self.written().into_owned().emptied(inputs, in_cases, self.integers);
        self.of_lineage(Lineage { stand_ins: Vec::new(), ..written })
    }

    /// With more facts in its scenario or its request, or else in [`TRIED_INPUT`].
    pub fn with_input(&self, facts: impl IntoIterator<Item = Rule>) -> Program {
        let mut written = self.written().into_owned();
        let Some((_, case)) = written.layers.last_mut().filter(|_| self.is_case()) else {
            return self.with_child(TRIED_INPUT, Layer::unwritten(facts));
        };
        let facts = facts.into_iter().map(|it| (StatementId::NOWHERE, Arc::new(it)));
        *case = Arc::new(case.statements().cloned().chain(facts).collect());
        self.of_lineage(written)
    }

    pub fn without_queries(&self) -> Program {
        self.of_lineage(Lineage { asking: Vec::new(), ..self.written().into_owned() })
    }

    /// For a test with `#all_descendants`: the name of each, and the test below it.
    pub fn stand_ins(&self) -> impl Iterator<Item = (Option<&Name>, Program)> {
        let all = self.arrangement.iter().flat_map(|it| &it.written.stand_ins);
        all.map(|it| (it.layers[it.layers.len() - 2].0.as_ref(), self.of_lineage(Lineage::clone(it))))
    }

    /// Whether it is that of a test or a request.
    pub fn is_case(&self) -> bool {
        self.cases > 0
    }

    /// Its `#input` and `#impossible` statements.
    pub fn about_inputs(&self) -> impl Iterator<Item = Member<'_>> {
        self.layers[0].1.about_inputs.iter().map(|place| self.rule_at(0, *place as usize))
    }

    /// One for each input.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.about_inputs()
            .filter_map(|it| it.rule.declaration())
            .unique_by(|it| (&it.name, it.columns.len()))
    }

    /// At most so many of the rows that it has for an input, and the number of all.
    pub fn first_rows(&self, input: &Declaration, most: usize) -> (Vec<Vec<Value>>, usize) {
        let (mut first, mut count) = (Vec::new(), 0);
        for rule in self.layers().flat_map(|layer| layer.stating(input).map(|it| layer.rule(it))) {
            if let Some(table) = rule.whole_table() {
                count += table.rows.len();
                first.extend(table.rows.rows().take(most).map(<[Value]>::to_vec));
            } else if let Some(rows) = rule.stated_rows(self.integers) {
                count += rows.len();
                first.extend(rows);
            }
            first.truncate(most);
        }
        (first, count)
    }

    /// The declarations of a `one` that has no row here.
    pub fn lacking_inputs(&self) -> impl Iterator<Item = (Member<'_>, &Declaration)> {
        let all = self.about_inputs().filter_map(|it| Some((it, it.rule.declaration()?)));
        all.filter(|(_, input)| input.is_one && !self.layers().any(|it| it.has_row_of(input)))
    }

    /// The statement for that, if it is of a test that has one.
    pub fn quantifier(&self, wanted: Quantifier) -> Option<Member<'_>> {
        let own = self.own().index();
        Some(self.rule_at(own, self.is_case().then(|| self.layers[own].1.quantifier(wanted))??))
    }

    /// With probes, which have no rivals, in an object whose name no user can write. The rules keep their indexes, and
    /// the queries still apply.
    pub fn extended(&self, name: &'static str, layer: Layer) -> Program {
        let mut sections = Sections { layers: self.layers.clone(), parents: self.parents() };
        sections.parents.push(Vec::from_iter(self.objects().next_back()));
        sections.layers.push((SectionKey::base(Some(Name::new_static(name))), Arc::new(layer)));
        Program {
            is_unconstrained: self.is_unconstrained,
            cases: self.cases,
            arrangement: self.arrangement.clone(),
            ..Program::of(sections, self.asking.clone(), self.integers, self.functional.clone())
        }
    }

    /// With only the rules that are kept, and without queries. The rules have other indexes there.
    pub fn restricted(&self, keep: impl Fn(Member) -> bool) -> Program {
        self.rewritten(|it| keep(it).then(|| it.rule.clone()))
    }

    /// [`Program::restricted`], where the rules may also change.
    pub fn rewritten(&self, mut change: impl FnMut(Member) -> Option<Arc<Rule>>) -> Program {
        let layers = self.layers.iter().enumerate().map(|(object, (key, layer))| {
            let all = (0..layer.rules.len()).map(|place| self.rule_at(object, place));
            (key.clone(), Arc::new(all.filter_map(|it| Some((it.id, change(it)?))).collect()))
        });
        let sections = Sections { layers: layers.collect(), parents: self.parents() };
        Program::of(sections, Vec::new(), self.integers, self.functional.clone())
    }

    /// With the rules of another, which derives other predicates. The names of its objects get a prefix.
    pub fn beside(&self, other: &Program, prefix: &str) -> Program {
        let (mut layers, mut parents) = (self.layers.clone(), self.parents());
        let moved = |it: &ObjectId| ObjectId::new(self.layers.len() + it.index());
        parents.extend(other.parents().iter().map(|own| own.iter().map(moved).collect()));
        layers.extend(other.layers.iter().map(|(key, layer)| {
            let name = format!("{prefix}{}", key.name.as_deref().unwrap_or_default());
            (SectionKey { name: Some(name.into()), ..*key }, layer.clone())
        }));
        let declared = self.functional.declared().chain(other.functional.declared());
        let functional = declared.map(|it| (it.name, it.arity)).collect();
        Program::of(Sections { layers, parents }, Vec::new(), self.integers, functional)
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

    /// The base tier of the object whose program it is.
    fn own(&self) -> ObjectId {
        self.objects().rfind(|it| self.key(*it).is_base()).unwrap_or(ObjectId::TOP)
    }

    pub fn name(&self) -> Option<&Name> {
        self.object_name(self.own())
    }

    /// Those of its objects as they are written, from the top down.
    pub fn names(&self) -> impl DoubleEndedIterator<Item = Option<&Name>> {
        self.layers.iter().filter(|(key, _)| key.is_base()).map(|(key, _)| key.name.as_ref())
    }

    /// That of the object in which its rules are written.
    pub fn object_name(&self, object: ObjectId) -> Option<&Name> {
        self.key(object).name.as_ref()
    }

    pub fn key(&self, object: ObjectId) -> &SectionKey {
        &self.layers[object.index()].0
    }

    /// The tiers of the object of this name.
    pub fn sections_of(&self, name: Option<&Name>) -> impl Iterator<Item = ObjectId> {
        self.objects().filter(move |it| self.object_name(*it) == name && !self.key(*it).is_copy)
    }

    /// Whether it only serves a `#super`.
    pub fn is_copy(&self, member: Member) -> bool {
        self.key(member.object).is_copy
    }

    /// Each rule that serves a `#super`, with the index of the one that it is a copy of.
    pub fn copies(&self) -> impl Iterator<Item = (Member<'_>, usize)> {
        self.arrangement.iter().flat_map(move |it| {
            let originals = it.originals.iter().map(|(object, place)| self.starts[*object] + place);
            (self.starts[it.unresolved.len()]..).zip(originals).map(|(index, it)| (self.rule(index), it))
        })
    }

    /// The rule that the author wrote for it, with its own index. It is not for evaluation.
    pub fn as_written<'a>(&'a self, member: Member<'a>) -> Member<'a> {
        let Some(it) = self.arrangement.as_ref().filter(|_| member.index < self.rule_count()) else {
            return member;
        };
        let (object, place) = match self.is_copy(member) {
            true => it.originals[member.index - self.starts[it.unresolved.len()]],
            false => (member.object.index(), member.index - self.starts[member.object.index()]),
        };
        let layer = it.unresolved.get(object).unwrap_or(&self.layers[object].1);
        Member { rule: &layer.rules[place].1, ..self.rule_at(object, place) }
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

    /// Each `#import` under no guard, with its table, and the first of the numbers that follow the rules' indexes to stand for its rows.
    pub fn imports(&self) -> impl Iterator<Item = (Member<'_>, &Imported, usize)> {
        let imports = self.untabled().filter_map(|it| Some((it, &**it.rule.whole_table()?)));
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
        let object = self.own();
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
        let inherited = |written: &Lineage| {
            let mut all = Vec::<u64>::new();
            for ((name, layer), parents) in written.layers.iter().zip(&written.parents) {
                let parents = parents.iter().map(|parent| all[parent.index()]);
                all.push(fingerprint::inherited(name.as_ref(), layer, parents));
            }
            all
        };
        let written = self.written();
        let queries = written.asking.iter().flat_map(|it| written.layers[it.index()].1.query_rules());
        let own = written.layers.len() - 1;
        let stand_ins = written.stand_ins.iter().map(|it| inherited(it)[it.layers.len() - 2]);
        let inherited = fingerprint::with_stand_ins(inherited(&written)[own], stand_ins);
        let asked = queries.chain(written.layers[own].1.expectation_rules());
        fingerprint::whole(inherited, self.integers, &self.functional, asked)
    }
}
