//! Work on the chunks of one file: in parallel, in order, and in bounded memory.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError, mpsc};

use crate::Error;

/// Runs `work` on each task, on any thread of the pool, and gives the results to `deliver` in order.
///
/// Each task comes with its weight in bytes, and those in flight weigh about `memory` at most.
/// The calling thread makes the tasks and takes the results, and works too. It waits only for
/// tasks that are running, so it gets by when all other threads are busy with other files.
pub(crate) fn run<T: Send, R: Send>(
    memory: u64,
    tasks: impl Iterator<Item = Result<(T, u64), Error>>,
    work: impl Fn(T) -> R + Sync,
    mut deliver: impl FnMut(R) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut tasks = tasks.fuse();
    let threads = rayon::current_num_threads();
    let most_in_flight = if threads == 1 { 1 } else { 3 * threads };
    let queue = Mutex::new(VecDeque::<(usize, T)>::new());
    let queue = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let (sender, receiver) = mpsc::channel();
    let work_on_one = || {
        let Some((number, task)) = queue().pop_front() else { return false };
        // A panic has to reach the caller, who would otherwise wait for ever.
        sender.send((number, catch_unwind(AssertUnwindSafe(|| work(task))))).is_ok()
    };

    rayon::in_place_scope(|scope| {
        let (mut weights, mut finished, mut delivered) = (VecDeque::new(), BTreeMap::new(), 0);
        let mut failure = None;
        let outcome = loop {
            while failure.is_none()
                && (weights.is_empty()
                    || (weights.len() < most_in_flight && weights.iter().sum::<u64>() < memory))
            {
                match tasks.next() {
                    Some(Ok((task, weight))) => {
                        queue().push_back((delivered + weights.len(), task));
                        weights.push_back(weight);
                    }
                    // Earlier tasks go first, so that the error does not depend on the timing.
                    Some(Err(error)) => failure = Some(error),
                    None => break,
                }
                if weights.len() > 1 {
                    scope.spawn(|_| while work_on_one() {});
                }
            }
            if weights.is_empty() {
                break failure.map_or(Ok(()), Err);
            }

            finished.extend(receiver.try_iter());
            if let Some(result) = finished.remove(&delivered) {
                if let Err(error) = deliver(result.unwrap_or_else(|panic| resume_unwind(panic))) {
                    break Err(error);
                }
                weights.pop_front();
                delivered += 1;
            } else if !work_on_one() {
                finished.extend(receiver.recv());
            }
        };
        queue().clear();
        outcome
    })
}

/// Bytes that go back to their thread's stock when dropped, which saves clearing fresh memory.
#[derive(Default)]
pub(crate) struct Buffer {
    memory: Vec<u8>,
    len: usize,
}

thread_local! {
    static STOCK: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

impl Buffer {
    pub(crate) fn take() -> Self {
        Self { memory: STOCK.with_borrow_mut(Vec::pop).unwrap_or_default(), len: 0 }
    }

    /// As many as it was last resized to.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.memory[..self.len]
    }

    /// `length` bytes of no particular value.
    pub(crate) fn resized(&mut self, length: usize) -> &mut [u8] {
        if self.memory.len() < length {
            self.memory.resize(length, 0);
        }
        self.len = length;
        &mut self.memory[..length]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        STOCK.with_borrow_mut(|stock| {
            if stock.len() < 2 && (1..=8 << 20).contains(&self.memory.len()) {
                stock.push(std::mem::take(&mut self.memory));
            }
        });
    }
}
