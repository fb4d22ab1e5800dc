//! The exact translation. docs/architecture.md gives it in full, with the reasons for its shortcuts.

use dlpi_analysis::model::{Literal, RuleKind, Signature};
use dlpi_analysis::{ObjectId, PlacedRule};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::overriding::{Guards, Plan, Role};
use super::{KEEP, Translator, atom, facts, placeholders};

/// For a signature and an object: the helper that takes what the object's rules assert.
type Receivers = FxHashMap<(Signature, ObjectId), String>;

impl Translator<'_> {
    pub(super) fn exact_rules(&mut self) {
        self.guarded_rules(true);
    }

    /// As the exact translation, but a rule whose `_keep` is false may derive its head and need not.
    pub fn optional_rules(&mut self) {
        self.line(format_args!(
            "#external {KEEP}(0..{}). [free]",
            self.program.rules.len().saturating_sub(1)
        ));
        self.guarded_rules(false);
    }

    fn guarded_rules(&mut self, binding: bool) {
        let program = self.program;
        let plan = Plan::new(program, binding);
        let mut receivers = Receivers::default();
        let mut tabled = FxHashSet::default();
        for (index, placed) in program.rules.iter().enumerate() {
            if plan.roles[index] == Role::Superseded || matches!(placed.rule.kind, RuleKind::Weak(_)) {
                continue;
            }
            self.comment_object(index);
            if plan.roles[index] == Role::Plain
                && let Some(fact) = facts::plain_fact(&placed.rule)
                && plan.triggered(program, placed, fact).is_none()
            {
                if !binding {
                    self.optional_fact(index, fact, &mut tabled);
                    continue;
                } else if let Some(facts) = &mut self.facts {
                    facts.add(fact);
                    continue;
                }
            }
            let head = placed.rule.head.iter().map(|literal| self.literal(placed, literal)).collect_vec();
            let mut body = Body::translate(self, index, placed);
            if plan.roles[index] == Role::Guarded {
                let guard = self.guard(placed);
                body.push(guard);
            }
            if binding {
                self.rule(&head.join(" ; "), &body);
            } else {
                self.optional_rule(index, &head, &body);
            }
            for (literal, text) in placed.rule.head.iter().zip(&head) {
                let Some(guards) = plan.triggered(program, placed, literal) else { continue };
                let key = (literal.signature(), placed.object);
                let receiver = receivers
                    .entry(key)
                    .or_insert_with_key(|(signature, object)| self.receiver(guards, signature, *object));
                let arguments = self.names.terms(&literal.arguments, &placed.rule.variables);
                // A binding rule with one head literal makes it hold exactly where the rule applies.
                // Saying so without the literal keeps a stratified program stratified.
                let holds = (!binding || head.len() > 1).then(|| text.clone());
                let body = body.iter().cloned().chain(holds).collect_vec();
                self.rule(&atom(receiver, &arguments), &body);
            }
        }
        for (signature, guards) in plan.guards.iter().sorted_by_key(|(signature, _)| *signature) {
            for object in guards.objects() {
                let source = self.asserted_below(signature, object);
                self.pass_up(&source, signature, &guards.nearest_above(&program.order, object));
            }
        }
    }

    /// The facts of a predicate become rows for two shared rules; two rules each would ground too slowly.
    fn optional_fact(&mut self, index: usize, fact: &Literal, tabled: &mut FxHashSet<Signature>) {
        let table = self.helper_for("stated", &fact.signature(), ObjectId::TOP);
        let row = |key: String, arguments: Vec<String>| atom(&table, &[vec![key], arguments].concat());
        self.rule(&row(index.to_string(), self.names.terms(&fact.arguments, &[])), &[]);
        if tabled.insert(fact.signature()) {
            let arguments = placeholders(fact.arguments.len());
            let head = self.plain_atom(&fact.signature(), &arguments);
            let any = row("Rule".to_owned(), arguments);
            self.rule(&format!("{{{head}}}"), &[any.clone(), format!("not {KEEP}(Rule)")]);
            self.rule(&head, &[any, format!("{KEEP}(Rule)")]);
        }
    }

    fn optional_rule(&mut self, index: usize, head: &[String], body: &[String]) {
        let keep = format!("{KEEP}({index})");

        if !head.is_empty() {
            self.rule(&format!("{{{}}}", head.join(" ; ")), &[body, &[format!("not {keep}")]].concat());
        }
        self.rule(&head.join(" ; "), &[body, &[keep]].concat());
    }

    fn helper_for(&self, stem: &str, signature: &Signature, object: ObjectId) -> String {
        let sign = if signature.negative { "neg" } else { "pos" };
        format!("_{stem}{}_{sign}_{}", object.index(), self.names.predicate(&signature.name))
    }

    /// Holds for the literals that an object more specific than `object` asserts.
    fn asserted_below(&self, signature: &Signature, object: ObjectId) -> String {
        self.helper_for("below", signature, object)
    }

    /// "Not every head literal has its complement asserted below me."
    fn guard(&mut self, placed: &PlacedRule) -> String {
        let arguments = placed
            .rule
            .head
            .iter()
            .map(|it| self.names.terms(&it.arguments, &placed.rule.variables))
            .collect_vec();
        let contradictions = placed.rule.head.iter().zip(&arguments).map(|(literal, arguments)| {
            atom(&self.asserted_below(&literal.signature().complement(), placed.object), arguments)
        });
        match contradictions.collect_vec().as_slice() {
            [single] => format!("not {single}"),
            all => {
                let overridden = self.helper("overridden", &arguments.concat());
                self.rule(&overridden, all);
                format!("not {overridden}")
            }
        }
    }

    fn receiver(&mut self, guards: &Guards, signature: &Signature, object: ObjectId) -> String {
        match guards.nearest_above(&self.program.order, object).as_slice() {
            [single] => self.asserted_below(signature, *single),
            several => {
                let own = self.helper_for("in", signature, object);
                self.pass_up(&own, signature, several);
                own
            }
        }
    }

    fn pass_up(&mut self, source: &str, signature: &Signature, ancestors: &[ObjectId]) {
        let arguments = placeholders(signature.arity);
        for ancestor in ancestors {
            self.rule(
                &atom(&self.asserted_below(signature, *ancestor), &arguments),
                &[atom(source, &arguments)],
            );
        }
    }
}
