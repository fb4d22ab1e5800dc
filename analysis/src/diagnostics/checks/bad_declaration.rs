//! `bad-input` in what describes the inputs: an `#input`, an `#impossible`, or an `#import` without columns.

use dlpi_model::{
    Condition, Declaration, Domain, InputColumn, Literal, Measure, PlacedRule, Rule, SignatureKey, Span,
    StatementId,
};
use rustc_hash::FxHashSet;

use crate::diagnostics::finding::Found;
use crate::files::sources::Sources;
use crate::index::Index;
use crate::lower::import::declared_columns;
use crate::messages::code::Code;
use crate::messages::remark::Remark;

fn error(id: StatementId, span: Span, message: String) -> Found {
    Found::new(id, span, Remark::new(span, Code::BadInput, message))
}

pub(crate) fn check(sources: &Sources, index: &Index) -> Vec<Found> {
    let mut found = Vec::from_iter(undeclared_imports(sources, index));
    for PlacedRule { id, rule, .. } in index.about_inputs.iter().filter(|it| !it.rule.broken) {
        match rule.declaration() {
            Some(input) => {
                found.extend(
                    input.columns.iter().filter_map(|it| Some(error(*id, it.span, column_fault(it)?))),
                );
                found.extend(contradiction(sources, index, *id, input).map(|it| error(*id, input.span, it)));
            }
            None => found.extend(
                rule.body_literals().filter_map(|it| Some(error(*id, it.span, variability(index, it)?))),
            ),
        }
    }
    found
}

fn column_fault(column: &InputColumn) -> Option<String> {
    if let Some(open) = column.domain.terms().iter().find(|it| !it.is_ground()) {
        return Some(format!("`{}` has no value", open.display(&[])));
    }
    let Domain::Ordered(quantities) = &column.domain else { return None };
    let [low, high] = quantities.ends()?;
    match [low, high].into_iter().find(|it| !quantities.has_type(*it)) {
        Some(end)
            if quantities.measure == Measure::Int && end.as_number().is_some() && quantities.is_exact =>
        {
            Some(format!("`{end}` is no whole number; put `decimal(n)` or `number` before the range"))
        }
        Some(end) => {
            Some(format!("a bound of this range must be {}, and `{end}` is none", quantities.noun()))
        }
        None => (low > high).then(|| format!("the range from {low} to {high} is empty")),
    }
}

fn contradiction(sources: &Sources, index: &Index, id: StatementId, input: &Declaration) -> Option<String> {
    let first = index.predicate(&input.name, input.columns.len())?.declaring.first()?;
    (first.rule.declaration()?.to_string() != input.to_string()).then(|| {
        format!("`{}` is declared otherwise in {}", input.signature(), sources.place(first.id, id.file))
    })
}

/// Why an `#impossible` cannot read a literal.
fn variability(index: &Index, literal: &Literal) -> Option<String> {
    let own = literal.signature_key();
    if literal.is_super {
        return Some("an `#impossible` outranks no rule, so it has no `#super`".to_owned());
    } else if index.declaration(own).is_some() {
        return None;
    }
    let behind = resting_on(index, literal);
    let is_denied = |rule: &Rule| {
        let denied = rule.body.iter().filter(|it| it.is_negated()).filter_map(Condition::literal);
        denied.into_iter().any(|it| resting_on(index, it).contains(&rule.heads()[0].signature_key()))
    };
    let guesses = |key: &SignatureKey| rules_for(index, *key).any(|it| it.guesses() || is_denied(it));
    let cause = match behind.iter().filter(|it| index.declaration(**it).is_some()).min() {
        Some((name, ..)) => format!("follows from the input `{name}`"),
        None => behind.iter().any(guesses).then(|| "rests on a guess".to_owned())?,
    };
    Some(format!(
        "`#impossible` reads only inputs, and what is the same for all of them, but `{}` {cause}",
        literal.signature()
    ))
}

/// With either sign, since those of one override those of the other.
fn rules_for<'a>(
    index: &'a Index,
    (name, arity, _): SignatureKey,
) -> impl Iterator<Item = &'a Rule> + use<'a> {
    let heads = index.predicate(name, arity).into_iter().flat_map(|it| it.all_heads());
    heads.filter(|it| !it.traits.fact && !index.hierarchy.is_test(it.object())).map(|it| &*it.placed.rule)
}

/// Its own predicate, and all that its rules read, however indirectly.
fn resting_on<'a>(index: &'a Index, literal: &'a Literal) -> FxHashSet<SignatureKey<'a>> {
    let (mut pending, mut seen) = (vec![literal.signature_key()], FxHashSet::default());
    while let Some(key) = pending.pop() {
        if seen.insert(key) {
            pending.extend(rules_for(index, key).flat_map(Rule::body_literals).map(Literal::signature_key));
        }
    }
    seen
}

fn undeclared_imports<'a>(sources: &'a Sources, index: &'a Index) -> impl Iterator<Item = Found> {
    let bare = index.files().iter().flat_map(|&file| sources[file].bare_imports().map(move |it| (file, it)));
    bare.filter_map(|(file, (slot, name))| {
        let (head, import) = (&sources[file].rule(slot)?.heads()[0], sources[file].import(slot)?);
        let mut inputs = index.namesakes(name).iter().filter_map(|it| it.declaration());
        let message = match (inputs.next(), inputs.next()) {
            _ if head.negative => "only an input can be imported without columns, and an input has no `-`".to_owned(),
            (None, _) => format!("no `#input` declares the columns of `{name}`; declare it, or name them, as in `{name}(id, amount)`"),
            (Some(_), Some(_)) => format!("several inputs are called `{name}`, so name the columns"),
            (Some(it), _) if it.columns.is_empty() => format!("the input `{name}` has no columns, so no table can give it"),
            (Some(it), _) if declared_columns(it) != import.request.columns => {
                format!("the knowledge bases of this file declare `{name}` differently, so name the columns")
            }
            _ => return None,
        };
        Some(error(StatementId { file, slot }, head.span, message))
    })
}
