//! Answers the records of an input on several threads, in order and in bounded memory.
//!
//! No thread coordinates. Each takes a batch, answers it, and leaves the answers in a queue, and
//! whoever leaves those that are next in turn prints all that then are. A thread waits only when
//! the answers that are out of turn have outgrown their room.

use std::collections::BTreeMap;
use std::fmt::{Arguments, Display};
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};
use std::{mem, process};

use crate::console::{self, counted};
use crate::input::{Batch, Input, Record};

/// How long a batch should take: long beside a lock and a write, and short beside a whole run.
const BATCH_TIME: Duration = Duration::from_micros(400);
/// The most input in a batch, since quick sentences may be followed by slow ones.
const BATCH_BYTES: usize = 8 << 10;
/// The answers that a thread holds before it waits for its turn.
const HELD_BYTES: usize = 2 << 20;
/// The answers that the queue holds before a thread waits for its turn.
const QUEUED_BYTES: usize = 16 << 20;
/// How many notes of one kind are shown.
const MOST_NOTES: u64 = 20;
/// The stack of a thread that parses, which holds the deepest value that a tree can have.
pub const STACK_BYTES: usize = 16 << 20;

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
}

impl Answers {
    fn size(&self) -> usize {
        self.text.capacity() + 256 * (1 + self.notes.len())
    }

    fn print(&mut self, tally: &Tally) {
        for (mark, number, note) in self.notes.drain(..) {
            if tally.of(mark) + number <= MOST_NOTES {
                console::say(note);
            }
        }
        for (total, count) in tally.0.iter().zip(mem::take(&mut self.marks)) {
            total.fetch_add(count, Relaxed);
        }
        // Another thread may be waiting for input that never comes, so it cannot be joined.
        console::print(&self.text).unwrap_or_else(|error| console::fail(&error));
        self.text.clear();
    }
}

#[derive(Default)]
struct Queue {
    /// The batch whose turn it is.
    turn: u64,
    waiting: BTreeMap<u64, Answers>,
    size: usize,
    sleepers: usize,
}

#[derive(Default)]
struct Output {
    name: String,
    queue: Mutex<Queue>,
    turn_passed: Condvar,
    tally: Tally,
}

/// Where the answer to a record goes.
pub struct Sink<'s> {
    output: &'s Output,
    batch: u64,
    answers: Answers,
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

    /// Writes `text` as a JSON string, or `null` if there is none.
    pub fn push_json<'t>(&mut self, text: impl Into<Option<&'t str>>) {
        let _ = serde_json::to_writer(&mut self.answers.text, &text.into());
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.output.name
    }

    pub fn mark(&mut self, mark: Mark) {
        self.answers.marks[mark as usize] += 1;
    }

    /// Marks the record, and has a note printed unless there were enough of its kind.
    pub fn note<T: Display>(&mut self, mark: Mark, note: impl FnOnce(&str) -> T) {
        self.mark(mark);
        let number = self.answers.marks[mark as usize];
        if self.output.tally.of(mark) + number <= MOST_NOTES {
            let note = note(self.name()).to_string();
            self.answers.notes.push((mark, number, note));
        }
    }

    fn stay_in_bounds(&mut self) {
        if self.answers.text.len() > HELD_BYTES {
            drop(self.wait_until(|_| false));
            self.answers.print(&self.output.tally);
        }
    }

    /// Locks the queue once it is this batch's turn, or `is_enough` holds.
    fn wait_until<'s>(&self, is_enough: impl Fn(&Queue) -> bool) -> MutexGuard<'s, Queue>
    where
        Self: 's,
    {
        let mut queue = lock(&self.output.queue);
        while queue.turn != self.batch && !is_enough(&queue) {
            queue.sleepers += 1;
            queue = (self.output.turn_passed.wait(queue)).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
        }
        queue
    }

    /// Prints the answers of the batch, or queues them if it is not their turn.
    fn finish(&mut self) {
        let mut queue = self.wait_until(|queue| queue.size < QUEUED_BYTES);
        if queue.turn != self.batch {
            queue.size += self.answers.size();
            queue.waiting.insert(self.batch, mem::take(&mut self.answers));
            return;
        }
        // Only the thread that has the turn prints, so it needs no lock for that.
        loop {
            drop(queue);
            self.answers.print(&self.output.tally);
            queue = lock(&self.output.queue);
            queue.turn += 1;
            if queue.sleepers > 0 {
                self.output.turn_passed.notify_all();
            }
            let turn = queue.turn;
            let Some(next) = queue.waiting.remove(&turn) else {
                return;
            };
            queue.size -= next.size();
            self.answers = next;
        }
    }
}

struct Source {
    input: Input,
    batches: u64,
    /// The threads that may still be started.
    spare_threads: usize,
    error: Option<anyhow::Error>,
}

struct Stream<F> {
    source: Mutex<Source>,
    output: Output,
    batch_time: Duration,
    new_worker: F,
}

/// Answers each record of `input`, with a worker for each of at most `threads` threads.
///
/// The calling thread is one of them, and another starts only when there is input for it.
pub fn answer<W: FnMut(Record, &mut Sink)>(
    input: Input,
    threads: usize,
    new_worker: impl Fn() -> anyhow::Result<W> + Sync,
) -> anyhow::Result<Tally> {
    let worker = new_worker()?;
    let stream = Stream {
        output: Output { name: input.name().into(), ..Output::default() },
        source: Mutex::new(Source { input, batches: 0, spare_threads: threads - 1, error: None }),
        // A single thread keeps no other waiting at the end.
        batch_time: BATCH_TIME * if threads == 1 { 10 } else { 1 },
        new_worker,
    };
    thread::scope(|scope| stream.work(scope, worker));
    stream.output.tally.summarize();
    let error = lock(&stream.source).error.take();
    error.map_or(Ok(stream.output.tally), Err)
}

impl<W: FnMut(Record, &mut Sink), F: Fn() -> anyhow::Result<W> + Sync> Stream<F> {
    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>, mut worker: W) {
        let _guard = ExitOnPanic;
        let (mut batch, mut size) = (Batch::default(), 1);
        let mut sink = Sink { output: &self.output, batch: 0, answers: Answers::default() };
        while let Some(number) = self.take(scope, &mut batch, size) {
            let start = Instant::now();
            sink.batch = number;
            batch.records().for_each(|record| worker(record, &mut sink));
            let speed = self.batch_time.div_duration_f32(start.elapsed());
            size = ((batch.size() as f32 * speed.min(2.0)) as usize).min(BATCH_BYTES);
            sink.finish();
        }
        // The process is about to end, and is quicker to drop a parser's caches.
        mem::forget(worker);
    }

    /// Fills `batch` and returns its number, unless the input has ended.
    fn take<'s>(&'s self, scope: &'s Scope<'s, '_>, batch: &mut Batch, size: usize) -> Option<u64> {
        let mut source = lock(&self.source);
        if source.input.has_ended() {
            return None;
        }
        source.error = source.input.fill(batch, size).err();
        let number = source.batches;
        source.batches += 1;
        if source.spare_threads > 0 && source.input.has_more() {
            source.spare_threads -= 1;
            drop(source);
            // If the system has no thread to give, those that are running do the work.
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            let _ = thread.spawn_scoped(scope, move || match (self.new_worker)() {
                Ok(worker) => self.work(scope, worker),
                Err(error) => console::fail(&error),
            });
        }
        Some(number)
    }
}

/// Keeps the other threads from waiting for ever for a batch whose thread has died.
struct ExitOnPanic;

impl Drop for ExitOnPanic {
    fn drop(&mut self) {
        if thread::panicking() {
            process::exit(101);
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
