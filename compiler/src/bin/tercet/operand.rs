//! An operand of `fs` or `avt`: inline text, a file, or standard input.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use tercet::Diagnostic;
use tercet::raw::decode_text;

/// The decoded text of an operand, and where it came from.
pub struct Operand {
    pub text: String,
    /// `None` for inline text.
    path: Option<PathBuf>,
}

impl Operand {
    /// Reads the file that `argument` names, or standard input for `-`. Anything else is the text.
    pub fn read(argument: &Path) -> anyhow::Result<Self> {
        let (bytes, path) = if argument == Path::new("-") {
            let mut bytes = Vec::new();
            let read = io::stdin().read_to_end(&mut bytes);
            read.context("cannot read standard input")?;
            (bytes, Some(PathBuf::from("<stdin>")))
        } else if argument.exists() {
            let cannot_read = || format!("cannot read {}", argument.display());
            let bytes = fs::read(argument).with_context(cannot_read)?;
            (bytes, Some(argument.to_owned()))
        } else {
            (argument.as_os_str().as_encoded_bytes().to_vec(), None)
        };
        let text = decode_text(&bytes, None).map_err(|error| {
            let name = name(path.as_deref()).display();
            anyhow!("{name}:{}:{}: {error}", error.line, error.column)
        })?;
        Ok(Self { text, path })
    }

    /// An error at a line and a column of the text, both from 1, that shows the line.
    pub fn error(&self, line: u32, column: u32, message: &str) -> anyhow::Error {
        let could_be_path = !self.text.is_empty() && !self.text.contains(['[', '(', '{', '<']);
        let message = match self.path {
            None if could_be_path => {
                format!("there is no file `{}`, and as inline text: {message}", self.text)
            }
            _ => message.to_owned(),
        };
        let name = name(self.path.as_deref());
        let report = Diagnostic::in_text(name, &self.text, line, column, &message).to_string();
        // `main` starts every error with that word.
        anyhow!("{}", report.strip_prefix("error: ").unwrap_or(&report))
    }
}

fn name(path: Option<&Path>) -> &Path {
    path.unwrap_or(Path::new("<operand>"))
}
