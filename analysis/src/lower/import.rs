//! An `#import`, as far as its text tells. Its table is read when the file is linked.

use std::sync::Arc;

use dlpi_model::{
    Condition, Declaration, Domain, Head, Imported, Literal, Lookup, Measure, Name, Rule, Sort, Span, Term,
    Test, Variable,
};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, ast};
use itertools::Itertools;

use super::context::Lowering;
use crate::messages::code::Code;
use crate::tables::{ColumnType, Wanted};
use crate::wording::name_of;

#[derive(Debug)]
pub struct ImportRequest {
    pub path: Name,
    pub path_span: Span,
    /// Empty while they are to come from a declaration, and there is none.
    pub columns: Arc<[Wanted]>,
    /// It names no columns, and takes those of an `#input`.
    pub is_bare: bool,
}

/// How a table is read for a declared input.
pub(crate) fn declared_columns(input: &Declaration) -> Arc<[Wanted]> {
    let kind = |domain: &Domain| match domain {
        Domain::Ordered(it) => match it.measure {
            Measure::Int => ColumnType::Int,
            Measure::Decimal(places) => ColumnType::Decimal(places),
            Measure::Number => ColumnType::Number,
            Measure::Date => ColumnType::Date,
        },
        _ if domain.sorts() == [Sort::Text] => ColumnType::Text,
        _ => ColumnType::Inferred,
    };
    input.columns.iter().map(|it| Wanted { name: it.name.clone(), kind: kind(&it.domain) }).collect()
}

/// The rule of a bare `#import` with these columns, and without a table.
pub(crate) fn with_columns(rule: &Rule, columns: &[Wanted]) -> Rule {
    let (head, count) = (&rule.heads()[0], columns.len() as u32);
    let variable =
        |it: &Wanted| Variable { name: it.name.clone(), span: head.span, local: false, is_implied: true };
    let rule = Rule {
        head: Head::Single(Literal { arguments: (0..count).map(Term::Variable).collect(), ..head.clone() }),
        body: Box::default(),
        variables: columns.iter().map(variable).collect(),
        ..*rule
    };
    with_table(&rule, None)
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

pub(super) fn column_type(column: &SyntaxNode) -> ColumnType {
    let keyword = ast::child_tokens(column).find(|it| it.kind() == Kind::Keyword && it.text() != "key");
    match keyword.as_ref().map(|it| it.text()) {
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
    pub fn column_name(&mut self, column: &SyntaxNode) -> Option<Name> {
        let token = ast::child_token(column, Kind::ColumnName)?;
        Some(if token.text().starts_with('"') { self.string(&token).into() } else { name_of(token.text()) })
    }

    /// Only a pool in a guard makes several rules. There is no request if the statement has an error.
    pub fn import(&mut self, node: &SyntaxNode) -> Option<(Vec<Arc<Rule>>, Option<ImportRequest>)> {
        let head = ast::child_node(node, Kind::ImportHead)?;
        let columns = head.children().filter_map(|column| {
            let name = self.column_name(&column)?;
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
            is_bare: columns.is_empty(),
            columns: columns.into(),
        });
        let rule = with_table(&rule, Some(Arc::default()));
        let rules = self.each_way(node, |this| this.enclosed(rule.clone(), node));
        if rules[0].heads()[0].arguments.is_empty() && rules[0].is_guarded() {
            self.fail(head.text_range(), Code::BadInput, "the rows of an input cannot stand under a guard");
        }
        let rules = self.checked(rules, node);
        let request = request.filter(|_| rules.iter().all(|it| !it.broken));
        Some((rules.iter().map(|it| Arc::new(with_table(it, None))).collect(), request))
    }
}
