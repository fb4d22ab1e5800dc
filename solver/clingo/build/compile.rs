//! What clingo's CMake files do for a static build without scripting. It has threads except in a browser.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const LIBRARIES: [&str; 5] = ["libclingo", "libgringo", "libreify", "clasp", "clasp/libpotassco"];

/// A file, where it goes, and what is replaced in it.
type Template = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

const TEMPLATES: [Template; 6] = [
    (
        "clasp/clasp/config.h.in",
        "clasp/config.h",
        &[
            ("@CLASP_VERSION_STRING@", "3.4.1"),
            ("@CLASP_VERSION_MAJOR@", "3"),
            ("@CLASP_VERSION_MINOR@", "4"),
            ("@CLASP_VERSION_PATCH@", "1"),
            ("#cmakedefine01 CLASP_HAS_THREADS", "#include <atomic>\n#ifdef __EMSCRIPTEN__\n#define CLASP_HAS_THREADS 0\n#else\n#define CLASP_HAS_THREADS 1\n#endif"),
            ("@CLASP_USE_STD_VECTOR@", "0"),
            ("@CLASP_DEFINE_ATOMIC@", "namespace mt { using std::atomic; }"),
            ("@CLASP_ATOMIC_TYPE@", "std::atomic"),
        ],
    ),
    ("libgringo/src/input/clingopath.hh.in", "input/clingopath.hh", &[("@CLINGO_CLINGOPATH@", "")]),
    // A mend: it adds 1 to the ends of an aggregate's intervals, which wraps at the largest integer.
    (
        "libgringo/src/output/aggregates.cc",
        "aggregates.cc",
        &[
            (
                "if (!x.left.inclusive &&",
                "if (x.left.bound != Symbol::createNum(2147483647) && !x.left.inclusive &&",
            ),
            (
                "if (x.right.inclusive &&",
                "if (x.right.bound != Symbol::createNum(2147483647) && x.right.inclusive &&",
            ),
        ],
    ),
    // A mend: its counter wraps, so that a range up to the largest integer never ends.
    (
        "libgringo/src/ground/literals.cc",
        "ground_literals.cc",
        &[("int current_ = 0;", "int64_t current_ = 0;")],
    ),
    // A mend: it spells out each atom that is shown, and terms that share their parts would fill any memory.
    (
        "libclingo/src/clingocontrol.cc",
        "clingocontrol.cc",
        &[
            (
                "void ClaspAPIBackend::output(Symbol sym, Potassco::Atom_t atom) {",
                "static bool is_short(Symbol sym, int &parts) {
                    if (--parts < 0) { return false; }
                    if (sym.type() == SymbolType::Fun) { for (auto &inner : sym.args()) { if (!is_short(inner, parts)) { return false; } } }
                    return true;
                }
                static Symbol abridged(Symbol sym) {
                    int parts = 4096;
                    return is_short(sym, parts) ? sym : Symbol::createId(sym.name(), sym.sign());
                }
                void ClaspAPIBackend::output(Symbol sym, Potassco::Atom_t atom) {",
            ),
            ("str_(sym).c_str()", "str_(abridged(sym)).c_str()"),
        ],
    ),
    // A mend: its arithmetic wraps, and traps on -2147483648 / -1. See overflow.hh.
    (
        "libgringo/src/term.cc",
        "term.cc",
        &[
            (
                "#include \"gringo/term.hh\"",
                concat!("#include \"gringo/term.hh\"\n", include_str!("overflow.hh")),
            ),
            ("return x % y;", "return y == -1 ? 0 : x % y;"),
            (
                "int clamp(I a) {",
                "int clamp(I a) { dlpi::overflowed = dlpi::overflowed || a < INT32_MIN || a > INT32_MAX;",
            ),
            ("int r = 1;", "unsigned r = 1;"),
            ("a *= a;", "a = static_cast<unsigned>(a) * a;"),
            ("if (defined) {", "if (defined && dlpi::fits(op_, l.num(), r.num())) {"),
            (
                "if (op_ == BinOp::POW && left == 0 && right < 0) {",
                "if (!dlpi::fits(op_, left, right) || (op_ == BinOp::POW && left == 0 && right < 0)) {",
            ),
            (
                "return Symbol::createNum(m_ * value.num() + n_);",
                "int64_t result = int64_t{m_} * value.num() + n_; undefined = !dlpi::fits(result) || undefined; return Symbol::createNum(result);",
            ),
            ("int c(val.num() - n_);", "int64_t c = int64_t{val.num()} - n_;"),
            ("if (c % m_ == 0) {", "if (c % m_ == 0 && dlpi::fits(c / m_)) {"),
            ("int y = x.num();", "int64_t y = x.num();"),
            (
                "int num = value.num();",
                "int num = value.num(); if (!dlpi::fits(-int64_t{num})) { undefined = true; return value; }",
            ),
            (
                "return arg_->match(Symbol::createNum(-val.num()));",
                "return dlpi::fits(-int64_t{val.num()}) && arg_->match(Symbol::createNum(-val.num()));",
            ),
            (
                "return {Symbol::createNum(Gringo::eval(op_, val.num()))};",
                "if (!dlpi::fits(-int64_t{val.num()})) { return {}; } return {Symbol::createNum(Gringo::eval(op_, val.num()))};",
            ),
        ],
    ),
];

