//! Turns clingo's way of failing into results.

use std::ffi::{CStr, CString};

use crate::ffi;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ClingoError {
    #[error("out of memory")]
    OutOfMemory,
    #[error("{0}")]
    Refused(String),
}

pub(crate) type Result<T> = std::result::Result<T, ClingoError>;

pub(crate) fn check(succeeded: bool) -> Result<()> {
    if succeeded {
        return Ok(());
    }
    if ffi::clingo_error_code() == ffi::ERROR_BAD_ALLOC {
        return Err(ClingoError::OutOfMemory);
    }
    let message = Some(ffi::clingo_error_message()).filter(|message| !message.is_null());
    // SAFETY: the message lasts until this thread's next error.
    let message = message.map(|message| unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned());
    Err(ClingoError::Refused(message.unwrap_or_default()))
}

/// Calls a function that writes its result through a pointer.
pub(crate) fn fetch<T: Default>(call: impl FnOnce(*mut T) -> bool) -> Result<T> {
    let mut result = T::default();
    check(call(&raw mut result)).map(|()| result)
}

pub(crate) fn c_text(text: impl Into<Vec<u8>>) -> Result<CString> {
    CString::new(text).map_err(|error| ClingoError::Refused(error.to_string()))
}
