//! `#input`.

use dlpi_model::{Declaration, Domain, Head, InputColumn, Measure, Name, Quantities, Span, Term, Value};
use dlpi_syntax::ast::{self, TermNode};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode};
use itertools::Itertools;

use super::context::Lowering;
use super::import::column_type;
use crate::messages::code::Code;
use crate::tables::ColumnType;
use crate::wording::{name_of, nearest};

const TYPES: [&str; 5] = ["int", "number", "decimal", "date", "string"];

/// What other languages call a type. A list of this one value is hardly meant.
const FOREIGN_TYPES: [&str; 12] = [
    "integer", "float", "double", "real", "money", "text", "str", "name", "bool", "boolean", "time",
    "datetime",
];

fn has_keyword(node: &SyntaxNode, word: &str) -> bool {
    ast::child_tokens(node).any(|it| it.kind() == Kind::Keyword && it.text() == word)
}

impl Lowering {
    pub fn declaration(&mut self, node: &SyntaxNode) -> Head {
        let head = ast::child_node(node, Kind::ImportHead);
        let Some((name, head)) = head.and_then(|it| Some((ast::child_token(&it, Kind::Predicate)?, it)))
        else {
            return Head::Impossible;
        };
        let columns = head.children().filter(|it| it.kind() == Kind::Column);
        let columns: Box<[_]> = columns.filter_map(|it| self.input_column(&it)).collect();
        if let Some(twin) = columns.iter().duplicates_by(|it| &it.name).next() {
            self.fail(twin.span.0, Code::Syntax, format!("there is a column `{}` already", twin.name));
        }
        Head::Input(Box::new(Declaration {
            name: name_of(name.text()),
            is_one: has_keyword(node, "one"),
            columns,
            span: Span(head.text_range()),
        }))
    }

    fn input_column(&mut self, node: &SyntaxNode) -> Option<InputColumn> {
        let name = self.column_name(node)?;
        // The places of a `decimal(n)` are no value.
        let start = ast::child_token(node, Kind::RParen).map(|it| it.text_range().end());
        let terms = ast::terms(node).filter(|it| Some(it.range().start()) >= start).collect_vec();
        let range = match &terms[..] {
            [TermNode::Compound(it)] if it.kind() == Kind::Range => {
                ast::terms(it).map(|it| self.single_value(&it)).collect_array::<2>()
            }
            _ => None,
        };
        let is_date = |it: &Term| it.as_value().and_then(Value::as_date).is_some();
        let measure = match column_type(node) {
            ColumnType::Inferred if range.as_ref().is_some_and(|it| it.iter().any(is_date)) => {
                Ok(Measure::Date)
            }
            ColumnType::Inferred if terms.is_empty() => Err(Domain::Words),
            ColumnType::Inferred if range.is_none() => Err(self.list(&terms)),
            ColumnType::Text => Err(Domain::Strings),
            ColumnType::Inferred | ColumnType::Int => Ok(Measure::Int),
            ColumnType::Decimal(places) => Ok(Measure::Decimal(places)),
            ColumnType::Number => Ok(Measure::Number),
            ColumnType::Date => Ok(Measure::Date),
        };
        match (terms.first(), &measure) {
            (Some(it), Err(Domain::Strings)) => self.fail(it.range(), Code::Syntax, "a string has no range"),
            (Some(it), Ok(_)) if range.is_none() => {
                self.fail(it.range(), Code::Syntax, "expected a range after the type, such as `0..100`")
            }
            _ => {}
        }
        let (is_exact, is_signed) = (self.dialect.is_exact(), self.is_asp());
        let domain = measure.map_or_else(
            |it| it,
            |measure| Domain::Ordered(Quantities { measure, range, is_exact, is_signed }),
        );
        Some(InputColumn { name, is_key: has_keyword(node, "key"), domain, span: Span(node.text_range()) })
    }

    fn list(&mut self, terms: &[TermNode]) -> Domain {
        if let [TermNode::Simple(word)] = terms
            && (FOREIGN_TYPES.contains(&word.text())
                || nearest(word.text(), TYPES.map(Name::new).iter()).is_some())
        {
            let message = format!(
                "there is no type `{}`; a column is an `int`, a `number`, a `decimal(n)`, a `date` or a `string`, or lists its values, as in `yes | no`",
                word.text()
            );
            self.fail(word.text_range(), Code::Syntax, message);
        }
        Domain::List(terms.iter().map(|it| self.single_value(it)).unique().collect())
    }

    fn single_value(&mut self, node: &TermNode) -> Term {
        if self.broken {
            return Term::int(0);
        }
        self.ground_term(
            node,
            "a bound or a listed value is one value, with no variable, interval or pool in it",
        )
        .unwrap_or(Term::int(0))
    }
}
