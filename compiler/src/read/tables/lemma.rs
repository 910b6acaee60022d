//! Finds the edit that makes a lemma from a form.
//!
//! The edit is a function of the two, so rows of one form have the same lemma exactly if they have
//! the same edit.

use tercet_runtime::raw::LemmaEdit;

use super::run::shared_length;

/// How many characters a form or a lemma may have before the stem that they share.
const LONGEST_PREFIX: usize = 8;

/// An edit that keeps a long stem, so that many words share it.
pub(super) fn edit<'a>(form: &str, lemma: &'a str) -> LemmaEdit<'a> {
    let shared = |in_form: usize, in_lemma: usize| {
        let mut length = shared_length(&form.as_bytes()[in_form..], &lemma.as_bytes()[in_lemma..]);
        while !form.is_char_boundary(in_form + length) {
            length -= 1;
        }
        length
    };
    let (mut front, mut prefix, mut stem) = (0, 0, shared(0, 0));
    if stem * 2 < form.len().min(lemma.len()) {
        for (in_lemma, _) in lemma.char_indices().take(LONGEST_PREFIX + 1) {
            for (in_form, _) in form.char_indices().take(LONGEST_PREFIX + 1) {
                if stem >= (form.len() - in_form).min(lemma.len() - in_lemma) {
                    break;
                }
                let length = shared(in_form, in_lemma);
                if length > stem {
                    (front, prefix, stem) = (in_form, in_lemma, length);
                }
            }
        }
    }
    let count = |text: &str| text.bytes().filter(|byte| byte & 0xC0 != 0x80).count() as u32;
    LemmaEdit {
        cut_front: count(&form[..front]),
        cut_back: count(&form[front + stem..]),
        prefix: &lemma[..prefix],
        suffix: &lemma[prefix + stem..],
    }
}
