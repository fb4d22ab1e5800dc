#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| dlpi_fuzz::tables::import("t.json", input));
