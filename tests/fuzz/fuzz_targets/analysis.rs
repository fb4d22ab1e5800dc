#![no_main]

use dlpi_analysis::{Diagnostic, Workspace};
use dlpi_host::MemoryHost;
use dlpi_model::{FileId, scope};
use dlpi_syntax::text_range;

fn open(text: &str) -> (Workspace, FileId) {
    let mut workspace = Workspace::default();
    let files = [("a", text), ("b", "base { p(1)! -p(X) v q :- r(X). }")];
    workspace.replace(
        files.map(|(path, text)| Workspace::parse(path.into(), text.to_owned(), Default::default())).into(),
        &[],
        &MemoryHost::default(),
    );
    let file = workspace.sources().find("a".as_ref()).unwrap();
    (workspace, file)
}

fn diagnostics(workspace: &mut Workspace, file: FileId) -> Vec<String> {
    workspace.prepare(file);
    let describe = |it: &Diagnostic| format!("{:?} {} {:?}", it.location, it.message, it.related);
    workspace.view(file).unwrap().report(usize::MAX, |_| true).diagnostics.iter().map(describe).collect()
}

// As in the server, each step has a scope of its own, so a value that nothing holds is gone at the next.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (mut workspace, file) = scope(|| open(dlpi_fuzz::initial_text(input)));
    scope(|| diagnostics(&mut workspace, file));
    dlpi_fuzz::replay(input, |text, range, inserted| {
        scope(|| workspace.edit(file, text_range(range.start, range.end), inserted, &MemoryHost::default()));
        assert_eq!(
            scope(|| diagnostics(&mut workspace, file)),
            scope(|| diagnostics(&mut open(text).0, file)),
            "{range:?} {inserted:?} gave {text:?}"
        );
    });
    drop(workspace);
    assert_eq!(dlpi_model::Value::count(), 0);
});
