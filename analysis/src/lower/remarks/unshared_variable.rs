//! `unshared-variable` and `doubtful-guard`: a guard and what stands under it may not speak of the same things.

use dlpi_model::{Rule, Variable};

use crate::lower::item::Guards;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;
use crate::wording::and_list;

fn written(rule: &Rule) -> impl Iterator<Item = &Variable> + Clone {
    rule.variables.iter().filter(|it| !it.is_implied && it.name != "_" && !it.span.is_elsewhere())
}

/// The variables of a rule that are named like those of a guard.
pub(crate) fn namesakes<'a>(rule: &'a Rule, guard: &Rule) -> impl Iterator<Item = &'a Variable> {
    written(rule).filter(|own| guard.named_variables().any(|(_, it)| it.name == own.name))
}

pub(crate) fn in_rule(rule: &Rule, guard: &Rule) -> Vec<Remark> {
    let shared: Vec<_> = guard.shared_variables().map(|(_, it)| &it.name).collect();
    if shared.is_empty() {
        let clash = |Variable { name, span, .. }: &Variable| {
            let message = format!(
                "the guard has a variable `{name}` too, but does not share it; write `for {name} when` if they are the same, or else rename one"
            );
            Remark::new(*span, Code::UnsharedVariable, message)
        };
        return namesakes(rule, guard).map(clash).collect();
    }
    let first = written(rule).next().filter(|_| written(rule).all(|it| !shared.contains(&&it.name)));
    Vec::from_iter(first.map(|first| {
        let names = and_list(shared.iter().map(|it| format!("`{it}`")));
        let message = format!(
            "the guard shares {names}, which this rule does not use; so it applies to every `{}`, as long as the guard holds for anything",
            first.name
        );
        Remark::new(first.span, Code::DoubtfulGuard, message)
    }))
}

/// A block's guard with a `for` that leaves out what its object shares.
pub(crate) fn in_block(guard: &Rule, of_object: &[Guards]) -> Vec<Remark> {
    let is_shared_by =
        |guard: &Rule, own: &Variable| guard.shared_variables().any(|(_, it)| it.name == own.name);
    let left_out = guard.named_variables().map(|(_, it)| it).filter(|it| {
        guard.shared_variables().next().is_some()
            && !is_shared_by(guard, it)
            && of_object.iter().any(|outer| is_shared_by(&outer[0], it))
    });
    let remark = |Variable { name, span, .. }: &Variable| {
        let message = format!(
            "this `{name}` is not the one that the object shares, unless it is listed after `for` here too"
        );
        Remark { severity: Severity::Information, ..Remark::new(*span, Code::DoubtfulGuard, message) }
    };
    left_out.map(remark).collect()
}
