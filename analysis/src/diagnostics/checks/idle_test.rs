//! `idle-test`: a test that expects nothing, or that asks for all of what there is none of.

use dlpi_model::{Head, ObjectId, Quantifier, StatementId};
use itertools::Itertools;

use crate::files::sources::Sources;
use crate::index::Index;
use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn check(sources: &Sources, index: &Index, test: ObjectId) -> Vec<(StatementId, Remark)> {
    let Some(named) = index.hierarchy.object(test) else { return Vec::new() };
    let (file, source) = (named.id.file, &sources[named.id.file]);
    let rules =
        source.slots_of_object(named.id.slot).iter().filter_map(|slot| Some((*slot, source.rule(*slot)?)));
    let quantifiers = rules.clone().filter_map(|(slot, rule)| {
        let (code, message) = match rule.head {
            Head::Quantifier(Quantifier::AllDescendants) if named.header.parents.len() > 1 => {
                (Code::Syntax, "a test with `#all_descendants` has one parent, in whose place they stand")
            }
            Head::Quantifier(Quantifier::AllInputs) if index.about_inputs.is_empty() => {
                (Code::IdleTest, "no `#input` is declared, so this tries only the scenario as it stands")
            }
            _ => return None,
        };
        Some((StatementId { file, slot }, Remark::new(rule.span, code, message)))
    });
    let mut found = quantifiers.collect_vec();
    let message =
        "this test expects nothing, so it cannot fail; add `#always`, `#never`, `#sometimes` or `#answers`";
    if rules
        .rev()
        .all(|(_, it)| it.expected().is_none() && it.head != Head::Quantifier(Quantifier::AllInputs))
    {
        found.push((named.id, Remark::new(named.header.name_span, Code::IdleTest, message)));
    }
    found
}
