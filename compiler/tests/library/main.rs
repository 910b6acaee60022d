//! Tests of the compiler and the runtime together, through their public interfaces.

mod corpora;
mod explain;
mod generate;
mod generator;
mod random;
mod reference;
