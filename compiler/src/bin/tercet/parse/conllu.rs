//! A sentence of CoNLL-U as the parser's input.

use tercet::raw::{ConlluLine, read_conllu_line};
use tercet_runtime::Tagged;

/// The words of a sentence, or a fault with the number of lines before it.
pub fn read(lines: &str, use_tags: bool) -> Result<Vec<Tagged>, (u64, String)> {
    let mut tokens = Vec::new();
    for (offset, line) in (0..).zip(lines.lines()) {
        match read_conllu_line(line).map_err(|fault| (offset, fault))? {
            ConlluLine::Word { form, lemma, description } if use_tags => {
                tokens.push(Tagged::new(form, lemma, description));
            }
            ConlluLine::Word { form, .. } => tokens.push(Tagged::new(form, None, None)),
            ConlluLine::Blank | ConlluLine::Other => {}
        }
    }
    Ok(tokens)
}
