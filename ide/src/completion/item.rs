//! What is offered.

use dlpi_analysis::TextRange;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Object,
    Predicate,
    Variable,
    Constant,
    Keyword,
    File,
    Folder,
}

#[derive(Debug)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// What is inserted by a client without snippets, and what the typed word is matched against.
    pub text: String,
    pub snippet: Option<String>,
    /// The user's own comments.
    pub comments: Vec<String>,
    pub detail: Option<String>,
}

impl Completion {
    pub(super) fn new(text: impl Into<String>, kind: CompletionKind) -> Completion {
        let text = text.into();
        Completion { label: text.clone(), kind, text, snippet: None, comments: Vec::new(), detail: None }
    }
}

/// The best items come first.
pub struct Completions {
    pub replaced: TextRange,
    pub items: Vec<Completion>,
    pub is_cut: bool,
}
