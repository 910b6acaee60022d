//! A program written against release 0.1.0, which every later release must compile.
//!
//! It uses each item that rustdoc lists for the two crates: functions with their signatures,
//! fields, variants, constants and traits. Nothing here runs. Never change it to fit the crates.

#![allow(dead_code, clippy::type_complexity)]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Compiles if the type has the traits.
macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {
        const _: () = {
            const fn check<T: $($traits)+>() {}
            check::<$type>()
        };
    };
}

mod compiler;
mod runtime;

/// All the auto traits, which a new private field can take away.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

/// Compiles if the value has the type.
fn is<T>(_: T) {}
