//! One thread's part of Dial's method.

use causalmarch_queue::BucketQueue;

use super::labels::{SharedLabels, is_known_before};
use super::pacing::{Bucket, Tally};
use super::post::{Bag, Call, Post};
use super::territory::Territories;
use super::{Sown, WORTH_REOPENING};
use crate::memory::prefetch;
use crate::operator::{News, Operator, Scratch, Timing};

/// Labels are prefetched this many seeds or calls ahead.
const AHEAD: usize = 32;

/// A thread's share of a bucket is worth sorting if it has this many nodes, into at most this many bins.
const WORTH_SORTING: usize = 256;
const MOST_BINS: usize = 4096;

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard<const D: usize> {
    owner: usize,
    queue: BucketQueue,
    /// The nodes of this round: those to update, and then those that have a new time.
    nodes: Vec<u32>,
    times: Vec<f64>,
    /// The known nodes that were called. They are the last of those to update.
    recalled: Vec<u32>,
    sorted: Vec<u32>,
    bin_ends: Vec<u32>,
    pub(super) post: Post,
    scratch: Scratch<D>,

    pub(super) tally: Tally,
}

impl<const D: usize> Shard<D> {
    /// Starts a march, with the seeds as the news.
    pub(super) fn sow(
        shards: &mut [Self],
        sown: Sown<'_>,
        labels: &mut [f64],
        territories: Territories,
    ) {
        for (owner, shard) in shards.iter_mut().enumerate() {
            shard.owner = owner;
            shard.post.reset(territories, owner);
            shard.queue.clear();
            shard.nodes.clear();
        }
        for (place, seed) in sown.seeds.iter().enumerate() {
            sown.seeds.get(place + AHEAD).inspect(|next| prefetch(labels, next.node as usize));
            let label = &mut labels[seed.node as usize];
            if *label == f64::INFINITY {
                shards[territories.owner(seed.node)].nodes.push(seed.node);
            }
            *label = label.min(seed.time.abs());
        }
        for shard in shards {
            shard.sort(labels.len());
            shard.times.clear();
            shard.times.extend(shard.nodes.iter().map(|&node| labels[node as usize]));
            let (news, earliest) =
                (shard.nodes.len(), shard.times.iter().copied().fold(f64::INFINITY, f64::min));
            shard.tally = Tally { news, reached: news, earliest, ..Tally::default() };
        }
    }

    /// The number of nodes to update.
    pub(super) fn load(&self) -> usize {
        self.nodes.len()
    }

    /// A bound below the keys of the waiting nodes.
    pub(super) fn lower_bound(&self) -> f64 {
        self.queue.lower_bound().unwrap_or(f64::INFINITY)
    }

    /// Calls the readers of the new times.
    pub(super) fn call(&mut self, operator: &dyn Operator<D>, labels: &[f64]) {
        let news = News { nodes: &self.nodes, times: &self.times };
        self.tally.steps = operator.call(news, labels, Timing::Patient, &mut self.post);
    }

    /// Answers the calls, and takes the nodes that are due. `mail` holds the calls by sender, then receiver.
    pub(super) fn take(
        &mut self,
        sown: Sown<'_>,
        labels: SharedLabels<'_>,
        mail: &[Bag],
        bucket: Bucket,
    ) {
        match bucket.slant.is_level() {
            true => self.take_by(sown, labels, mail, bucket, |_, time| time),
            false => self
                .take_by(sown, labels, mail, bucket, |node, time| bucket.slant.clock(node, time)),
        }
    }

    fn take_by(
        &mut self,
        sown: Sown<'_>,
        labels: SharedLabels<'_>,
        mail: &[Bag],
        bucket: Bucket,
        clock: impl Fn(u32, f64) -> f64 + Copy,
    ) {
        self.recalled.clear();
        self.queue.raise_floor(bucket.floor);
        for bag in mail.iter().skip(self.owner).step_by(self.post.bags.len()) {
            answer(&bag.0, labels, clock, &mut self.queue, &mut self.recalled);
        }
        self.recalled.retain(|&node| !sown.is_fixed(node as usize));
        self.recalled.sort_unstable();
        self.recalled.dedup();

        self.nodes.clear();
        self.queue.take_bucket([bucket.floor, bucket.end], bucket.width, &mut self.nodes);
        self.sort(labels.len());
        self.tally = Tally::default();
        if bucket.has_jumped {
            let keys = self
                .nodes
                .iter()
                .filter(|&&node| labels.get(node).is_sign_negative())
                .map(|&node| clock(node, -labels.get(node)))
                .filter(|&key| key < bucket.end);
            self.tally.least_key = keys.fold(f64::INFINITY, f64::min);
        }
        // Some entries are stale, at random, so they are dropped without a branch.
        let (nodes, mut count) = (&mut self.nodes[..], 0);
        for i in 0..nodes.len() {
            let node = nodes[i];
            nodes[count.min(i)] = node;
            count += usize::from(labels.take(node, bucket.end, clock));
        }
        self.nodes.truncate(count);
        self.nodes.extend(&self.recalled);
    }