fn is_for(system: &str) -> bool {
    env::var("TARGET").is_ok_and(|target| target.ends_with(system))
}

/// The same for every profile: an unoptimised clingo is too slow even for tests.
pub fn compiler() -> cc::Build {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++14").opt_level(2).debug(false).force_frame_pointer(false);
    build.warnings(false).cargo_metadata(false);
    build.define("NDEBUG", None).define("CLINGO_MAP_TYPE", "0");
    build.define("CLINGO_NO_VISIBILITY", None).define("CLINGO_BUILD_LIBRARY", None);
    if is_for("emscripten") {
        build.opt_level_str("s").flag("-fwasm-exceptions");
    }
    build
}

pub fn library(mut build: cc::Build, source: &Path, out: &Path) -> super::Outcome<()> {
    let generated = out.join("generated");
    for (template, target, values) in TEMPLATES {
        let (template, target) = (source.join(template), generated.join(target));
        let text = fs::read_to_string(&template)
            .map_err(|error| format!("cannot read {}: {error}", template.display()))?;
        if let Some((missing, _)) = values.iter().find(|(key, _)| !text.contains(key)) {
            return Err(
                format!("{} lacks `{missing}`, so it is not of clingo 5.8.2", template.display()).into()
            );
        }
        fs::create_dir_all(target.with_file_name(""))?;
        fs::write(target, values.iter().fold(text, |text, (key, value)| text.replace(key, value)))?;
    }
    // clingo includes `<Windows.h>`, which MinGW spells in lower case.
    if is_for("windows-gnu") {
        fs::write(generated.join("Windows.h"), "#include_next <windows.h>\n")?;
    }
    build.include(&generated).include(source.join("libgringo/gen/src"));
    build.includes(LIBRARIES.map(|library| source.join(library)));
    for folder in entries(&source.join("third_party"))?.into_iter().filter(|it| it.is_dir()) {
        build.include(folder.join("include")).include(folder);
    }
    let mut pending = LIBRARIES.map(|library| source.join(library).join("src")).to_vec();
    pending.push(source.join("libgringo/gen"));
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(entries(&path)?);
        } else if is_for("emscripten") && path.ends_with("parallel_solve.cpp") {
            continue;
        } else if path.extension().is_some_and(|it| it == "cc" || it == "cpp") {
            let mended = TEMPLATES.iter().find(|(original, ..)| path.ends_with(original));
            build.file(mended.map_or(path, |(_, copy, _)| generated.join(copy)));
        }
    }
    Ok(build.try_compile("clingo")?)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
