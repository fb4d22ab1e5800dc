//! `unknown-placeholder`: a name in braces, in a `% says:` comment, that nothing fills.

use dlpi_model::{Rule, Span};
use dlpi_syntax::{SyntaxNode, TextRange, TextSize, ast};
use itertools::Itertools;

use crate::lower::template::{Template, placeholders_named};
use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::wording::{cut_list, nearest};

pub(crate) fn check(statement: &SyntaxNode, rule: &Rule, saying: &str) -> Vec<Remark> {
    let comment = ast::tokens(statement).find(|it| it.kind().is_trivia() && it.text().contains(saying));
    let Some(comment) = comment.filter(|_| !rule.heads().is_empty()) else { return Vec::new() };
    let template = Template::new(rule, saying);
    let (known, what) =
        (template.variable_names(), if rule.imported().is_some() { "column" } else { "variable" });
    let remark = |name: &str| {
        let start = TextSize::try_from(placeholders_named(comment.text(), name).next()?).ok()?;
        let span = Span(TextRange::at(comment.text_range().start() + start, TextSize::of(name)));
        let similar = nearest(name, known.iter());
        let help = match similar {
            Some(similar) => format!("; did you mean `{similar}`?"),
            None if known.is_empty() => String::new(),
            None => {
                format!("; it has {}", cut_list(known.iter().map(|it| format!("`{it}`")), known.len(), 8))
            }
        };
        let message = format!("nothing fills `{{{name}}}`, since the head has no such {what}{help}");
        Some(Remark {
            replacement: similar.map(ToString::to_string),
            ..Remark::new(span, Code::UnknownPlaceholder, message)
        })
    };
    template.unfilled().unique().filter_map(remark).collect()
}
