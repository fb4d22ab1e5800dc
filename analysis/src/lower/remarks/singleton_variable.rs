//! `singleton-variable`: a name that occurs once is often a slip.

use dlpi_model::{Head, Rule};

use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn check(
    rule: &Rule,
    bound: &[bool],
    uses: &[u32],
    is_written_once: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Remark> {
    let single = rule.variables.iter().enumerate().filter(move |(index, it)| {
        bound[*index]
            && uses[*index] == 1
            && !it.is_implied
            && !it.name.starts_with('_')
            && is_written_once(&it.name)
            && !matches!(rule.head, Head::Query | Head::Hint(_))
    });
    single.map(|(_, it)| {
        let message = format!("`{}` occurs only once; write `_` if any value will do", it.name);
        Remark { replacement: Some("_".to_owned()), ..Remark::new(it.span, Code::SingletonVariable, message) }
    })
}
