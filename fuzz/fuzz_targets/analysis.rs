#![no_main]

use dlpi_analysis::{Diagnostic, NoFiles, Workspace};
use dlpi_model::FileId;
use dlpi_syntax::text_range;

fn open(text: &str) -> (Workspace, FileId) {
    let mut workspace = Workspace::default();
    let files = [("a", text), ("b", "base { p(1)! -p(X) v q :- r(X). }")];
    workspace.replace(
        files.map(|(path, text)| Workspace::parse(path.into(), text.to_owned(), Default::default())).into(),
        &[],
        &NoFiles,
    );
    let file = workspace.sources().find("a".as_ref()).unwrap();
    (workspace, file)
}

fn diagnostics(workspace: &mut Workspace, file: FileId) -> Vec<String> {
    workspace.prepare(file);
    let describe = |it: &Diagnostic| format!("{:?} {} {:?}", it.location, it.message, it.related);
    workspace.view(file).unwrap().report(usize::MAX, |_| true).diagnostics.iter().map(describe).collect()
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (mut workspace, file) = open(dlpi_fuzz::initial_text(input));
    diagnostics(&mut workspace, file);
    dlpi_fuzz::replay(input, |text, range, inserted| {
        workspace.edit(file, text_range(range.start, range.end), inserted, &NoFiles);
        assert_eq!(
            diagnostics(&mut workspace, file),
            diagnostics(&mut open(text).0, file),
            "{range:?} {inserted:?} gave {text:?}"
        );
    });
});
