//! Messages on a pipe. Each is its length, then its bytes.

use std::io::{self, Read, Write};

pub type Frame = Vec<u8>;

pub fn send(pipe: &mut impl Write, frame: &[u8]) -> io::Result<()> {
    pipe.write_all(&(frame.len() as u64).to_le_bytes())?;
    pipe.write_all(frame)?;
    pipe.flush()
}

/// One that a dying sender left unfinished is none.
pub fn receive(pipe: &mut impl Read) -> Option<Frame> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    pipe.read_exact(&mut length).ok()?;
    let length = u64::from_le_bytes(length);
    (pipe.take(length).read_to_end(&mut bytes).ok()? as u64 == length).then_some(bytes)
}
