//! The translation so far, and the steps that all its parts take.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use dlpi_model::{Lookup, Member, Name, ObjectId, Program, SectionKey, Signature, Table, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::{ROW_NUMBER, ROWS};
use super::tree::{Atom, AtomName, Expression, Requirement, Statement};
use crate::reading::flow::Flow;
use crate::search::routines::Routine;

pub(crate) struct Translator<'a> {
    pub program: &'a Program,
    /// Those of the program that are translated.
    pub members: Vec<Member<'a>>,
    pub statements: Vec<Statement>,
    /// Rules that only the worker reads, to see whether sums fit or to scale them.
    pub checks: Vec<Statement>,
    /// The same for arithmetic. They are grounded only if some has overflowed or has had a fault.
    pub overflow_checks: Vec<Statement>,
    /// The functional predicates that the statements hold to one value.
    pub single_valued: BTreeSet<Signature>,
    /// The facts that take no part in overriding. Absent if they are written like other rules.
    pub facts: Option<BTreeMap<Signature, Table>>,
    pub helpers: usize,
    /// While looking for the rules to blame, the number of the first row of each `#import`.
    pub first_rows: FxHashMap<usize, usize>,
    pub last_object: Option<ObjectId>,
    pub may_overflow: bool,
    /// What computes or orders values is left to our routines.
    pub has_calls: bool,
    /// Otherwise what has a fault is merely false.
    pub seeks_faults: bool,
    pub routines: Vec<Routine>,
    /// Those of the routines.
    pub constants: Vec<Value>,
    pub flow: OnceCell<Flow<'a>>,
}

impl<'a> Translator<'a> {
    pub fn new(program: &'a Program, members: Vec<Member<'a>>) -> Self {
        let (statements, checks, facts) = (Vec::new(), Vec::new(), Some(BTreeMap::new()));
        Translator {
            program,
            members,
            statements,
            checks,
            overflow_checks: Vec::new(),
            single_valued: BTreeSet::new(),
            facts,
            helpers: 0,
            first_rows: FxHashMap::default(),
            last_object: None,
            may_overflow: false,
            has_calls: false,
            seeks_faults: false,
            routines: Vec::new(),
            constants: Vec::new(),
            flow: OnceCell::new(),
        }
    }

    pub fn rule(&mut self, head: impl Into<Vec<Atom>>, body: impl Into<Vec<Requirement>>) {
        self.statements.push(Statement::Rule(head.into(), body.into()));
    }

    /// Adds facts, past the parser if that can be.
    pub fn state(&mut self, signature: Signature, rows: impl Iterator<Item = impl AsRef<[Value]>>) {
        let Some(facts) = &mut self.facts else {
            let fact = |row: &[Value]| {
                Statement::Rule(
                    vec![Atom(
                        AtomName::of(&signature),
                        row.iter().copied().map(Expression::Value).collect(),
                    )],
                    Vec::new(),
                )
            };
            return self.statements.extend(rows.map(|row| fact(row.as_ref())));
        };
        let table = facts.entry(signature).or_insert_with_key(|it| Table::new(it.arity));
        for row in rows {
            table.insert(row.as_ref());
        }
    }

    /// States the rows of an `#import`, and returns the atom that reads them.
    pub fn lookup(&mut self, member: Member, lookup: &Lookup) -> Atom {
        let first = self.first_rows.get(&member.index).copied();
        let arguments = Expression::all(&lookup.arguments, &member.rule.variables)
            .into_iter()
            .chain(first.map(|_| ROW_NUMBER.into()))
            .collect_vec();
        let signature = Signature {
            name: format!("{ROWS}{}", member.index).into(),
            arity: arguments.len(),
            negative: false,
        };
        let rows = lookup.table.rows.rows().enumerate();
        self.state(
            signature.clone(),
            rows.map(|(at, row)| {
                row.iter().copied().chain(first.map(|it| Value::int((it + at) as i32))).collect_vec()
            }),
        );
        Atom(AtomName::of(&signature), arguments)
    }

    /// The name of a fresh helper.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.helpers += 1;
        format!("_{stem}{}", self.helpers)
    }

    pub fn comment_object(&mut self, object: ObjectId) {
        if self.facts.is_none() && self.last_object.replace(object) != Some(object) {
            let SectionKey { name, tier, is_copy } = self.program.key(object);
            let parts = [
                name.as_ref().map(Name::to_string),
                (tier.block > 0).then(|| format!("block {}", tier.block)),
                tier.is_final.then(|| "final rules".to_owned()),
                is_copy.then(|| "copied for #super".to_owned()),
            ];
            let title = parts.into_iter().flatten().join(", ");
            self.statements.extend((!title.is_empty()).then(|| Statement::Comment(title.into())));
        }
    }
}
