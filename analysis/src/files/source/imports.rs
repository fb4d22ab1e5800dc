//! Gives each `#import` of a file its table, and the diagnostics of that.

use std::path::PathBuf;
use std::sync::Arc;

use dlpi_host::{FileSystem, SharedHost, Stamp};
use dlpi_model::Slot;

use super::SourceFile;
use super::table::{Import, TableSource};
use crate::lower::import::{ImportRequest, with_table};
use crate::lower::item::Item;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;
use crate::tables::read_sheet;

impl SourceFile {
    pub fn imports(&self) -> impl Iterator<Item = (Slot, &Import)> {
        self.imports.iter().map(|(slot, import)| (*slot, import))
    }

    pub fn import(&self, slot: Slot) -> Option<&Import> {
        self.imports.get(&slot)
    }

    fn locate(&self, request: &ImportRequest, disk: &dyn FileSystem) -> (PathBuf, Stamp) {
        let path = disk.canonical(&self.path.with_file_name(request.path.as_str()));
        let stamp = disk.stamp(&path);
        (path, stamp)
    }

    pub(crate) fn has_stale_table(&self, disk: &dyn FileSystem) -> bool {
        self.imports.values().any(|it| {
            it.source
                .as_ref()
                .is_some_and(|source| self.locate(&it.request, disk) != (source.path.clone(), source.stamp))
        })
    }

    /// Reads the tables that are new or have changed. `known` are those that are in memory already, and gains the others.
    /// Returns whether an import that had a table has another now.
    pub(crate) fn link_tables(
        &mut self,
        host: &SharedHost,
        disk: &dyn FileSystem,
        known: &mut Vec<Arc<TableSource>>,
    ) -> bool {
        let mut has_replaced = false;
        for slot in self.imports.keys().copied().collect::<Vec<_>>() {
            let Import { request, source: old } = &self.imports[&slot];
            let (path, stamp) = self.locate(request, disk);
            let is_it = |it: &&Arc<TableSource>| {
                (&it.path, it.stamp) == (&path, stamp)
                    && it.sheet.answers(&request.path, &request.columns, self.dialect)
            };
            let source = known.iter().find(is_it).cloned().unwrap_or_else(|| {
                let sheet =
                    read_sheet(host, &request.path, disk.bytes(&path), &request.columns, self.dialect);
                known.push_mut(Arc::new(TableSource { path: path.clone(), stamp, sheet })).clone()
            });
            if old.as_ref().is_none_or(|old| !Arc::ptr_eq(old, &source)) {
                has_replaced |= old.is_some();
                self.attach(slot, source);
            }
        }
        has_replaced
    }

    fn attach(&mut self, slot: Slot, source: Arc<TableSource>) {
        let Some((rule, import)) = self.rule(slot).cloned().zip(self.imports.get_mut(&slot)) else { return };
        let remarks = self.remarks.entry(slot).or_default();
        remarks.retain(|it| !matches!(it.code, Code::BadTable | Code::DoubtfulTable));
        remarks.extend(source.sheet.problems.iter().map(|problem| {
            let span = problem.column.map_or(import.request.path_span, |it| rule.variables[it].span);
            let code = if problem.severity == Severity::Error { Code::BadTable } else { Code::DoubtfulTable };
            Arc::new(Remark {
                severity: problem.severity,
                ..Remark::new(span, code, problem.message.as_str())
            })
        }));
        self.statements[slot.0 as usize].item =
            Item::Rule(Arc::new(with_table(&rule, source.sheet.table.clone())));
        import.source = Some(source);
    }
}
