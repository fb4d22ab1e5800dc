#![no_main]

use dlpi_syntax::{Parse, encoding};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, encoding)) = encoding::decode(bytes) else { return };
    assert_eq!(encoding.encode(&text), bytes);
    let parse = Parse::new(&text, Default::default());
    assert_eq!(parse.root().to_string(), text);
    assert!(
        parse.errors().iter().all(|error| text.get(std::ops::Range::<usize>::from(error.range)).is_some())
    );
});
