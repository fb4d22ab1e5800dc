//! `idle-test`: a test that expects nothing.

use dlpi_model::{ObjectId, StatementId};

use crate::files::sources::Sources;
use crate::index::Index;
use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn check(sources: &Sources, index: &Index, test: ObjectId) -> Option<(StatementId, Remark)> {
    let named = index.hierarchy.object(test)?;
    let source = &sources[named.id.file];
    let mut rules = source.slots_of_object(named.id.slot).iter().rev().filter_map(|slot| source.rule(*slot));
    let message =
        "this test expects nothing, so it cannot fail; add `#always`, `#never`, `#sometimes` or `#answers`";
    rules
        .all(|rule| rule.expected().is_none())
        .then(|| (named.id, Remark::new(named.header.name_span, Code::IdleTest, message)))
}
