//! Keeps tables in step with the disk. A large one is read without the lock, and what rests on it waits.

use std::sync::Arc;

use dlpi_analysis::{TableBytes, TableOrder, TableSource};
use dlpi_host::ReadError;
use dlpi_model::FileId;
use itertools::Itertools;

use crate::state::editor::{Editor, guarded};
use crate::state::workbench::Workbench;

/// A table to read, and the files that import it alike.
struct Delivery {
    order: TableOrder,
    importers: Vec<FileId>,
}

impl Workbench {
    fn deliveries(&self) -> Vec<Delivery> {
        let mut all: Vec<Delivery> = Vec::new();
        for file in self.sources().ids() {
            for order in self.sources()[file].table_orders(&*self.disk) {
                match all.iter_mut().find(|delivery| delivery.order.is_like(&order)) {
                    Some(delivery) => delivery.importers.push(file),
                    None => all.push(Delivery { order, importers: vec![file] }),
                }
            }
        }
        all
    }

    /// Reads the small tables that have changed, and returns the large ones, for which their importers then wait.
    fn follow_small_tables(&mut self) -> Vec<Delivery> {
        let (small, large): (Vec<_>, Vec<_>) =
            self.deliveries().into_iter().partition(|it| it.order.is_small());
        self.stale_importers = large.iter().flat_map(|delivery| delivery.importers.clone()).collect();
        for delivery @ Delivery { order, .. } in &small {
            if let Some(table) = order.fetch(&*self.disk).map(|bytes| order.read(&self.host, bytes)) {
                self.deliver(delivery, Some(&table), order.is_renewal());
            }
        }
        large
    }

    pub(super) fn follow_tables(&mut self) {
        self.follow_small_tables();
    }

    fn deliver(&mut self, delivery: &Delivery, table: Option<&Arc<TableSource>>, is_save: bool) {
        let fill = |bench: &mut Self| {
            delivery
                .importers
                .iter()
                .for_each(|file| bench.workspace.set_table(*file, &delivery.order, table))
        };
        if is_save {
            self.change_on_disk(vec![delivery.order.path.clone()], fill);
        } else {
            fill(self);
        }
    }

    pub(crate) fn has_tables_to_read(&self) -> bool {
        !self.stale_importers.is_empty()
            || self.sources().ids().any(|file| self.sources()[file].lacks_table())
    }
}

impl Editor {
    /// Reads the tables that are missing or have changed, the smallest first.
    pub fn read_tables(&self) {
        let _turn = self.table_turn.lock();
        let next = |bench: &mut Workbench| {
            let all = if bench.has_tables_to_read() { bench.follow_small_tables() } else { Vec::new() };
            all.into_iter().sorted_by_key(|delivery| delivery.order.size()).next()
        };
        while self.lock(|bench| bench.has_tables_to_read())
            && let Some(delivery) = self.change(next).flatten()
        {
            if guarded(|| self.read_table(&delivery, None)).is_err() {
                let fault = ReadError::Other("dlpi failed on it, which is a fault to report".to_owned());
                let _ = guarded(|| self.read_table(&delivery, Some(fault.into())));
            }
        }
    }

    fn read_table(&self, delivery: &Delivery, bytes: Option<TableBytes>) {
        let (order, disk) = (&delivery.order, self.lock(|bench| bench.disk.clone()));
        let Some(bytes) = bytes.or_else(|| order.fetch(&*disk)) else { return };
        if order.is_renewal() {
            // Without their rows, exactly the objects that rest on them are out of date.
            self.change(|bench| bench.deliver(delivery, None, true));
        }
        let table = order.read(&self.host, bytes);
        self.change(|bench| bench.deliver(delivery, Some(&table), false));
    }
}
