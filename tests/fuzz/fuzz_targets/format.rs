#![no_main]

use dlpi_syntax::{FormatOptions, Parse, SyntaxKind, ast, format};

fn visible_tokens(parse: &Parse) -> Vec<(SyntaxKind, String)> {
    let visible = ast::tokens(&parse.root()).filter(|token| token.kind() != SyntaxKind::Whitespace);
    visible.map(|token| (token.kind(), token.text().trim_end().to_owned())).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let before = Parse::new(text, Default::default());
    for options in [FormatOptions { width: 8 }, FormatOptions::default()] {
        let Some(once) = format(&before, &options) else { return };
        let after = Parse::new(&once, Default::default());
        assert_eq!(visible_tokens(&before), visible_tokens(&after), "{text:?}");
        assert_eq!(format(&after, &options), Some(once), "{text:?}");
    }
});
