//! Takes in new settings and folders.

use std::path::PathBuf;

use dlpi_analysis::Dialect;
use dlpi_model::FileId;
use itertools::Itertools;
use serde_json::Value;
use url::Url;

use crate::state::folders::Folder;
use crate::state::run::Motive;
use crate::state::settings::{Configuration, Settings};
use crate::state::workbench::Workbench;

impl Workbench {
    /// An `#include` of `asp` may be relative to the innermost folder that holds its file.
    pub fn change_folders(
        &mut self,
        added: impl IntoIterator<Item = Url>,
        removed: impl IntoIterator<Item = Url>,
    ) {
        let removed =
            removed.into_iter().filter_map(|uri| Some(Folder::new(&self.host, uri)?.spelled)).collect_vec();
        self.folders.retain(|folder| !removed.contains(&folder.spelled));
        self.folders.extend(added.into_iter().filter_map(|uri| Folder::new(&self.host, uri)));
        let mut folders: Vec<PathBuf> = self.folders.iter().map(|it| it.real.clone()).collect();
        folders.sort_by_key(|it| std::cmp::Reverse(it.components().count()));
        // What the next walk finds is no news.
        self.inventory = None;
        self.change_on_disk(Vec::new(), |bench| bench.workspace.set_working_folders(folders, &*bench.disk));
    }

    /// Nothing leaves that part as it is. Returns what was wrong with the values.
    pub fn configure(
        &mut self,
        general: Option<&Value>,
        folders: Option<Vec<(PathBuf, Value)>>,
    ) -> Vec<String> {
        let before: Vec<(FileId, Settings)> =
            self.documents.keys().map(|file| (*file, self.settings(*file).clone())).collect();
        let limits = self.bases.keys().map(|base| (*base, self.settings_of(*base).limits)).collect_vec();
        let (configuration, mut complaints) = (&mut self.configuration, Vec::new());
        let mut read = |section: &Value| {
            let (settings, found) = Settings::read(&[section, &configuration.initial]);
            complaints.extend(found);
            settings
        };
        if let Some(section) = general {
            configuration.general = read(section);
        }
        let mut was_awaited = false;
        if let Some(folders) = folders {
            configuration.by_folder =
                folders.into_iter().map(|(folder, section)| (folder, read(&section))).collect();
            configuration.by_folder.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.components().count()));
            was_awaited = std::mem::take(&mut configuration.is_awaited);
        }
        self.change_on_disk(Vec::new(), Workbench::apply_settings);
        for (base, old) in limits {
            if self.settings_of(base).limits != old {
                self.clear(base);
            }
        }
        for (file, old) in before {
            let has_changed = *self.settings(file) != old;
            self.refresh.results |= has_changed;
            if has_changed || was_awaited {
                self.evaluate_holders(file, Motive::Opening);
            }
        }
        for base in self.shown().filter(|_| was_awaited).collect_vec() {
            self.evaluate_unasked(base, Motive::Opening);
        }
        complaints.sort();
        complaints.dedup();
        complaints
    }

    /// Tells the workspace those that bear on how files are read.
    pub(super) fn apply_settings(&mut self) {
        let Configuration { general, by_folder, .. } = &self.configuration;
        let all = || {
            by_folder
                .iter()
                .map(|(folder, settings)| (folder.clone(), settings))
                .chain([(PathBuf::new(), general)])
        };
        self.workspace
            .set_maxints(all().map(|(folder, settings)| (folder, settings.maxint)).collect(), &*self.disk);
        let tried = self.tried_as_asp.iter().map(|path| (path.clone(), Dialect::Asp));
        let dialects = tried.chain(all().map(|(folder, settings)| (folder, settings.dialect)));
        self.workspace.set_dialects(dialects.collect(), &*self.disk);
    }
}
