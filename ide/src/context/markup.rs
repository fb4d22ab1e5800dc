//! Writes Markdown, or plain text for clients without it, so that users' text stays text.

use dlpi_analysis::wording::{code_span, fence};
use dlpi_analysis::{KnowledgeBase, Sources};
use dlpi_model::{FileId, ObjectId, StatementId};
use itertools::Itertools;

pub struct Markup<'a> {
    pub sources: &'a Sources,
    /// Rules in other files than this one are given with their file's name.
    pub reader: FileId,
    /// The address of a file. Without it the text is plain.
    pub address: Option<&'a dyn Fn(FileId) -> String>,
}

impl Markup<'_> {
    pub fn code(&self, text: impl ToString) -> String {
        code_span(&text.to_string())
    }

    pub fn block(&self, text: &str) -> String {
        let fence = fence(text, 3);
        if self.address.is_some() { format!("{fence}dlpi\n{text}\n{fence}") } else { text.to_owned() }
    }

    pub fn strong(&self, text: &str) -> String {
        if self.address.is_some() { format!("**{text}**") } else { text.to_owned() }
    }

    /// One line of the user's prose. A word that Markdown would act on is set as code, since some
    /// clients show the backslash of an escape.
    pub fn text(&self, text: &str) -> String {
        let is_active = |at: usize, word: &str| {
            let is_numbered = word.trim_start_matches(|c: char| c.is_ascii_digit());
            let starts_block = word.starts_with(['#', '-', '+', '='])
                || (matches!(is_numbered, "." | ")") && word.len() > 1);
            // Between two letters, `_` does nothing.
            let mut around = word.split('_').tuple_windows();
            let emphasises = around.any(|(before, after)| {
                !before.ends_with(char::is_alphanumeric) || !after.starts_with(char::is_alphanumeric)
            });
            (at == 0 && starts_block)
                || emphasises
                || word.contains(['\\', '`', '*', '[', ']', '<', '>', '&', '~', '|', '$'])
        };
        let words = text.split_whitespace().enumerate();
        words
            .map(|(at, word)| {
                if self.address.is_some() && is_active(at, word) { self.code(word) } else { word.to_owned() }
            })
            .join(" ")
    }

    fn link(&self, label: String, id: StatementId) -> String {
        let Some(address) = self.address else { return label };
        format!(
            "[{label}]({}#L{})",
            address(id.file).replace('(', "%28").replace(')', "%29"),
            self.sources.line(id)
        )
    }

    pub fn place(&self, id: StatementId) -> String {
        self.link(self.text(&self.sources.place(id, self.reader)), id)
    }

    /// "`p.` (line 6)".
    pub fn rule(&self, id: StatementId) -> String {
        format!("{} ({})", self.code(self.sources.quote(id)), self.place(id))
    }

    pub fn object(&self, kb: &KnowledgeBase, object: ObjectId) -> String {
        kb.hierarchy
            .object(object)
            .map_or("the top level".to_owned(), |it| self.link(self.code(&it.header.name), it.id))
    }

    /// The comments above a statement, if there are any.
    pub fn documentation(&self, id: StatementId) -> Option<String> {
        let lines: Vec<String> =
            self.sources[id.file].documentation(id.slot).iter().map(|line| self.text(line)).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
