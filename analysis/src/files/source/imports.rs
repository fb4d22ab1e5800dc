//! Gives each `#import` of a file its table, and the diagnostics of that.

use std::sync::Arc;

use dlpi_host::{FileSystem, SharedHost};
use dlpi_model::{Declaration, Name, Slot};

use super::SourceFile;
use super::change::Change;
use super::table::{Import, TableOrder, TableSource};
use crate::lower::import::{with_columns, with_table};
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;
use crate::tables::Wanted;

impl SourceFile {
    pub fn imports(&self) -> impl Iterator<Item = (Slot, &Import)> {
        self.imports.iter().map(|(slot, import)| (*slot, import))
    }

    pub fn import(&self, slot: Slot) -> Option<&Import> {
        self.imports.get(&slot)
    }

    /// Whether an import is still without its table.
    pub fn lacks_table(&self) -> bool {
        self.imports.values().any(|import| import.has_columns() && import.source.is_none())
    }

    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.declaring.iter().filter_map(|slot| self.rule(*slot)?.declaration())
    }

    /// The imports that name no columns, each with its predicate.
    pub(crate) fn bare_imports(&self) -> impl Iterator<Item = (Slot, &Name)> {
        let bare = self.imports.iter().filter(|(_, import)| import.request.is_bare);
        bare.filter_map(|(slot, _)| Some((*slot, &self.rule(*slot)?.heads()[0].name)))
    }

    /// Gives a bare import its columns, and returns whether it had others. It then lacks its table.
    pub(crate) fn set_columns(&mut self, slot: Slot, columns: Arc<[Wanted]>) -> bool {
        let Some(import) = self.imports.get_mut(&slot).filter(|it| it.request.columns != columns) else {
            return false;
        };
        let item = &mut self.statements[slot.0 as usize].item;
        *item = item.rules().iter().map(|it| Arc::new(with_columns(it, &columns))).collect();
        import.request.columns = columns;
        self.attach(slot, None);
        true
    }

    /// For the imports that lack their table, or whose table has changed on disk.
    pub fn table_orders(&self, disk: &dyn FileSystem) -> impl Iterator<Item = TableOrder> {
        let all = self
            .imports
            .values()
            .filter(|it| it.has_columns())
            .map(move |import| self.order_for(import, disk));
        all.filter(|order| order.previous.as_ref().is_none_or(|source| !order.is_met_by(source)))
    }

    fn order_for(&self, Import { request, source }: &Import, disk: &dyn FileSystem) -> TableOrder {
        let path = disk.canonical(&self.path.with_file_name(request.path.as_str()));
        TableOrder {
            stamp: disk.stamp(&path),
            path,
            written: request.path.clone(),
            columns: request.columns.clone(),
            dialect: self.dialect,
            previous: source.clone(),
        }
    }

    /// Gives a table to each import that has none. `known` are those that are in memory already, and gains the others.
    pub(crate) fn link_tables(
        &mut self,
        host: &SharedHost,
        disk: &dyn FileSystem,
        known: &mut Vec<Arc<TableSource>>,
        only_small: bool,
    ) {
        let lacking =
            self.imports.iter().filter(|(_, import)| import.has_columns() && import.source.is_none());
        for (slot, order) in lacking.map(|(slot, it)| (*slot, self.order_for(it, disk))).collect::<Vec<_>>() {
            let source = known.iter().find(|source| order.is_met_by(source)).cloned().or_else(|| {
                let bytes = (order.is_small() || !only_small).then(|| order.fetch(disk))??;
                Some(known.push_mut(order.read(host, bytes)).clone())
            });
            self.attach(slot, source);
        }
    }

    /// Gives another table, or none, to the imports that an order was made for.
    pub(crate) fn fill(&mut self, order: &TableOrder, source: Option<&Arc<TableSource>>) -> Change {
        let mut change = Change::default();
        let asking = self.imports.iter().filter(|(_, Import { request, source: old })| {
            (&request.path, &request.columns, self.dialect) == (&order.written, &order.columns, order.dialect)
                && old.as_ref().map(Arc::as_ptr) != source.map(Arc::as_ptr)
        });
        for slot in asking.map(|(slot, _)| *slot).collect::<Vec<_>>() {
            self.note_removal(slot, &mut change);
            self.note_addition(slot, &mut change);
            self.attach(slot, source.cloned());
        }
        change
    }

    fn attach(&mut self, slot: Slot, source: Option<Arc<TableSource>>) {
        let Some((rule, import)) = self.rule(slot).cloned().zip(self.imports.get_mut(&slot)) else { return };
        let remarks = self.remarks.entry(slot).or_default();
        remarks.retain(|it| !matches!(it.code, Code::BadTable | Code::DoubtfulTable));
        remarks.extend(source.iter().flat_map(|it| &it.sheet.problems).map(|problem| {
            let span = problem.column.map_or(import.request.path_span, |it| rule.variables[it].span);
            let code = if problem.severity == Severity::Error { Code::BadTable } else { Code::DoubtfulTable };
            Arc::new(Remark {
                severity: problem.severity,
                ..Remark::new(span, code, problem.message.as_str())
            })
        }));
        let table = source.as_ref().and_then(|it| it.sheet.table.clone());
        let item = &mut self.statements[slot.0 as usize].item;
        *item = item.rules().iter().map(|it| Arc::new(with_table(it, table.clone()))).collect();
        import.source = source;
    }
}
