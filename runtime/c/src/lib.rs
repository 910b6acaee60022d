//! The C interface, `libtercet`. The comments of its public items become `include/tercet.h`.
//!
//! Each function only turns pointers into values. The `boundary` keeps its promises about results,
//! errors and panics.

// The header says once what every function expects of its pointers.
#![expect(clippy::missing_safety_doc)]

#[cfg(panic = "abort")]
compile_error!(
    "libtercet returns a panic as an error, so it must be built with panic = \"unwind\""
);

mod archive;
mod boundary;
mod options;

use std::ffi::{CStr, CString, c_char};
use std::ptr::null_mut;

pub use archive::TercetArchive;
pub use boundary::TercetStatus;
use boundary::{Failure, call, given, handed_out, list, path_of, text};
use tercet_runtime::output::{Form, Request};

/// The version of the library, such as "0.1.0". This string is not to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn tercet_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Maps the archive at `path`. The file must not be changed in place while it is open.
///
/// `options` is NULL, or a list that ends with NULL. Each item is a flag of `tercet parse` without
/// its dashes: "tokenize", "lowercase", "start=NAME", "max-tokens=N", "max-edges=N",
/// "max-structure=N", "max-time=SECONDS" or "max-memory=MEGABYTES".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_open(
    path: *const c_char,
    options: *const *const c_char,
    archive: *mut *mut TercetArchive,
    error: *mut *mut c_char,
) -> TercetStatus {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        call(archive, null_mut(), error, || {
            given(path, "path")?;
            let path = path_of(CStr::from_ptr(path))?;
            let opened = TercetArchive::open(path, options::read(&list(options)?)?)?;
            Ok(Box::into_raw(Box::new(opened)))
        })
    }
}

/// As tercet_open, for the `length` bytes of an archive. They are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_open_bytes(
    bytes: *const u8,
    length: usize,
    options: *const *const c_char,
    archive: *mut *mut TercetArchive,
    error: *mut *mut c_char,
) -> TercetStatus {
    // SAFETY: the caller's pointers are null or valid, and `bytes` is valid for `length` bytes.
    unsafe {
        call(archive, null_mut(), error, || {
            given(bytes, "bytes")?;
            let bytes = std::slice::from_raw_parts(bytes, length);
            let opened = TercetArchive::from_bytes(bytes, options::read(&list(options)?)?)?;
            Ok(Box::into_raw(Box::new(opened)))
        })
    }
}

/// Closes an archive that no thread is using. Its results stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_close(archive: *mut TercetArchive) {
    if !archive.is_null() {
        // SAFETY: it is the box that `tercet_open` gave, and the caller gives it up.
        drop(unsafe { Box::from_raw(archive) });
    }
}

/// The entries of `word`: the record of `tercet lookup --output json`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_lookup(
    archive: *const TercetArchive,
    word: *const c_char,
    json: *mut *mut c_char,
    error: *mut *mut c_char,
) -> TercetStatus {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        call(json, null_mut(), error, || {
            opened(archive)?.lookup(text(word, "word")?).map(handed_out)
        })
    }
}

/// The number of parses of `sentence`. It is 0 if a word is unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_count(
    archive: *const TercetArchive,
    sentence: *const c_char,
    count: *mut u64,
    error: *mut *mut c_char,
) -> TercetStatus {
    // SAFETY: the caller's pointers are null or valid.
    unsafe { call(count, 0, error, || opened(archive)?.count(text(sentence, "sentence")?)) }
}

/// The exact count, the unknown words and the first trees of `sentence`: the record of
/// `tercet parse --output json --max-trees N`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_parse(
    archive: *const TercetArchive,
    sentence: *const c_char,
    max_trees: u64,
    json: *mut *mut c_char,
    error: *mut *mut c_char,
) -> TercetStatus {
    let mut request = Request::new(Form::Json);
    request.max_trees = Some(max_trees);
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        call(json, null_mut(), error, || {
            opened(archive)?.record(request, text(sentence, "sentence")?).map(handed_out)
        })
    }
}

/// The `n` readings of `sentence` with the highest scores, the best first: the record of
/// `tercet parse --output json --best N`. The others are neither built nor counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_best(
    archive: *const TercetArchive,
    sentence: *const c_char,
    n: u64,
    json: *mut *mut c_char,
    error: *mut *mut c_char,
) -> TercetStatus {
    let mut request = Request::new(Form::Json);
    request.best = Some(n);
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        call(json, null_mut(), error, || {
            opened(archive)?.record(request, text(sentence, "sentence")?).map(handed_out)
        })
    }
}

/// The semantics of the `n` best readings of `sentence` in a TDL grammar: a line of SimpleMRS for
/// each, with character spans. The text is empty if there is no parse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_mrs(
    archive: *const TercetArchive,
    sentence: *const c_char,
    n: u64,
    lines: *mut *mut c_char,
    error: *mut *mut c_char,
) -> TercetStatus {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        call(lines, null_mut(), error, || {
            opened(archive)?.mrs(text(sentence, "sentence")?, n).map(handed_out)
        })
    }
}

/// Frees a result or a message. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tercet_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it is a string that `handed_out` gave, and the caller gives it up.
        drop(unsafe { CString::from_raw(text) });
    }
}

/// `archive` is null, or open for all of `'a`.
unsafe fn opened<'a>(archive: *const TercetArchive) -> Result<&'a TercetArchive, Failure> {
    given(archive, "archive")?;
    // SAFETY: it is not null, so it is open.
    Ok(unsafe { &*archive })
}
