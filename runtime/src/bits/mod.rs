//! Bit sets and SIMD kernels.

pub(crate) mod simd;