    /// Computes the times of the nodes that were taken.
    pub(super) fn update(&mut self, operator: &dyn Operator<D>, labels: &[f64]) {
        self.times.resize(self.nodes.len(), 0.0);
        operator.update(&self.nodes, labels, &mut self.times, &mut self.scratch);
    }

    /// Keeps the updated nodes whose times are news, and makes those known.
    pub(super) fn publish(&mut self, labels: SharedLabels<'_>, bucket: Bucket) {
        let (nodes, times) = (&mut self.nodes[..], &mut self.times[..]);
        // A first time is news unless it is infinite or not wanted, which is rare.
        let firsts = nodes.len() - self.recalled.len();
        let is_all_news =
            times[..firsts].iter().fold(true, |all, &time| all & (time < bucket.ceiling));
        let sure = if is_all_news { firsts } else { 0 };
        let (mut count, mut reached, mut reopened) = (sure, sure, 0);
        for i in sure..nodes.len() {
            let (node, time, old) = (nodes[i], times[i], labels.get(nodes[i]));
            let is_settled = bucket.slant.clock(node, old) < bucket.passed;
            let is_news = (time < old * if is_settled { WORTH_REOPENING } else { 1.0 })
                & (time < bucket.ceiling);
            (nodes[count], times[count]) = (node, time);
            count += usize::from(is_news);
            reached += usize::from(is_news & (i < firsts));
            reopened += usize::from(is_news & is_settled);
        }
        let mut earliest = f64::INFINITY.to_bits();
        for (&node, &time) in nodes[..count].iter().zip(&*times) {
            labels.set(node, time);
            earliest = earliest.min(bucket.slant.clock(node, time).to_bits());
        }
        let (updates, earliest) = (nodes.len(), f64::from_bits(earliest));
        self.tally = Tally { updates, news: count, reached, reopened, earliest, ..self.tally };
        self.nodes.truncate(count);
        self.times.truncate(count);
    }

    /// Brings nearby nodes together, by one pass of a counting sort, so that they share cache lines.
    fn sort(&mut self, grid: usize) {
        if self.nodes.len() < WORTH_SORTING {
            return;
        }
        let bins = (self.nodes.len() / 8).next_power_of_two().min(MOST_BINS);
        let shift = (grid.next_power_of_two() / bins).max(1).ilog2();
        self.bin_ends.resize(MOST_BINS, 0);

        self.sorted.resize(self.nodes.len(), 0);
        let (bin_ends, sorted) = (&mut self.bin_ends[..MOST_BINS], &mut self.sorted[..]);
        let bin = |node: u32| (node >> shift) as usize % MOST_BINS;
        bin_ends[..bins].fill(0);
        self.nodes.iter().for_each(|&node| bin_ends[bin(node)] += 1);
        bin_ends[..bins].iter_mut().fold(0, |before, end| before + std::mem::replace(end, before));
        for &node in &self.nodes {
            let end = &mut bin_ends[bin(node)];
            sorted[*end as usize] = node;
            *end += 1;
        }
        std::mem::swap(&mut self.nodes, &mut self.sorted);
    }
}

/// Queues the nodes that have no time, unless they are due already, and lists the others.
#[inline(never)]
fn answer(
    calls: &[Call],
    labels: SharedLabels<'_>,
    clock: impl Fn(u32, f64) -> f64,
    queue: &mut BucketQueue,
    recalled: &mut Vec<u32>,
) {
    for (place, &Call { node, due }) in calls.iter().enumerate() {
        calls.get(place + AHEAD).inspect(|next| labels.prefetch(next.node));
        let label = labels.get(node);
        if is_known_before(label, f64::INFINITY) {
            recalled.push(node);
        } else if due < label.abs() {
            labels.set(node, -due);
            queue.push(clock(node, due), node);
        }
    }
}
