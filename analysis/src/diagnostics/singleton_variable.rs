//! `singleton-variable`: a name that occurs once is often a slip.

use dlpi_model::{Head, Rule};

use super::code::Code;
use super::remark::Remark;

pub(crate) fn check(rule: &Rule, bound: &[bool], uses: &[u32]) -> impl Iterator<Item = Remark> {
    let single = rule.variables.iter().enumerate().filter(|(index, it)| {
        bound[*index] && uses[*index] == 1 && !it.name.starts_with('_') && rule.head != Head::Query
    });
    single.map(|(_, it)| {
        let message = format!("`{}` occurs only once; write `_` if any value will do", it.name);
        Remark { replacement: Some("_".to_owned()), ..Remark::new(it.span, Code::SingletonVariable, message) }
    })
}
