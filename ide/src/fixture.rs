//! Test input: `$0` marks the cursor, and a line `%- name` starts another file.

use dlpi_analysis::{Edit, Location, TextSize, View, Workspace};
use dlpi_host::MemoryHost;
use dlpi_model::FileId;
use itertools::Itertools;

use crate::context::snapshot::Snapshot;
use crate::evaluation::results::Results;
use crate::evaluation::test_board::TestBoard;

pub struct Fixture {
    workspace: Workspace,
    results: Results,
    tests: TestBoard,
    file: FileId,
    pub offset: TextSize,
}

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        let text = if text.starts_with("%- ") { text.to_owned() } else { format!("%- main\n{text}") };
        let files = text.split("%- ").skip(1).map(|part| part.split_once('\n').unwrap()).collect_vec();
        let mut workspace = Workspace::default();
        workspace.replace(
            files
                .iter()
                .map(|(name, text)| Workspace::parse(name.into(), text.replace("$0", ""), Default::default()))
                .collect(),
            &[],
            &MemoryHost::default(),
        );
        let (name, offset) =
            files.iter().find_map(|(name, text)| Some((name, text.find("$0")?))).unwrap_or((&files[0].0, 0));
        let file = workspace.sources().find(name.as_ref()).unwrap();
        workspace.prepare(file);
        Fixture {
            workspace,
            results: Results::default(),
            tests: Default::default(),
            file,
            offset: TextSize::new(offset as u32),
        }
    }

    pub fn view(&self) -> View<'_> {
        self.workspace.view(self.file).unwrap()
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot { evaluations: vec![(self.view().kb, &self.results)], view: self.view(), tests: &self.tests }
    }

    /// The files that the edits change, one after the other.
    pub fn apply(&self, edits: &[Edit]) -> String {
        let files = edits.iter().map(|edit| edit.file).sorted().dedup().map(|file| {
            let mut text = self.workspace.sources()[file].text().to_owned();
            for edit in
                edits.iter().filter(|edit| edit.file == file).sorted_by_key(|edit| edit.range.start()).rev()
            {
                text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text);
            }
            text
        });
        files.collect()
    }

    /// The files that hold the locations, with each location in «».
    pub fn mark(&self, locations: impl IntoIterator<Item = Location>) -> String {
        let marked = |Location { file, range }| Edit {
            file,
            range,
            text: format!("«{}»", &self.workspace.sources()[file].text()[range]),
        };
        self.apply(&locations.into_iter().map(marked).collect_vec())
    }
}
