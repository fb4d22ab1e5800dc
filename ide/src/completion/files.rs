//! Completion from the disk: paths, and the columns of a table.

use std::path::Path;

use dlpi_analysis::tables::{column_names, is_table};
use dlpi_analysis::{Dialect, TextRange, TextSize, View};
use dlpi_engine::load::files::is_source;
use dlpi_syntax::{SyntaxKind, ast, is_constant_name, text_range};
use itertools::Itertools;

use super::item::{Completion, CompletionKind, Completions};
use crate::context::site::{Site, table_path};

pub trait Surroundings {
    /// The names in a folder, each with whether it is a folder.
    fn list(&self, folder: &Path) -> Vec<(String, bool)>;
    /// Enough of a table to hold its header.
    fn start_of(&self, file: &Path) -> Vec<u8>;
}

pub(super) fn paths(view: &View, site: &Site, offset: TextSize, disk: &dyn Surroundings) -> Completions {
    let typed = TextRange::new(site.word.start() + TextSize::of('"'), offset);
    let (own, text) = (&view.source().path, &view.source().text()[typed]);
    let (folder, _) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
    let path = own.with_file_name(if folder.is_empty() { "." } else { folder });
    let is_import = site.statement.as_ref().is_some_and(|it| it.kind() == SyntaxKind::Import);
    let fits = |name: &str| {
        if is_import { is_table(name) } else { is_source(name.as_ref()) && path.join(name) != *own }
    };
    let entries = disk
        .list(&path)
        .into_iter()
        .filter(|(name, is_folder)| !name.starts_with('.') && (*is_folder || fits(name)));
    let items = entries.sorted().map(|(name, is_folder)| {
        if is_folder {
            Completion::new(name + "/", CompletionKind::Folder)
        } else {
            Completion::new(name, CompletionKind::File)
        }
    });
    Completions {
        replaced: text_range(usize::from(typed.start()) + folder.len(), typed.end().into()),
        items: items.collect(),
        is_cut: false,
    }
}

/// In quotes unless it is a plain word.
fn as_written(column: &str, dialect: Dialect) -> String {
    if column.is_ascii() && is_constant_name(&column.to_lowercase(), Dialect::Dlv) {
        return column.to_owned();
    }
    let escaped = if dialect.has_asp() { column.replace('\\', "\\\\") } else { column.to_owned() };
    format!("\"{}\"", escaped.split_whitespace().join(" ").replace('"', "\\\""))
}

/// Those that the `#import` does not name yet.
pub(super) fn columns(view: &View, site: &Site, disk: &dyn Surroundings) -> Completions {
    let key = |text: &str| text.trim_matches('"').to_lowercase();
    let tokens = site.statement.iter().flat_map(ast::tokens);
    let taken = tokens
        .filter(|it| it.kind() == SyntaxKind::ColumnName && it.text_range() != site.word)
        .map(|it| key(it.text()))
        .collect_vec();
    let names = site.statement.as_ref().and_then(table_path).map(|path| {
        let file = path.text().trim_matches('"');
        column_names(file, &disk.start_of(&view.source().path.with_file_name(file)))
    });
    let written =
        names.iter().flatten().filter(|it| !it.is_empty()).map(|it| as_written(it, view.source().dialect()));
    let items = written
        .filter(|it| !taken.contains(&key(it)))
        .map(|it| Completion::new(it, CompletionKind::Variable));
    Completions { replaced: site.word, items: items.collect(), is_cut: false }
}
