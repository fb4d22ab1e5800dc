//! Includes, and the ways in which files are saved.

use crate::support::{BINARY, dlpi_in, folder_with, run};

#[test]
fn includes_are_relative_and_count_once() {
    let folder = folder_with(&[
        ("main.dlpi", "#include \"lib/a.dlpi\". #include \"lib/../lib/b.dlpi\". c : a, b { }"),
        ("lib/a.dlpi", "#include \"b.dlpi\". a { p. }"),
        ("lib/b.dlpi", "#include \"../main.dlpi\". b { q. }"),
    ]);
    assert_eq!(dlpi_in(folder.path(), "solve main.dlpi ./lib/a.dlpi", "").transcript(), "{p, q}\n[0]\n");
}

#[test]
fn files_as_people_save_them() {
    let clean = "% Café\ncafé { open(\"à la\") v shut.\n}\nnuit : café { -shut :- 1 != 2. }\n";
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        clean.chars().map(|character| character as u8).collect(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().replace(' ', "\u{a0}").into_bytes(),
        clean.replacen('é', "e\u{301}", 2).replace('à', "a\u{300}").into_bytes(),
        clean.replace(" v ", " ∨ ").replace(":-", "←").replace('-', "¬").replace("!=", "≠").into_bytes(),
    ];
    for bytes in variants {
        let output = run(std::process::Command::new(BINARY).args(["solve", "-", "--object", "nuit"]), &bytes);
        assert_eq!(output.transcript(), "{open(\"à la\"), -shut}\n[0]\n", "{bytes:?}");
    }
}

#[test]
fn each_file_keeps_its_dialect() {
    let rules = "n(10). below(Z) :- n(X), Z = X - 15. least(M) :- #min{X : n(X), X > 10} = M.";
    let folder = folder_with(&[
        ("old.dlpi", &format!("#dialect dlv. old {{ {rules} }}")),
        ("new.lp", &format!("#include \"old.dlpi\". new {{ {rules} }} both : old {{ low(X-k) :- n(X). }}")),
    ]);
    let solved = dlpi_in(folder.path(), "solve new.lp --dialect asp -c k=12 --all-objects --nofacts", "");
    assert_eq!(solved.transcript(), "% old\n{}\n% new\n{below(-5), least(#sup)}\n% both\n{low(-2)}\n[0]\n");
    assert!(dlpi_in(folder.path(), "solve old.dlpi --stats", "").stderr.starts_with("old: 3 rules in "));
}

#[test]
fn an_include_of_asp_is_sought_beside_its_file_and_then_in_the_working_folder() {
    let folder = folder_with(&[
        ("sub/main.lp", "#include \"near.lp\". #include \"lib/far.lp\"."),
        ("sub/near.lp", "beside."),
        ("near.lp", "shadowed."),
        ("lib/far.lp", "working."),
    ]);
    assert_eq!(
        dlpi_in(folder.path(), "solve sub/main.lp --dialect asp", "").transcript(),
        "{beside, working}\n[0]\n"
    );
    assert_eq!(dlpi_in(folder.path(), "solve sub/main.lp", "").status, 2);
}
