//! What crosses between C and Rust: text, results and errors, and never a panic.

use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::ptr::null_mut;

/// How a call ended. Later versions may add others, which are failures too.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TercetStatus {
    /// It succeeded. A sentence without a parse, or a word without an entry, is no failure.
    TercetOk = 0,
    /// A pointer is NULL, a text is not UTF-8, or an option or a request does not fit the grammar.
    TercetBadArgument = 1,
    /// The file cannot be read.
    TercetUnreadable = 2,
    /// The bytes are no archive, or one that is truncated, damaged, inconsistent or too new.
    TercetBadArchive = 3,
    /// The sentence has no answer, as when it meets a limit. The archive stays usable.
    TercetStopped = 4,
    /// The count needs more than 64 bits. The record of tercet_parse has it.
    TercetOverflow = 5,
    /// Tercet has a bug. The archive stays usable.
    TercetInternal = 6,
}

/// A status other than success, with its message.
#[derive(Debug)]
pub struct Failure(TercetStatus, String);

impl TercetStatus {
    pub(crate) fn because(self, cause: impl Display) -> Failure {
        Failure(self, cause.to_string())
    }
}

/// Puts what `work` gives in `result`, or else `nothing` there and the message in `error`.
///
/// Both pointers are null or valid for a write.
pub unsafe fn call<T>(
    result: *mut T,
    nothing: T,
    error: *mut *mut c_char,
    work: impl FnOnce() -> Result<T, Failure>,
) -> TercetStatus {
    // A pool drops the parser that has panicked, so nothing half changed is used again.
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        given(result, "the place for the result")?;
        work()
    }));
    let outcome = outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref().copied()).unwrap_or("a panic");
        Err(TercetStatus::TercetInternal.because(format_args!("internal error: {cause}")))
    });
    let (status, value, message) = match outcome {
        Ok(value) => (TercetStatus::TercetOk, value, None),
        Err(Failure(status, message)) => (status, nothing, Some(message)),
    };
    // SAFETY: each pointer that is not null is valid.
    unsafe {
        if !result.is_null() {
            result.write(value);
        }
        if !error.is_null() {
            error.write(message.map_or(null_mut(), handed_out));
        }
    }
    status
}

/// Fails if the argument `name` is null.
pub fn given<T>(pointer: *const T, name: &str) -> Result<(), Failure> {
    match pointer.is_null() {
        true => Err(TercetStatus::TercetBadArgument.because(format_args!("{name} is NULL"))),
        false => Ok(()),
    }
}

/// The argument `name`, which is null or a string that lasts for `'t`.
pub unsafe fn text<'t>(pointer: *const c_char, name: &str) -> Result<&'t str, Failure> {
    given(pointer, name)?;
    // SAFETY: it is not null, so it is a string.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|error| {
        let cause = format_args!("{name} is not UTF-8 at byte {}", error.valid_up_to());
        TercetStatus::TercetBadArgument.because(cause)
    })
}

/// The strings of `items`, which is null or a list of them that ends with null.
pub unsafe fn list<'t>(items: *const *const c_char) -> Result<Vec<&'t str>, Failure> {
    let mut texts = Vec::new();
    // SAFETY: no item after the null is read, and those before it are strings.
    unsafe {
        while !items.is_null() && !items.add(texts.len()).read().is_null() {
            texts.push(text(items.add(texts.len()).read(), "an option")?);
        }
    }
    Ok(texts)
}

/// On Unix a path is any bytes.
#[cfg(unix)]
pub fn path_of(path: &CStr) -> Result<&Path, Failure> {
    use std::os::unix::ffi::OsStrExt;
    Ok(Path::new(std::ffi::OsStr::from_bytes(path.to_bytes())))
}

#[cfg(not(unix))]
pub fn path_of(path: &CStr) -> Result<&Path, Failure> {
    let path = path.to_str().map(Path::new);
    path.map_err(|_| TercetStatus::TercetBadArgument.because("path is not UTF-8"))
}

/// `text` as a string that the caller frees. A NUL, which JSON never has, would cut it short.
pub fn handed_out(text: String) -> *mut c_char {
    let text = if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text };
    CString::new(text).unwrap_or_default().into_raw()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_returned_as_an_error() {
        let (mut result, mut error) = (7, null_mut());
        // SAFETY: both places are valid, and the message is taken back once.
        let (status, message) = unsafe {
            let status = call(&raw mut result, 0, &raw mut error, || panic!("a\0bug"));
            (status, CString::from_raw(error))
        };
        assert_eq!((status, result), (TercetStatus::TercetInternal, 0));
        assert_eq!(message.to_str(), Ok("internal error: a\u{fffd}bug"));
    }
}
