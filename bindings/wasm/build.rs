//! How Emscripten links the module.
#![allow(clippy::disallowed_methods, clippy::print_stdout, reason = "it talks to Cargo")]

const SETTINGS: [&str; 13] = [
    "-sDEFAULT_TO_CXX",
    "-sMODULARIZE",
    "-sEXPORT_ES6",
    "-sENVIRONMENT=web,worker",
    "-sFILESYSTEM=0",
    // The page's content security policy forbids `eval`.
    "-sDYNAMIC_EXECUTION=0",
    // scripts/playground sorts the functions by their names, and then drops those.
    "--profiling-funcs",
    "-sALLOW_MEMORY_GROWTH",
    "-sMAXIMUM_MEMORY=1GB",
    "-sSTACK_SIZE=8MB",
    "-sINITIAL_MEMORY=32MB",
    "-sEXPORTED_FUNCTIONS=_main,_dlpi_room,_dlpi_call,_dlpi_length",
    "-sEXPORTED_RUNTIME_METHODS=HEAPU8",
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("TARGET").is_ok_and(|target| target.ends_with("emscripten")) {
        SETTINGS.iter().for_each(|setting| println!("cargo::rustc-link-arg-bins={setting}"));
    }
}
