//! Where the settings come from, and which of them hold for a file.

use std::path::PathBuf;

use dlpi_model::FileId;
use serde_json::Value;
use tower_lsp::lsp_types::{ConfigurationItem, MessageType};

use crate::Server;
use crate::settings::{Configuration, Occasion, Settings};
use crate::state::State;

impl State {
    /// An `#include` of `asp` may be relative to the innermost folder that holds its file.
    pub fn work_in_folders(&mut self) {
        let mut folders: Vec<PathBuf> = self.folders.iter().map(|it| it.real.clone()).collect();
        folders.sort_by_key(|it| std::cmp::Reverse(it.components().count()));
        self.workspace.set_working_folders(folders, &*self.disk);
    }

    pub fn settings(&self, file: FileId) -> &Settings {
        let (Configuration { general, by_folder, .. }, path) =
            (&self.configuration, &self.workspace.sources()[file].path);
        by_folder
            .iter()
            .find(|(folder, _)| path.starts_with(folder))
            .map_or(general, |(_, settings)| settings)
    }

    /// Nothing leaves that part as it is. Returns what was wrong with the values.
    fn configure(&mut self, general: Option<&Value>, folders: Option<Vec<(PathBuf, Value)>>) -> Vec<String> {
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
            self.results_changed |= has_changed;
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

impl Server {
    pub(super) fn configure(&self, general: Option<&Value>, folders: Option<Vec<(PathBuf, Value)>>) {
        let mut complaints = Vec::new();
        self.shared.change(|state| complaints = state.configure(general, folders));
        if !complaints.is_empty() {
            self.tell(MessageType::WARNING, format!("{}. The default applies.", complaints.join("; ")));
        }
    }

    /// In a task of its own, since a client need not reply before it sends more.
    pub(super) fn pull_settings(&self) {
        let (server, state) = (self.clone(), self.shared.state.lock());
        let folders = state.folders.clone();
        if !state.client.configuration {
            return;
        }
        tokio::spawn(async move {
            let scopes = std::iter::once(None).chain(folders.iter().map(|it| Some(it.uri.clone())));
            let items =
                scopes.map(|scope_uri| ConfigurationItem { scope_uri, section: Some("dlpi".to_owned()) });
            let sections = server.client.configuration(items.collect()).await.unwrap_or_default();
            let mut sections = sections.into_iter().map(|it| Some(it).filter(Settings::is_addressed));
            let general = sections.next().flatten();
            let folders = folders
                .into_iter()
                .zip(sections)
                .filter_map(|(folder, section)| Some((folder.real, section?)));
            server.configure(general.as_ref(), Some(folders.collect()));
        });
    }
}
