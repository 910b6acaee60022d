//! Reads sources of every format into the description model.
