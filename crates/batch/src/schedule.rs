//! Runs items on a pool within a memory budget, and hands back their results in order.
//!
//! No pool thread ever waits for the budget. A thread that is waiting on a parallel iterator
//! steals other work, and would deadlock if that work waited for memory held further down its own
//! stack. So an item is spawned only once its memory is reserved.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use rayon::{Scope, ThreadPoolBuilder};

use crate::system;

/// How far the walk may run ahead of the oldest unfinished item.
const WINDOW: usize = 1024;
/// How many results may wait with an open file. macOS allows a process 256.
const MOST_HELD: usize = 64;
/// As much as a main thread has, since stolen work nests.
const STACK_SIZE: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub threads: usize,
    pub memory: u64,
}

/// How work on an item ended.
pub(crate) enum Ending<R> {
    Done(R),
    /// The result holds an open file until it is delivered.
    Holding(R),
    /// The item has to start again, with this much memory.
    NeedsMemory(u64),
}

/// Calls `work` with each item and the memory granted to it, and `deliver` with each result.
///
/// `items` and `deliver` stay on the calling thread.
pub(crate) fn run<T: Send, R: Send>(
    limits: Limits,
    items: impl Iterator<Item = (T, u64)>,
    work: impl Fn(&T, u64) -> Ending<R> + Sync,
    mut deliver: impl FnMut(R),
) -> io::Result<()> {
    let pool = ThreadPoolBuilder::new().num_threads(limits.threads).stack_size(STACK_SIZE);
    let pool = pool.build().map_err(io::Error::other)?;
    let (results, arrivals) = mpsc::channel();
    let queue = Mutex::new(Queue { waiting: VecDeque::new(), free: limits, held: 0 });
    let workers = Workers { queue, work, results, budget: limits.memory };

    pool.in_place_scope(|scope| {
        let mut items = items.fuse();
        let mut early = BTreeMap::new();
        let (mut queued, mut delivered) = (0, 0);
        loop {
            let has_room = queued - delivered < WINDOW.max(4 * limits.threads);
            if has_room && let Some((item, need)) = items.next() {
                let memory = need.min(limits.memory);
                workers.queue().waiting.push_back(Ticket {
                    index: queued,
                    item,
                    memory,
                    is_new: true,
                });
                queued += 1;
                workers.admit(scope);
            } else if delivered == queued {
                break;
            } else {
                early.extend(arrivals.recv());
            }
            early.extend(arrivals.try_iter());
            while let Some(Arrival { result, is_holding }) = early.remove(&delivered) {
                deliver(result.unwrap_or_else(|payload| panic::resume_unwind(payload)));
                if is_holding {
                    workers.queue().held -= 1;
                    workers.admit(scope);
                }
                delivered += 1;
            }
        }
    });
    Ok(())
}

struct Ticket<T> {
    index: usize,
    item: T,
    memory: u64,
    is_new: bool,
}

struct Arrival<R> {
    result: thread::Result<R>,
    is_holding: bool,
}

struct Queue<T> {
    waiting: VecDeque<Ticket<T>>,
    free: Limits,
    held: usize,
}

impl<T> Queue<T> {
    /// First come, first served, so that small items cannot starve a large one.
    fn reserve_next(&mut self) -> Option<Ticket<T>> {
        // The held results may be waiting for an item that starts again.
        let next = self.waiting.front().filter(|next| self.held < MOST_HELD || !next.is_new)?;
        let memory = self.free.memory.checked_sub(next.memory)?;
        self.free = Limits { threads: self.free.threads.checked_sub(1)?, memory };
        self.waiting.pop_front()
    }

    fn release(&mut self, memory: u64) {
        self.free.threads += 1;
        self.free.memory += memory;
    }
}

struct Workers<T, R, W> {
    queue: Mutex<Queue<T>>,
    work: W,
    results: mpsc::Sender<(usize, Arrival<R>)>,
    budget: u64,
}

impl<T: Send, R: Send, W: Fn(&T, u64) -> Ending<R> + Sync> Workers<T, R, W> {
    /// Spawns what fits. Each item that ends admits the next, so threads do not wait on the walk.
    fn admit<'s>(&'s self, scope: &Scope<'s>) {
        let mut queue = self.queue();
        while let Some(ticket) = queue.reserve_next() {
            scope.spawn(move |scope| {
                let arrival = self.work_on(ticket);
                self.admit(scope);
                // The receiver outlives the scope.
                let _ = arrival.map(|arrival| self.results.send(arrival));
            });
        }
    }

    fn work_on(&self, ticket: Ticket<T>) -> Option<(usize, Arrival<R>)> {
        // A result that never came would leave the calling thread waiting for ever.
        let work = AssertUnwindSafe(|| (self.work)(&ticket.item, ticket.memory));
        // An item that starts again takes more than one thread's share.
        let make_room = || (!ticket.is_new).then(system::return_freed_memory);
        make_room();
        let ending = panic::catch_unwind(work);
        make_room();
        let mut queue = self.queue();
        queue.release(ticket.memory);
        let (result, is_holding) = match ending {
            Ok(Ending::Done(result)) => (Ok(result), false),
            Ok(Ending::Holding(result)) => (Ok(result), true),
            Ok(Ending::NeedsMemory(need)) => {
                let memory = need.min(self.budget);
                queue.waiting.push_front(Ticket { memory, is_new: false, ..ticket });
                return None;
            }
            Err(payload) => (Err(payload), false),
        };
        queue.held += usize::from(is_holding);
        Some((ticket.index, Arrival { result, is_holding }))
    }

    fn queue(&self) -> MutexGuard<'_, Queue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
