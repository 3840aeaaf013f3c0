//! Dial's method on several threads, with about one update a node.
//!
//! The textbook method updates a node each time that a neighbour is settled. Here a neighbour only
//! *calls* it: the node is queued for a moment just before its time can come, when by δ-causality
//! the neighbours that it needs are known, and is updated then. If a neighbour that may matter gets
//! its time later after all, it calls again, and the node is updated again in the next round.
//!
//! Each thread owns a territory of nodes and a queue for them. A round has four phases, which write
//! and read the labels by turns:
//!
//! 1. **Take.** Each thread answers the calls to its nodes, and takes those of the next bucket.
//! 2. **Update.** It computes their times.
//! 3. **Publish.** It makes the new times known.
//! 4. **Call.** It calls the nodes that read them.
//!
//! The march starts at the last phase, with the seeds as news. Calls are combined by minimum. So the
//! state after each round is the same, to the bit, for any number of threads.

use super::crew::Crew;

use super::labels::SharedLabels;
use super::pacing::{Pacing, Tally};
use super::post::Bag;
use super::shard::Shard;
use super::territory::Territories;
use super::{Lookout, Slant, Sown};
use crate::operator::Operator;
use crate::scheme::Equations;
use crate::{Error, Report};

/// A thread is worth starting for this many nodes of the grid.
const NODES_A_THREAD: usize = 60_000;

/// Rounds are worth sharing among threads if they have about this many nodes. Each change between
/// sharing and not moves data between caches, so the rule looks at the last few.
const WORTH_SHARING: usize = 160;

/// The memory of Dial's method, kept between solves.
#[derive(Default)]
pub(crate) struct Dial<const D: usize> {
    shards: Vec<Shard<D>>,
    mail: Vec<Bag>,
    /// Whether the other threads have solves of their own.
    pub(crate) is_alone: bool,
}

impl<const D: usize> Dial<D> {
    pub(crate) fn run(
        &mut self,
        sown: Sown<'_>,
        labels: &mut [f64],
        operator: &dyn Operator<D>,
        equations: &Equations<D>,
        goes_on: &mut Lookout<'_>,
    ) -> Result<Report, Error> {
        let most = labels.len() / NODES_A_THREAD;
        let threads =
            if most < 2 || self.is_alone { 1 } else { most.min(rayon::current_num_threads()) };
        let territories = Territories::new(&equations.domain.grid.shape(), threads);
        self.shards.resize_with(threads, Shard::default);
        self.mail.resize_with(threads * threads, Bag::default);
        let (shards, mail) = (&mut self.shards[..], &mut self.mail[..]);
        Shard::sow(shards, sown, labels, territories);
        let slant = if sown.may_stop {
            Slant::default()
        } else {
            Slant::new(&equations.domain, sown.seeds.len())
        };
        let mut pacing =
            Pacing::new(equations.least_delay.is_some(), operator.widest_bucket(), slant);
        let mut report = Report { threads, ..Report::default() };

        Crew::gather(threads, |crew| {
            let (mut usual, mut is_busy) = (0, sown.seeds.len() >= WORTH_SHARING);
            loop {
                crew.for_each(shards, is_busy, |shard| shard.call(operator, labels));
                let mut tally = Tally::default();
                for (shard, sent) in shards.iter_mut().zip(mail.chunks_mut(threads)) {
                    tally = tally.merge(&shard.tally);
                    shard.post.hand_over(sent);
                }
                report.reached += tally.reached;
                report.reopened += tally.reopened;
                report.updates += tally.updates;
                if !pacing.advance(&tally, || {
                    shards.iter().map(Shard::lower_bound).fold(f64::INFINITY, f64::min)
                }) {
                    return Ok(Report { bucket_width: pacing.typical_width(), ..report });
                }
                if !goes_on(tally.reached, pacing.bucket().floor, labels)? {
                    pacing.wind_up();
                }

                let (shared, bucket) = (SharedLabels::new(labels), pacing.bucket());
                crew.for_each(shards, is_busy, |shard| shard.take(sown, shared, mail, bucket));
                usual = (7 * usual + shards.iter().map(Shard::load).sum::<usize>()) / 8;
                is_busy = usual >= WORTH_SHARING;
                crew.for_each(shards, is_busy, |shard| shard.update(operator, labels));
                let shared = SharedLabels::new(labels);
                crew.for_each(shards, is_busy, |shard| shard.publish(shared, bucket));
            }
        })
    }
}
