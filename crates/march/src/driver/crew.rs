//! Fork and join within a microsecond.
//!
//! A bucket is too little work for a rayon task, so helpers from the pool stay in step with the
//! leader for the whole march. The leader waits for *tasks*, never for threads: it soon claims
//! any task that its helper has not. A helper that is descheduled, or that starts late, therefore
//! delays no round.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};
use std::time::Duration;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// A counter on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Counter(AtomicU64);

/// The current job. Both fields reach a helper in one cache line.
#[derive(Default)]
#[repr(align(128))]
struct Notice {
    /// Counted from 1, or `DISMISSED`.
    number: AtomicU64,
    /// Points to a [`Job`].
    job: AtomicPtr<()>,
}

struct Board {
    notice: Notice,
    /// For each task, the last job in which it was claimed.
    claimed: Vec<Counter>,
    /// The tasks that helpers have ended, over all jobs.
    ended: Counter,
    has_panicked: AtomicBool,
}

const DISMISSED: u64 = u64::MAX;

/// A few microseconds of waiting.
const SPINS: u32 = 128;

/// The leader's handle on its helpers.
pub(super) struct Crew<'a> {
    board: &'a Board,
    jobs: u64,
    /// The tasks that were left to helpers, over all jobs, and whether the leader had to do one of theirs in the last.
    delegated: u64,
    was_short: bool,
}

impl Crew<'_> {
    /// Runs `lead` on this thread, with `size - 1` helpers from the current pool.
    pub(super) fn gather<R>(size: usize, lead: impl FnOnce(&mut Crew<'_>) -> R) -> R {
        let board = &Board {
            notice: Notice::default(),
            claimed: (0..size).map(|_| Counter::default()).collect(),
            ended: Counter::default(),
            has_panicked: AtomicBool::new(false),
        };
        let crew = || Crew { board, jobs: 0, delegated: 0, was_short: false };
        if size == 1 {
            return lead(&mut crew());
        }
        rayon::in_place_scope(|scope| {
            (1..size).for_each(|seat| scope.spawn(move |_| board.help(seat)));
            lead(&mut crew())
        })
    }

    /// Calls `work` on each item, one for each of the crew: on its own thread if `is_worth_sharing`.
    #[inline]
    pub(super) fn for_each<T: Send>(
        &mut self,
        items: &mut [T],
        is_worth_sharing: bool,
        work: impl Fn(&mut T) + Sync,
    ) {
        if !is_worth_sharing || items.len() == 1 {
            return items.iter_mut().for_each(work);
        }
        assert_eq!(items.len(), self.board.claimed.len());
        let first = AtomicPtr::new(items.as_mut_ptr());
        // SAFETY: each task below `items.len()` is run once, so no item is borrowed twice, and
        // `run` returns only when every task has ended.
        self.run(&|task| work(unsafe { &mut *first.load(Relaxed).add(task) }));
    }

    fn run(&mut self, job: Job<'_>) {
        let board = self.board;
        self.jobs += 1;
        board.notice.job.store((&raw const job).cast_mut().cast(), Relaxed);
        board.notice.number.store(self.jobs, Release);
        board.work(0);
        let helpers = board.claimed.len() - 1;
        self.delegated += helpers as u64;
        // Looking at a helper's claim costs both a cache miss, so the leader first waits a little.
        let is_done = |delegated: u64| board.ended.0.load(Acquire) == delegated;
        let mut spins = if self.was_short { 0..0 } else { 0..SPINS };
        while !is_done(self.delegated) && spins.next().is_some() {
            std::hint::spin_loop();
        }
        self.was_short = false;
        for task in 1..=helpers {
            if !is_done(self.delegated) && board.claim(task, self.jobs) {
                board.work(task);
                (self.delegated, self.was_short) = (self.delegated - 1, true);
            }
        }
        wait(|| is_done(self.delegated), false);
        assert!(!board.has_panicked.load(Relaxed), "a thread of the march panicked");
    }
}

impl Drop for Crew<'_> {
    fn drop(&mut self) {
        self.board.notice.number.store(DISMISSED, Release);
    }
}

impl Board {
    fn help(&self, seat: usize) {
        let mut done = 0;
        loop {
            wait(|| self.notice.number.load(Relaxed) != done, true);
            done = self.notice.number.load(Acquire);
            if done == DISMISSED {
                return;
            }
            if self.claim(seat, done) {
                self.work(seat);
                self.ended.0.fetch_add(1, Release);
            }
        }
    }

    /// Whether this thread is the first to claim a task of job `number`, which it saw posted.
    fn claim(&self, task: usize, number: u64) -> bool {
        let claimed = &self.claimed[task].0;
        claimed.load(Relaxed) < number && claimed.fetch_max(number, AcqRel) < number
    }

    /// Runs a task of the current job: the leader's own, or one that this thread has claimed.
    fn work(&self, task: usize) {
        // SAFETY: the leader keeps the job alive, and posts no other, until every task has ended.
        // It cannot unwind meanwhile, since panics are caught here.
        let job = unsafe { *self.notice.job.load(Relaxed).cast::<Job<'_>>() };
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(task))).is_err() {
            self.has_panicked.store(true, Relaxed);
        }
    }
}

/// Spins briefly, then yields, for the cores may be oversubscribed; an idle helper ends by napping.
fn wait(is_ready: impl Fn() -> bool, may_nap: bool) {
    let mut tries = 0u32;
    while !is_ready() {
        tries = tries.saturating_add(1);
        match tries {
            ..SPINS => std::hint::spin_loop(),
            2048.. if may_nap => std::thread::sleep(Duration::from_micros(100)),
            _ => std::thread::yield_now(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_task_runs_once_a_job_even_with_more_seats_than_threads() {
        let mut counts = [0u32; 5];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        pool.install(|| {
            Crew::gather(5, |crew| {
                (0..20_000)
                    .for_each(|job| crew.for_each(&mut counts, job % 7 > 0, |count| *count += 1))
            });
        });
        assert_eq!(counts, [20_000; 5]);
    }

    #[test]
    #[should_panic(expected = "a thread of the march panicked")]
    fn a_panic_reaches_the_leader_instead_of_hanging_it() {
        Crew::gather(2, |crew| crew.for_each(&mut [0, 1], true, |item| assert_eq!(*item, 0)));
    }
}
