//! Turns a file's bytes into text and back, so that a rewritten file keeps its encoding.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding {
    charset: &'static encoding_rs::Encoding,
    byte_order_mark: bool,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("line {line} is not valid {charset}, as the rest of the file is; save the file again as UTF-8")]
    Damaged { charset: &'static str, line: usize },
    #[error("it holds NUL bytes, so it is binary or UTF-32; save it as UTF-8 text")]
    NotText,
}

/// Follows a byte-order mark; else recognises UTF-16 by its NUL bytes, then tries UTF-8, then Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    let (charset, mark_length) = encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, damaged) = charset.decode_without_bom_handling(&bytes[mark_length..]);
    if text.contains('\0') {
        return Err(DecodeError::NotText);
    }
    if damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        return Err(DecodeError::Damaged {
            charset: charset.name(),
            line: crate::ast::line_breaks(before) + 1,
        });
    }
    Ok((text.into_owned(), Encoding { charset, byte_order_mark: mark_length > 0 }))
}

fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros_at = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros_at(0), zeros_at(1));
    if odd > 4 * even && odd * 8 > sample.len() {
        UTF_16LE
    } else if even > 4 * odd && even * 8 > sample.len() {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
    {
        // A file that mixes both would spell one name in two ways, so it counts as damaged UTF-8.
        UTF_8
    } else {
        WINDOWS_1252
    }
}

impl Encoding {
    /// It is neither UTF-8 nor UTF-16, and only taken for Windows-1252.
    pub fn is_assumed(self) -> bool {
        self.charset == WINDOWS_1252
    }

    /// `text` must hold no character that the decoded text did not, apart from ASCII.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = if self.byte_order_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        if self.charset == UTF_16LE {
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.charset == UTF_16BE {
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.charset.encode(&marked).0.into_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_reads_the_same_and_writes_back() {
        let files: [&[u8]; 7] = [
            b"z\xc3\xab.",
            b"\xef\xbb\xbfz\xc3\xab.",
            b"z\xeb.",
            b"\xff\xfez\0\xeb\0.\0",
            b"\xfe\xff\0z\0\xeb\0.",
            b"z\0\xeb\0.\0",
            b"\0z\0\xeb\0.",
        ];
        for bytes in files {
            let (text, encoding) = decode(bytes).unwrap();
            assert_eq!(text, "zë.");
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn mixed_encodings_and_binary_files_are_refused() {
        assert_eq!(decode(b"z\xc3\xab.\nz\xeb."), Err(DecodeError::Damaged { charset: "UTF-8", line: 2 }));
        assert_eq!(decode(b"\x7fELF\x02\x01\0\0\0\0\0\0"), Err(DecodeError::NotText));
    }
}
