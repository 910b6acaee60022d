//! Prints the answers to the records of an input, and keeps count of the notes on them.

use std::fmt::{self, Arguments, Display};
use std::io::Write;
use std::mem::{self, ManuallyDrop};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{process, thread};

use tercet_runtime::raw::ordered::{self, Turn};

use crate::command::console::{self, counted};
use crate::command::input::{Batch, Input, Record};
use crate::command::progress::Progress;

/// The answers that a thread holds before it waits for its turn.
const HELD_BYTES: usize = 2 << 20;
/// How many notes of one kind are shown.
const MOST_NOTES: u64 = 20;

/// What happened to a record.
#[derive(Clone, Copy)]
pub enum Mark {
    /// It has a word without an entry.
    Unknown,
    /// It has no answer: it met a limit, or cannot be read.
    Stopped,
    /// It is not in the form that the command reads.
    Malformed,
    /// Its answer is the expected one.
    Passed,
    /// Its answer is not the expected one.
    Failed,
}

const MARKS: usize = Mark::Failed as usize + 1;

/// How many records got each mark.
#[derive(Default)]
pub struct Tally([AtomicU64; MARKS]);

impl Tally {
    pub fn of(&self, mark: Mark) -> u64 {
        self.0[mark as usize].load(Relaxed)
    }

    /// Says how many notes there were of each kind that was cut short.
    fn summarize(&self) {
        let kinds = [
            (Mark::Unknown, "note", "with unknown words"),
            (Mark::Stopped, "warning", "without an answer"),
            (Mark::Malformed, "error", "with a mistake"),
        ];
        for (mark, severity, kind) in kinds {
            if let more @ 1.. = self.of(mark).saturating_sub(MOST_NOTES) {
                let more = counted(more, "more line", "more lines");
                console::say(format_args!("{severity}: … and {more} {kind}"));
            }
        }
    }
}

/// What is to be printed for a batch.
#[derive(Default)]
struct Answers {
    text: Vec<u8>,
    /// Each with its number among those of its mark in the batch.
    notes: Vec<(Mark, u64, String)>,
    marks: [u64; MARKS],
    last_line: u64,
}

impl ordered::Answers for Answers {
    fn size(&self) -> usize {
        self.text.capacity() + 256 * (1 + self.notes.len())
    }
}

impl Answers {
    fn print(&mut self, tally: &Tally, progress: Option<&Progress>) {
        let aside = |write: &dyn Fn()| progress.map_or_else(write, |bar| bar.aside(write));
        for (mark, number, note) in self.notes.drain(..) {
            if tally.of(mark) + number <= MOST_NOTES {
                aside(&|| console::say(&note));
            }
        }
        for (total, count) in tally.0.iter().zip(mem::take(&mut self.marks)) {
            total.fetch_add(count, Relaxed);
        }
        // Another thread may be waiting for input that never comes, so it cannot be joined.
        console::print(&self.text).unwrap_or_else(|error| aside(&|| console::fail(&error)));
        progress.iter().for_each(|bar| bar.reach(self.last_line));
        self.text.clear();
    }
}

/// Where the answer to a record goes.
pub struct Sink<'s> {
    name: &'s str,
    tally: &'s Tally,
    turn: &'s mut dyn Turn<Answers>,
    answers: &'s mut Answers,
}

impl fmt::Write for Sink<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text);
        Ok(())
    }
}

impl Sink<'_> {
    pub fn push(&mut self, text: &str) {
        self.answers.text.extend_from_slice(text.as_bytes());
        self.stay_in_bounds();
    }

    /// What `write!` calls.
    pub fn write_fmt(&mut self, text: Arguments) {
        let _ = self.answers.text.write_fmt(text);
        self.stay_in_bounds();
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        self.name
    }

    pub fn mark(&mut self, mark: Mark) {
        self.answers.marks[mark as usize] += 1;
    }

    /// Marks the record, and has a note printed unless there were enough of its kind.
    pub fn note<T: Display>(&mut self, mark: Mark, note: impl FnOnce(&str) -> T) {
        self.mark(mark);
        let number = self.answers.marks[mark as usize];
        if self.tally.of(mark) + number <= MOST_NOTES {
            let note = note(self.name()).to_string();
            self.answers.notes.push((mark, number, note));
        }
    }

    fn stay_in_bounds(&mut self) {
        if self.answers.text.len() > HELD_BYTES {
            self.turn.deliver_early(self.answers);
        }
    }
}

/// An input, and the error that ended it.
struct Source {
    input: Input,
    error: Option<anyhow::Error>,
}

impl ordered::Source for Source {
    type Batch = Batch;
    const LARGEST_BATCH: usize = 8 << 10;

    fn fill(&mut self, batch: &mut Batch, bytes: usize) -> Option<usize> {
        if self.input.has_ended() {
            return None;
        }
        self.error = self.input.fill(batch, bytes).err();
        Some(batch.size())
    }

    fn has_more(&self) -> bool {
        self.input.has_more()
    }
}

/// Answers each record of `input` in order, with a worker for each of at most `threads` threads.
pub fn answer<W: FnMut(Record, &mut Sink)>(
    mut input: Input,
    threads: usize,
    new_worker: impl Fn() -> anyhow::Result<W> + Sync,
) -> anyhow::Result<Tally> {
    let (name, tally) = (input.name().to_owned(), Tally::default());
    let progress = input.progress.take();
    let mut source = Source { input, error: None };
    ordered::map(
        &mut source,
        threads,
        // The process is about to end, and is quicker to drop a parser's caches.
        || ManuallyDrop::new(new_worker().unwrap_or_else(|error| console::fail(&error))),
        |worker, batch, answers, turn| {
            let _guard = ExitOnPanic;
            let mut sink = Sink { name: &name, tally: &tally, turn, answers };
            batch.records().for_each(|record| worker(record, &mut sink));
            sink.answers.last_line = batch.last_line();
        },
        |answers: &mut Answers| answers.print(&tally, progress.as_ref()),
    );
    drop(progress);
    tally.summarize();
    source.error.map_or(Ok(tally), Err)
}

/// Ends the process when a thread dies, since another may be waiting for input that never comes.
struct ExitOnPanic;

impl Drop for ExitOnPanic {
    fn drop(&mut self) {
        if thread::panicking() {
            process::exit(101);
        }
    }
}
