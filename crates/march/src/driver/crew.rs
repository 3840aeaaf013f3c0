//! Fork and join within a microsecond.
//!
//! A bucket is too little work for a rayon task, so helpers from the pool stay in step with the
//! leader for the whole march. The leader waits for *tasks*, never for threads: whoever is free
//! claims an unclaimed task. A helper that is descheduled, or that starts late, therefore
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

struct Board {
    /// The number of the current job, counted from 1, or `DISMISSED`.
    posted: Counter,
    /// Points to the current [`Job`].
    job: AtomicPtr<()>,
    /// For each task, the last job in which it was claimed.
    claimed: Vec<Counter>,
    /// The tasks that have ended, over all jobs.
    ended: Counter,
    has_panicked: AtomicBool,
}

const DISMISSED: u64 = u64::MAX;

/// The leader's handle on its helpers.
pub(super) struct Crew<'a> {
    board: &'a Board,
    jobs: u64,
}

impl Crew<'_> {
    /// Runs `lead` on this thread, with `size - 1` helpers from the current pool.
    pub(super) fn gather<R>(size: usize, lead: impl FnOnce(&mut Crew<'_>) -> R) -> R {
        let board = &Board {
            posted: Counter::default(),
            job: AtomicPtr::default(),
            claimed: (0..size).map(|_| Counter::default()).collect(),
            ended: Counter::default(),
            has_panicked: AtomicBool::new(false),
        };
        if size == 1 {
            return lead(&mut Crew { board, jobs: 0 });
        }
        rayon::in_place_scope(|scope| {
            (1..size).for_each(|seat| scope.spawn(move |_| board.help(seat)));
            lead(&mut Crew { board, jobs: 0 })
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
        // SAFETY: each task below `items.len()` is claimed once, so no item is borrowed twice, and
        // `run` returns only when every task has ended.
        self.run(&|task| work(unsafe { &mut *first.load(Relaxed).add(task) }));
    }

    fn run(&mut self, job: Job<'_>) {
        let board = self.board;
        self.jobs += 1;
        board.job.store((&raw const job).cast_mut().cast(), Relaxed);
        board.posted.0.store(self.jobs, Release);
        board.take_part(self.jobs, 0);
        wait(|| board.ended.0.load(Acquire) == self.jobs * board.claimed.len() as u64, false);
        assert!(!board.has_panicked.load(Relaxed), "a thread of the march panicked");
    }
}

impl Drop for Crew<'_> {
    fn drop(&mut self) {
        self.board.posted.0.store(DISMISSED, Release);
    }
}

impl Board {
    fn help(&self, seat: usize) {
        let mut done = 0;
        loop {
            wait(|| self.posted.0.load(Relaxed) != done, true);
            done = self.posted.0.load(Acquire);
            if done == DISMISSED {
                return;
            }
            self.take_part(done, seat);
        }
    }

    /// Runs the task of this seat, whose data is in this core's cache, and then any that is unclaimed.
    fn take_part(&self, number: u64, seat: usize) {
        for task in (seat..self.claimed.len()).chain(0..seat) {
            let claimed = &self.claimed[task].0;
            if claimed.load(Relaxed) < number && claimed.fetch_max(number, AcqRel) < number {
                // SAFETY: this thread saw job `number` posted and has claimed one of its tasks. The
                // leader keeps the job alive, and posts no other, until that task is counted as
                // ended. It cannot unwind meanwhile, since panics are caught here.
                let job = unsafe { *self.job.load(Relaxed).cast::<Job<'_>>() };
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(task))).is_err() {
                    self.has_panicked.store(true, Relaxed);
                }
                self.ended.0.fetch_add(1, Release);
            }
        }
    }
}

/// Spins briefly, then yields, for the cores may be oversubscribed; an idle helper ends by napping.
fn wait(is_ready: impl Fn() -> bool, may_nap: bool) {
    let mut tries = 0u32;
    while !is_ready() {
        tries = tries.saturating_add(1);
        match tries {
            ..128 => std::hint::spin_loop(),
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
