//! `syntax`: text that is not of the language. The parser words its own errors.

use dlpi_model::{Span, Term};
use dlpi_syntax::SyntaxError;

use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn from_parser(error: SyntaxError) -> Remark {
    let code = if error.unsupported { Code::Unsupported } else { Code::Syntax };
    Remark {
        replacement: error.replacement,
        needs: error.needs,
        ..Remark::new(Span(error.range), code, error.message)
    }
}

pub(crate) fn not_an_integer(span: Span, term: &Term) -> Option<Remark> {
    (term.as_int().is_none() && !matches!(term, Term::MaxInt | Term::Variable(_))).then(|| {
        let message =
            format!("expected an integer or a `#const` that stands for one, found `{}`", term.display(&[]));
        Remark { unless_integer: Some(term.clone()), ..Remark::new(span, Code::Syntax, message) }
    })
}
