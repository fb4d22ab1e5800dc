//! How a client names knowledge bases, and which it may choose for a file.

use std::path::PathBuf;

use dlpi_analysis::manifest::MANIFEST;
use dlpi_analysis::wording::count;
use dlpi_analysis::{BaseId, BaseList};
use dlpi_engine::load::files::{is_source, relative};
use dlpi_model::FileId;
use itertools::Itertools;
use url::Url;

use super::replies::{BaseEntry, BasesReply, Companion};
use crate::state::workbench::Workbench;

const MOST_COMPANIONS: usize = 1_000;
/// Entries of a folder that are looked at for companions.
const FOLDER_ENTRIES: usize = 5_000;

/// Its text is the address of a file, several with spaces between, or that of a manifest with `#` and a name. It stays
/// valid when the server starts anew.
pub(crate) enum BaseName {
    Rooted(Url),
    Tried(Vec<Url>),
    Declared(Url, String),
}

impl BaseName {
    pub fn parse(text: &str) -> Option<BaseName> {
        if let Some((manifest, name)) =
            text.split_once('#').filter(|(manifest, _)| manifest.ends_with(MANIFEST))
        {
            return Some(BaseName::Declared(manifest.parse().ok()?, name.to_owned()));
        }
        let uris: Option<Vec<Url>> = text.split(' ').map(|uri| uri.parse().ok()).collect();
        uris.filter(|uris| uris.len() > 1)
            .map(BaseName::Tried)
            .or_else(|| text.parse().ok().map(BaseName::Rooted))
    }
}

impl Workbench {
    pub(crate) fn base_name(&self, base: BaseId) -> String {
        let locator = self.locator();
        match (self.project().list(base), base) {
            (Some(BaseList::Declared(manifest, name)), _) => format!("{}#{name}", locator.uri_of(manifest)),
            (_, BaseId::Rooted(file)) => locator.uri(file).into(),
            _ => self
                .project()
                .get(base)
                .iter()
                .flat_map(|it| &it.roots)
                .map(|root| locator.uri(*root))
                .join(" "),
        }
    }

    /// Its holders, and last the file alone.
    pub(crate) fn possible_seats(&self, file: FileId) -> Vec<BaseId> {
        self.project().holders(file).iter().copied().chain([BaseId::Rooted(file)]).unique().collect()
    }

    pub(crate) fn bases_reply(&self, seen_in: BaseId, file: FileId) -> BasesReply {
        let entry = |base| BaseEntry { id: self.base_name(base), label: self.label(base) };
        BasesReply {
            seen_in: entry(seen_in),
            is_chosen: self.choice(file).is_some(),
            bases: self.possible_seats(file).into_iter().map(entry).collect(),
            companions: None,
        }
    }

    /// The source files in its folder, and then in the folders directly under that, other than those that it includes.
    pub(crate) fn companions(&self, file: FileId) -> Vec<Companion> {
        let (sources, host) = (self.sources(), &self.host);
        let Some(folder) = sources[file].path.parent().filter(|folder| folder.is_absolute()) else {
            return Vec::new();
        };
        let own = sources.closure(&[file]).into_iter().map(|file| &sources[file].path).collect_vec();
        let beside = host.list(folder).take(FOLDER_ENTRIES).sorted().collect_vec();
        let is_plain =
            |path: &&PathBuf| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."));
        let below =
            beside.iter().filter(is_plain).flat_map(|folder| host.list(folder).take(FOLDER_ENTRIES).sorted());
        let all = beside.iter().cloned().chain(below).filter(|path| is_source(path) && host.is_file(path));
        let others = all.filter(|path| !own.contains(&&host.canonical(path))).take(MOST_COMPANIONS);
        others
            .map(|path| Companion {
                uri: self.locator().uri_of(&path),
                label: relative(folder, &path).display().to_string(),
            })
            .collect()
    }

    /// What a file's lens says of its knowledge base. Nothing if it is one itself, and in no other.
    pub fn seat_title(&self, file: FileId) -> Option<String> {
        let (holders, seat) = (self.project().holders(file), self.documents.get(&file)?.seen_in?);
        let others = holders.iter().filter(|base| **base != seat).count();
        let others =
            if others == 0 { String::new() } else { format!(" (also in {})", count(others, "other")) };
        (holders != [BaseId::Rooted(file)]).then(|| format!("Seen in {}{others} · Switch", self.label(seat)))
    }
}
