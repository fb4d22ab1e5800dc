//! How messages cite a statement.

use dlpi_model::{FileId, StatementId};
use dlpi_syntax::ast;

use super::sources::{Location, Sources};
use crate::wording::shorten;

const QUOTE_WIDTH: usize = 80;

impl Sources {
    /// The text of a rule on one line, without comments, and cut if it is long.
    pub fn quote(&self, id: StatementId) -> String {
        let mut text = String::new();
        let node = self[id.file].detached(id.slot);
        let tokens = node.iter().flat_map(ast::tokens);
        for token in tokens.skip_while(|token| token.kind().is_trivia()).take(4 * QUOTE_WIDTH) {
            if !token.kind().is_trivia() {
                text.push_str(token.text());
            } else if !text.ends_with(' ') {
                text.push(' ');
            }
        }
        shorten(text.trim_end(), QUOTE_WIDTH)
    }

    pub fn line(&self, id: StatementId) -> usize {
        self[id.file].rope().byte_to_line(self.location(id).range.start().into()) + 1
    }

    /// "base.dlpi:6".
    pub fn file_and_line(&self, Location { file, range }: Location) -> String {
        format!(
            "{}:{}",
            self[file].path.file_name().unwrap_or_default().display(),
            self[file].line_and_column(range.start()).0
        )
    }

    /// "line 6", or "base.dlpi:6" for a reader who is in another file.
    pub fn place(&self, id: StatementId, reader: FileId) -> String {
        match self[id.file].path.file_name() {
            Some(name) if id.file != reader => format!("{}:{}", name.display(), self.line(id)),
            _ => format!("line {}", self.line(id)),
        }
    }
}
