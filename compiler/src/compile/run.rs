//! What surrounds the stages of one compilation: its threads, sources, warnings and clock.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use encoding_rs::Encoding;
use tercet_runtime::Archive;

use super::{Compiled, Options};
use crate::model::Layout;
use crate::read::{ReadOptions, tables};
use crate::source::{Error, Fault, Severity, Sources};

/// The state of one compilation.
pub(crate) struct Run<'r> {
    /// The sources that the compiler was given.
    pub named: &'r [PathBuf],
    pub options: &'r Options,
    pub reading: ReadOptions,
    /// All files that have been read.
    pub sources: Sources,
    pub warnings: Vec<Fault>,
    /// Each stage with its start.
    stages: Vec<(&'static str, Instant)>,
}

impl<'r> Run<'r> {
    pub fn new(named: &'r [PathBuf], options: &'r Options) -> Result<Self, Error> {
        let encoding = options.encoding.as_ref().map(|label| {
            Encoding::for_label(label.as_bytes())
                .ok_or_else(|| Error::plain(&format!("`{label}` is not the name of an encoding")))
        });
        let (columns, separators) = (options.columns.clone(), options.split_tags.chars().collect());
        let layout = Layout { columns, separators };
        if !layout.columns.is_empty() {
            tables::check_columns(&layout.columns).map_err(|message| Error::plain(&message))?;
        }
        tables::check_separators(&layout.separators).map_err(|message| Error::plain(&message))?;
        let reading = ReadOptions {
            layout,
            skips_bad_rows: options.skip_bad_rows,
            encoding: encoding.transpose()?,
            max_nesting: options.max_nesting,
            max_include_depth: options.max_include_depth,
        };
        let sources = Sources::default();
        Ok(Self { named, options, reading, sources, warnings: Vec::new(), stages: Vec::new() })
    }

    /// Runs `stages`, which give the bytes of an archive, and gives their faults a place.
    pub fn execute(
        mut self,
        stages: impl FnOnce(&mut Self) -> Result<Vec<u8>, Vec<Fault>> + Send,
    ) -> Result<Compiled, Error> {
        on_threads(self.options.threads, move || {
            let bytes = stages(&mut self).map_err(|faults| self.sources.error(&faults))?;
            let archive =
                Archive::from_bytes(&bytes).map_err(|error| Error::plain(&error.to_string()))?;
            let stages = self.durations();
            debug_assert!(self.warnings.iter().all(|warning| warning.kind.is_some()));
            self.warnings
                .retain(|it| it.kind.is_none_or(|kind| !self.options.allow.contains(&kind)));
            let warnings = self.sources.diagnose(&self.warnings, Severity::Warning);
            Ok(Compiled { archive, warnings, stages })
        })
    }

    /// Ends the present stage, and starts the one called `name`.
    pub fn stage(&mut self, name: &'static str) {
        self.stages.push((name, Instant::now()));
        self.options.progress.iter().for_each(|progress| progress(name, 0, 0));
    }

    fn durations(&self) -> Vec<(&'static str, Duration)> {
        let ends = self.stages.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        self.stages.iter().zip(ends).map(|(&(name, start), end)| (name, end - start)).collect()
    }
}

/// Runs `work` on `threads` threads, whose stacks hold the deepest nesting that is allowed.
pub(crate) fn on_threads<T: Send>(
    threads: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(32 << 20).build();
    pool.map_err(|error| Error::plain(&format!("cannot start threads: {error}")))?.install(work)
}
