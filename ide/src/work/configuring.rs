//! Takes in new settings and folders.

use std::path::PathBuf;

use dlpi_model::FileId;
use itertools::Itertools;
use serde_json::Value;
use url::Url;

use crate::state::folders::Folder;
use crate::state::settings::{Occasion, Settings};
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
        self.workspace.set_working_folders(folders, &*self.disk);
    }

    /// Nothing leaves that part as it is. Returns what was wrong with the values.
    pub fn configure(
        &mut self,
        general: Option<&Value>,
        folders: Option<Vec<(PathBuf, Value)>>,
    ) -> Vec<String> {
        let before: Vec<(FileId, Settings)> =
            self.documents.keys().map(|file| (*file, self.settings(*file).clone())).collect();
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
        let bounds =
            configuration.by_folder.iter().map(|(folder, settings)| (folder.clone(), settings.maxint));
        self.workspace.set_maxints(bounds.chain([(PathBuf::new(), configuration.general.maxint)]).collect());
        let dialects =
            configuration.by_folder.iter().map(|(folder, settings)| (folder.clone(), settings.dialect));
        self.workspace.set_dialects(
            dialects.chain([(PathBuf::new(), configuration.general.dialect)]).collect(),
            &*self.disk,
        );
        self.settle();
        for (file, old) in before {
            let has_changed = *self.settings(file) != old;
            self.refresh.results |= has_changed;
            if self.settings(file).limits != old.limits {
                self.clear_results(Some(file));
            }
            if has_changed || was_awaited {
                self.evaluate_unasked(file);
                self.review(file, false);
            }
        }
        complaints.sort();
        complaints.dedup();
        complaints
    }

    /// Evaluates the objects of a document, unless the settings leave that to the user.
    pub fn evaluate_unasked(&mut self, file: FileId) {
        if !self.configuration.is_awaited && self.settings(file).trigger != Occasion::Off {
            self.evaluate_document(file);
        }
    }
}
