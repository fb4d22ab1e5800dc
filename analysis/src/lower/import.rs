//! An `#import`, as far as its text tells. Its table is read when the file is linked.

use std::sync::Arc;

use dlpi_model::{Condition, Head, Imported, Literal, Lookup, Name, Rule, Span, Term, Test, Variable};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, ast};
use itertools::Itertools;

use super::context::Lowering;
use crate::tables::{ColumnType, Wanted};
use crate::wording::name_of;

#[derive(Debug)]
pub struct ImportRequest {
    pub path: Name,
    pub path_span: Span,
    pub columns: Arc<[Wanted]>,
}

/// The rule with this table in its body. Without one it is broken.
pub(crate) fn with_table(rule: &Rule, table: Option<Arc<Imported>>) -> Rule {
    let (broken, head) = (table.is_none(), &rule.heads()[0]);
    let lookup = Test::Lookup(Lookup { table: table.unwrap_or_default(), arguments: head.arguments.clone() });
    Rule {
        body: [Condition { is_implied: true, ..Condition::plain(lookup, head.span) }]
            .into_iter()
            .chain(rule.body.iter().skip(1).cloned())
            .collect(),
        broken,
        ..rule.clone()
    }
}

fn column_type(column: &SyntaxNode) -> ColumnType {
    match ast::child_token(column, Kind::Keyword).as_ref().map(|it| it.text()) {
        None => ColumnType::Inferred,
        Some("int") => ColumnType::Int,
        Some("string") => ColumnType::Text,
        Some("number") => ColumnType::Number,
        Some("date") => ColumnType::Date,
        Some(_) => ColumnType::Decimal(
            ast::child_token(column, Kind::Int).and_then(|it| it.text().parse().ok()).unwrap_or(0),
        ),
    }
}

impl Lowering {
    /// Only a pool in a guard makes several rules. There is no request if the statement has an error.
    pub fn import(&mut self, node: &SyntaxNode) -> Option<(Vec<Arc<Rule>>, Option<ImportRequest>)> {
        let head = ast::child_node(node, Kind::ImportHead)?;
        let columns = head.children().filter_map(|column| {
            let token = ast::child_token(&column, Kind::ColumnName)?;
            let name = if token.text().starts_with('"') {
                self.string(&token).into()
            } else {
                name_of(token.text())
            };
            Some((
                Variable {
                    name: Name::clone(&name),
                    span: Span(column.text_range()),
                    local: false,
                    is_implied: true,
                },
                Wanted { name, kind: column_type(&column) },
            ))
        });
        let (variables, columns): (Vec<_>, Vec<_>) = columns.unzip();
        let literal = Literal {
            negative: ast::child_token(&head, Kind::Neg).is_some(),
            span: Span(head.text_range()),
            ..Literal::new(
                name_of(ast::child_token(&head, Kind::Predicate)?.text()),
                (0..columns.len() as u32).map(Term::Variable).collect_vec(),
            )
        };
        let rule = Rule {
            strict: ast::child_token(node, Kind::Bang).is_some(),
            ..Rule::new(
                Head::Single(literal),
                Box::default(),
                variables.into(),
                Span(ast::trimmed_range(node)),
            )
        };
        let request = ast::child_token(node, Kind::Str).map(|path| ImportRequest {
            path: self.string(&path).into(),
            path_span: Span(path.text_range()),
            columns: columns.into(),
        });
        let rule = with_table(&rule, Some(Arc::default()));
        let rules = self.each_way(node, |this| this.enclosed(rule.clone(), node));
        let rules = self.checked(rules, node);
        let request = request.filter(|_| rules.iter().all(|it| !it.broken));
        Some((rules.iter().map(|it| Arc::new(with_table(it, None))).collect(), request))
    }
}
