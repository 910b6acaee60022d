//! Compiles fuzzed files in a folder of their own.

use std::fs;

use tercet::Options;
use tercet_runtime::Archive;

/// Whether `bytes` could include a file from elsewhere, which would make a run unrepeatable.
pub fn may_leave_folder(bytes: &[u8]) -> bool {
    tercet::raw::decode_text(bytes, None)
        .is_ok_and(|text| text.contains("include") && text.contains(['/', '\\']))
}

/// Compiles the first of `files`, which are names and contents.
///
/// Every error and warning must print, and every archive must verify.
pub fn compile(files: &[(&str, &[u8])]) -> Option<Archive> {
    compile_with(files, Options::default())
}

/// As [`compile`], with `options` for tables.
pub fn compile_with(files: &[(&str, &[u8])], mut options: Options) -> Option<Archive> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    options.threads = 1;
    options.max_expansion = 20_000;
    match tercet::compile(&[folder.path().join(files[0].0)], &options) {
        Ok(compiled) => {
            for warning in compiled.warnings() {
                assert!(!warning.to_string().is_empty());
            }
            compiled.archive().verify().unwrap();
            Some(compiled.archive().clone())
        }
        Err(error) => {
            let message = error.to_string();
            assert!(!message.starts_with("error: the archive is"), "{message}");
            None
        }
    }
}
