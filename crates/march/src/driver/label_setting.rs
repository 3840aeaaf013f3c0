//! The textbook methods: settle the earliest waiting nodes, and update the nodes that read them.

use causalmarch_queue::{BucketQueue, Heap, bucket_end};

use super::{Lookout, Post, Sown, WORTH_REOPENING, is_known_before};
use crate::operator::{News, Operator, Scratch, Timing};
use crate::{Error, Report};

/// Dijkstra's method: one node at a time.
///
/// An offer below the time just settled waits for a further pass. Following each one at once would
/// converge every cycle of a stencil that is not causal, only to disturb it with the next node.
pub(crate) fn dijkstra<const D: usize>(
    sown: Sown<'_>,
    labels: &mut [f64],
    operator: &dyn Operator<D>,
    may_reopen: bool,
    goes_on: &mut Lookout<'_>,
) -> Result<Report, Error> {
    let (mut heap, mut next_pass) = (Heap::default(), Heap::default());
    let mut front =
        Front::new(sown, labels, operator, may_reopen, |time, node| heap.push(time, node));
    let mut untold = 0;
    'passes: while !heap.is_empty() {
        while let Some((now, node)) = heap.pop() {
            if !goes_on(
                std::mem::take(&mut untold),
                if next_pass.is_empty() { now } else { 0.0 },
                front.labels,
            )? {
                break 'passes;
            }
            if front.labels[node as usize] == -now && front.settle(node) {
                untold = 1;
                front.relax(&[node], |time, node| {
                    if time < now { &mut next_pass } else { &mut heap }.push(time, node)
                });
            }
        }
        std::mem::swap(&mut heap, &mut next_pass);
    }
    Ok(front.report)
}

/// Dial's method as the paper has it: a bucket of width `delta` at a time, and no node twice.
pub(crate) fn single_pass<const D: usize>(
    sown: Sown<'_>,
    labels: &mut [f64],
    operator: &dyn Operator<D>,
    delta: f64,
    goes_on: &mut Lookout<'_>,
) -> Result<Report, Error> {
    let (mut queue, mut bucket) = (BucketQueue::default(), Vec::new());
    let mut front = Front::new(sown, labels, operator, false, |time, node| queue.push(time, node));
    while let Some(start) = queue.lower_bound()
        && goes_on(bucket.len(), start, front.labels)?
    {
        bucket.clear();
        queue.take_bucket([start, bucket_end(start, delta)], delta, &mut bucket);
        bucket.retain(|&node| front.settle(node));
        front.relax(&bucket, |time, node| queue.push(time, node));
    }
    Ok(Report { bucket_width: Some(delta), ..front.report })
}

/// The waiting nodes. Each has its best time so far as its key.
struct Front<'a, const D: usize> {
    sown: Sown<'a>,
    labels: &'a mut [f64],
    operator: &'a dyn Operator<D>,
    may_reopen: bool,
    post: Post,
    readers: Vec<u32>,
    times: Vec<f64>,
    scratch: Scratch<D>,
    report: Report,
}

impl<'a, const D: usize> Front<'a, D> {
    /// Queues the seeds.
    fn new(
        sown: Sown<'a>,
        labels: &'a mut [f64],
        operator: &'a dyn Operator<D>,
        may_reopen: bool,
        mut queue: impl FnMut(f64, u32),
    ) -> Self {
        for seed in sown.seeds {
            if seed.time < labels[seed.node as usize].abs() {
                labels[seed.node as usize] = -seed.time.abs();
                queue(seed.time, seed.node);
            }
        }
        let (post, readers, times, scratch) = Default::default();
        Self {
            sown,
            labels,
            operator,
            may_reopen,
            post,
            readers,
            times,
            scratch,
            report: Report { threads: 1, ..Report::default() },
        }
    }

    /// Makes the key of a node that came out of the queue its known time. False means that the entry was stale.
    fn settle(&mut self, node: u32) -> bool {
        let label = &mut self.labels[node as usize];
        std::mem::replace(label, label.abs()).is_sign_negative()
    }

    /// Updates the readers of the nodes just settled, and queues those that improve.
    fn relax(&mut self, settled: &[u32], mut queue: impl FnMut(f64, u32)) {
        self.times.clear();
        self.times.extend(settled.iter().map(|&node| self.labels[node as usize]));
        self.operator.call(
            News { nodes: settled, times: &self.times },
            self.labels,
            Timing::Eager,
            &mut self.post,
        );
        self.readers.clear();
        let called = self.post.bags[0].0.drain(..).map(|call| call.node);
        self.readers.extend(called.filter(|&node| !self.sown.is_fixed(node as usize)));
        self.readers.sort_unstable();
        self.readers.dedup();
        self.report.reached += settled.len();
        self.report.updates += self.readers.len();

        self.times.resize(self.readers.len(), 0.0);
        self.operator.update(&self.readers, self.labels, &mut self.times, &mut self.scratch);
        for (&node, &time) in self.readers.iter().zip(&self.times) {
            let label = &mut self.labels[node as usize];
            let is_settled = is_known_before(*label, f64::INFINITY);
            let is_better = if is_settled {
                self.may_reopen && time < *label * WORTH_REOPENING
            } else {
                time < label.abs()
            };
            if is_better {
                self.report.reopened += usize::from(is_settled);
                self.report.reached -= usize::from(is_settled);
                *label = -time;
                queue(time, node);
            }
        }
    }
}
