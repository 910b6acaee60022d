//! Traces, which the chart keeps out wherever nothing to their left can fill their gap.

use crate::support::{assert_counts, compile};

const GRAMMAR: &str = "%start S
S -> NP VP | 'what' S/NP
S/?x -> NP VP/?x | NP/?x VP
VP/?x -> 'see' NP/?x | 'think' S/?x | VP/?x 'and' VP/?x
VP -> 'see' NP | 'think' S | 'sleep' | VP 'and' VP
NP -> 'we' | 'cats' | NP 'that' S/NP
NP/NP ->";

#[test]
fn a_gap_is_found_however_far_its_filler_is() {
    let expected = [
        (1, "what we see"),
        (1, "what sleep"),
        (1, "what we think we think we see"),
        (1, "what we think see cats"),
        (1, "what we see and see"),
        (1, "cats that we see sleep"),
        (1, "what cats that sleep see"),
        (0, "we see"),
        (0, "what we see cats"),
        (0, "what we see and sleep"),
    ];
    assert_counts(&compile(GRAMMAR), &expected);
}
