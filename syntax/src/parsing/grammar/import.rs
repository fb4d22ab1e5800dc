//! `#import p(column, "other column": type) from "path".`, or without the columns for an input.

use crate::SyntaxKind::*;
use crate::parsing::parser::{Parser, Step};

impl Parser<'_> {
    pub(super) fn import(&mut self) -> Step {
        self.bump();
        self.node(self.mark(), ImportHead, |p| {
            p.signed_name("a predicate with its columns, such as `staff(name, pay)`")?;
            if p.nth(0).text == "from" {
                return Ok(());
            }
            p.expect(LParen, "`(` and the names of the columns")?;
            loop {
                p.node(p.mark(), Column, Self::column)?;
                if !p.eat(Comma) {
                    return p.expect(RParen, "`,` or `)`; a name with spaces needs quotes");
                }
            }
        })?;
        if self.nth(0).text != "from" {
            return Err(self.expected("`from` and a path"));
        }
        self.bump_as(Keyword);
        self.expect(Str, "a path in double quotes")?;
        self.end(&[Dot, Bang], "`.` or `!`", "expected `.` (or `!`) to end the import")
    }

    fn column(&mut self) -> Step {
        if !matches!(self.current(), Name | Variable | Str) {
            return Err(self.expected("the name of a column"));
        }
        self.bump_as(ColumnName);
        if !self.eat(Colon) {
            return Ok(());
        }
        if !self.at_column_type() {
            let number = if self.dialect.is_exact() { "`number`, " } else { "" };
            return Err(self.expected(&format!("{number}`int`, `string`, `date` or `decimal(n)`")));
        }
        self.column_type()
    }

    pub(super) fn at_column_type(&mut self) -> bool {
        matches!(self.nth(0).text, "int" | "string" | "date" | "decimal" | "number")
    }

    pub(super) fn column_type(&mut self) -> Step {
        let word = self.nth(0).text;
        if word == "number" {
            self.dlpi_only("columns of the type `number`");
        }
        self.bump_as(Keyword);
        if word == "decimal" {
            self.expect(LParen, "the number of decimal places, as in `decimal(2)`")?;
            if self.nth(0).text.len() > 1 {
                return Err(self.expected("a number of decimal places from 0 to 9"));
            }
            self.expect(Int, "a number of decimal places from 0 to 9")?;
            self.expect(RParen, "`)`")?;
        }
        Ok(())
    }
}
