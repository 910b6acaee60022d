//! The archive loader, behind its checksum, and all that uses what it lets through.
#![no_main]

use tercet_fuzz::{SENTENCES, exercise};
use tercet_runtime::Archive;
use tercet_runtime::raw::container::repair_checksum;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair_checksum(&mut bytes);
    if let Ok(archive) = Archive::from_bytes(&bytes) {
        exercise(&archive, SENTENCES);
    }
});
