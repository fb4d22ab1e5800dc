//! Checks messages before tower-lsp reads them, as it stops serving at the first one that it cannot parse.

use std::io::{self, BufRead, Read, Write};

use dlpi_host::SharedHost;
use tokio::io::{AsyncRead, AsyncWriteExt};
use tower_lsp::jsonrpc::{Request, Response};

/// Standard input without its malformed messages. `at_end` runs when it closes.
pub fn checked_stdin(host: &SharedHost, at_end: impl FnOnce() + Send + 'static) -> impl AsyncRead {
    let (mut writer, reader) = tokio::io::duplex(1 << 20);
    let runtime = tokio::runtime::Handle::current();
    let reading = host.spawn(move || {
        let mut stdin = io::stdin().lock();
        while let Some(body) = read_frame(&mut stdin) {
            let Some(body) = mend(body) else {
                let _ = writeln!(io::stderr(), "dlpi: ignored a message that is not JSON-RPC");
                continue;
            };
            if runtime
                .block_on(
                    writer.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes()),
                )
                .is_err()
            {
                break;
            }
        }
        // A client that is gone will not wait for a running evaluation.
        at_end();
    });
    reading.expect("a server needs threads");
    reader
}

fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(1 << 16).read_until(b'\n', &mut line).ok().filter(|read| *read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.split_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                return input.take(length).read_to_end(&mut body).ok().map(|_| body);
            }
            _ => {}
        }
    }
}

fn is_message(text: &str) -> bool {
    serde_json::from_str::<Request>(text).is_ok() || serde_json::from_str::<Response>(text).is_ok()
}

/// Editors can hold half a surrogate pair. U+FFFD takes its place and has its width.
fn mend(body: Vec<u8>) -> Option<String> {
    let mut text = String::from_utf8(body)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    if is_message(&text) {
        return Some(text);
    }
    let unit =
        |text: &str, at: usize| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let mut at = 0;
    while let Some(found) = text.as_bytes().iter().skip(at).position(|byte| *byte == b'\\') {
        at += found;
        match (unit(&text, at), unit(&text, at + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => at += 6,
            (Some(0xd800..=0xdfff), _) => text.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
        at += 2;
    }
    is_message(&text).then_some(text)
}
