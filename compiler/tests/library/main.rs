//! Tests of the compiler and the runtime together, through their public interfaces.

mod best;
mod corpora;
mod explain;
mod gaps;
mod generate;
mod generator;
mod given;
mod input;
mod laws;
mod layout;
mod limits;
mod mapping;
mod maxent;
mod nltk;
mod papers;
mod random;
mod random_tdl;
mod reference;
mod released;
mod scale;
mod semantics;
mod signs;
mod support;
mod tdl;
mod trees;
