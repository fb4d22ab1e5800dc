//! Reads statements that stand in no file.

use dlpi_model::{Name, Term};
use dlpi_syntax::Dialect;
use itertools::Itertools;

use super::source::SourceFile;
use crate::lower::item::{Directive, Item};
use crate::messages::remark::Remark;
use crate::outer_constant::OuterConstant;

/// Nothing unless the text is one statement. The error is its first syntax error, or else the first remark that `is_fault`.
pub(crate) fn statement(
    text: String,
    dialect: Dialect,
    is_fault: impl Fn(&Remark) -> bool,
) -> Result<Option<Item>, String> {
    statements(text, dialect, is_fault).map(|all| all.into_iter().exactly_one().ok())
}

pub(crate) fn statements(
    text: String,
    dialect: Dialect,
    is_fault: impl Fn(&Remark) -> bool,
) -> Result<Vec<Item>, String> {
    let file = SourceFile::new(Default::default(), text, dialect);
    let remarks = file.remarks.values().flatten().filter(|it| is_fault(it)).map(|it| it.message.clone());
    match file.syntax_errors().into_iter().map(|it| it.message).chain(remarks).next() {
        Some(fault) => Err(fault),
        None => Ok(file.slots().iter().map(|slot| file.item(*slot).clone()).collect()),
    }
}

/// Reads `name=value`, as `-c` takes it.
pub fn constant(text: &str) -> Option<OuterConstant> {
    let [plain, exact] = [Dialect::Asp, Dialect::Dlpi].map(|dialect| {
        let item = statement(format!("#const {text}."), dialect, |_| true)?;
        item.and_then(definition).ok_or_else(|| "it is not one term".to_owned())
    });
    let name = plain.as_ref().or(exact.as_ref()).ok()?.0.clone();
    Some(OuterConstant { name, plain: plain.map(|it| it.1), exact: exact.map(|it| it.1) })
}

fn definition(item: Item) -> Option<(Name, Term)> {
    let Item::Directive(directive, _) = item else { return None };
    let Directive::Const(name, value, _) = &*directive else { return None };
    Some((name.clone(), value.clone()))
}
