//! Text that means something only in the `asp` dialect.

use dlpi_model::Span;
use dlpi_syntax::{Dialect, GreenNode};

use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn construct(span: Span, code: Code, constructs: &str) -> Remark {
    Remark { needs: Some(Dialect::Asp), ..Remark::new(span, code, Dialect::Asp.needed_by(constructs)) }
}

pub(crate) fn dropped_code(statement: &GreenNode, dialect: Dialect) -> impl Iterator<Item = Remark> {
    let message = "in the `dlv` dialect a comment runs to the end of its line, so this is part of it; start the file with `#dialect asp.` to end comments at `*%`, or move this to a line of its own";
    let ranges = if dialect == Dialect::Dlv { dlpi_syntax::dropped_code(statement) } else { Vec::new() };
    ranges.into_iter().map(move |range| Remark::new(Span(range), Code::Dialect, message))
}
