#![no_main]

use dlpi_syntax::{Parse, TextSize, text_range};

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut parse = Parse::new(dlpi_fuzz::initial_text(input), Default::default());
    dlpi_fuzz::replay(input, |text, range, inserted| {
        parse.edit(text, text_range(range.start, range.end), TextSize::of(inserted));
        assert!(parse == Parse::new(text, Default::default()), "{range:?} {inserted:?} gave {text:?}");
    });
});
