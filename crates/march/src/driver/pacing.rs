//! Where the next bucket lies, and how wide it is.
//!
//! The certified width, the least δ of the whole grid, can be so small that a bucket holds a dozen
//! nodes, and it is zero on 4 and 6 points. Any width gives the same answer to rounding, so it is
//! steered for speed: as wide as it can be while few nodes reopen. Each round opens a new bucket, and
//! corrections to the last one ride along. The rule reads only figures that are the same
//! for any number of threads.

use causalmarch_queue::bucket_end;

use super::Slant;

/// A round's fixed cost is worth about this many reopenings, and this share of its nodes.
const AFFORDABLE: f64 = 8.0;
const AFFORDABLE_SHARE: f64 = 0.02;

/// The front may run this many buckets ahead of the earliest node that is still changing.
const PATIENCE: f64 = 8.0;

/// A round with fewer nodes than this may have a bucket of up to two steps, whatever the operator.
const FEW: usize = 32;

/// A round of this many nodes keeps two threads busy. That is worth a bucket of up to 0.15 steps.
const MANY: f64 = 400.0;

/// A front of more nodes than this outgrows the caches. Each round then reads it from memory, so fewer rounds pay.
const CACHED: f64 = 80_000.0;

/// The geometric mean of positive numbers, to within 6%, and independent of their order.
#[derive(Clone, Copy, Default)]
pub(crate) struct GeometricMean {
    /// The high bits of a float are a piecewise linear logarithm.
    logarithms: u64,
    count: usize,
}

impl GeometricMean {
    #[inline(always)]
    pub(crate) fn add(&mut self, value: f64, times: usize) {
        self.logarithms += (value.to_bits() >> 44) * times as u64;
        self.count += times;
    }

    #[inline]
    pub(crate) fn of(values: impl ExactSizeIterator<Item = f64>) -> Self {
        Self { count: values.len(), logarithms: values.map(|value| value.to_bits() >> 44).sum() }
    }

    /// The mean of the same numbers, each multiplied by `factor`.
    #[inline]
    pub(crate) fn times(self, factor: f64) -> Self {
        let shift = (factor.to_bits() >> 44).wrapping_sub(1f64.to_bits() >> 44);
        Self {
            logarithms: self.logarithms.wrapping_add(shift.wrapping_mul(self.count as u64)),
            ..self
        }
    }

    #[inline]
    fn value(self) -> Option<f64> {
        self.logarithms.checked_div(self.count as u64).map(|mean| f64::from_bits(mean << 44))
    }

    #[inline]
    pub(super) fn merge(&mut self, other: Self) {
        self.logarithms += other.logarithms;
        self.count += other.count;
    }
}

/// What a round did.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) updates: usize,
    /// The nodes that got a new time; of those, the ones that had none, and the ones that were settled.
    pub(super) news: usize,
    pub(super) reached: usize,
    pub(super) reopened: usize,
    /// The least key that was taken after a jump, and the least new time.
    pub(super) least_key: f64,
    pub(super) earliest: f64,
    /// The typical time of a step among the nodes with news.
    pub(super) steps: GeometricMean,
}

impl Default for Tally {
    fn default() -> Self {
        let (least_key, earliest, steps) = (f64::INFINITY, f64::INFINITY, GeometricMean::default());
        Self { updates: 0, news: 0, reached: 0, reopened: 0, least_key, earliest, steps }
    }
}

impl Tally {
    #[inline]
    pub(super) fn merge(mut self, other: &Self) -> Self {
        self.updates += other.updates;
        self.news += other.news;
        self.reached += other.reached;
        self.reopened += other.reopened;
        self.least_key = self.least_key.min(other.least_key);
        self.earliest = self.earliest.min(other.earliest);
        self.steps.merge(other.steps);

        self
    }
}

/// The times that a round works on, as the clock shows them.
#[derive(Clone, Copy)]
pub(super) struct Bucket {
    /// Keys below the floor count as the floor, and those below the end are due.
    pub(super) floor: f64,
    pub(super) end: f64,
    pub(super) width: f64,
    /// The end of the last round with news. Nodes that are earlier count as settled.
    pub(super) passed: f64,
    /// No time from here on is wanted.
    pub(super) ceiling: f64,
    /// Whether the floor came from the queues, and so may vary with the threads.
    pub(super) has_jumped: bool,
    pub(super) slant: Slant,
}

pub(super) struct Pacing {
    /// If not, nodes reopen at any width, and converge behind the front while it moves on.
    is_causal: bool,
    /// See [`Operator::widest_bucket`](crate::operator::Operator::widest_bucket).
    widest: f64,
    /// The width before it is rounded.
    wanted: f64,
    bucket: Bucket,
    widths: GeometricMean,
}

impl Pacing {
    pub(super) fn new(is_causal: bool, widest: f64, slant: Slant) -> Self {
        let bucket = Bucket {
            floor: 0.0,
            end: 0.0,
            width: 0.0,
            passed: 0.0,
            ceiling: f64::INFINITY,
            has_jumped: false,
            slant,
        };
        Self { is_causal, widest, wanted: 0.0, bucket, widths: GeometricMean::default() }
    }

    pub(super) fn bucket(&self) -> Bucket {
        self.bucket
    }

    /// Moves on after a round, or returns false if the march is over.
    ///
    /// Only a round without news asks for a bound below the waiting keys, and jumps there. That bound
    /// may vary with the threads, but ends are multiples of the width, so a loose one only adds an empty round.
    #[inline]
    pub(super) fn advance(&mut self, round: &Tally, lower_bound: impl FnOnce() -> f64) -> bool {
        let Bucket { floor, end, ceiling, .. } = self.bucket;
        if ceiling < f64::INFINITY {
            return round.news > 0;
        }
        let Some(step) = round.steps.value() else {
            let floor = lower_bound().max(floor);
            self.bucket = Bucket {
                floor,
                end: bucket_end(floor, self.bucket.width),
                has_jumped: true,
                ..self.bucket
            };
            return floor < f64::INFINITY;
        };
        let width = self.steer(round, step);
        let jumped = if self.bucket.has_jumped { round.least_key } else { 0.0 };
        let floor = floor.max(jumped).max(round.earliest.min(end.next_down()));
        let patience = if self.is_causal { PATIENCE * width } else { f64::INFINITY };
        let anchor = end.min(round.earliest + patience).max(floor);
        self.bucket = Bucket {
            floor,
            end: bucket_end(anchor, width),
            width,
            passed: end,
            has_jumped: false,
            ..self.bucket
        };
        true
    }

    /// Ends the march at the floor. Keys are estimates, so every waiting node is updated once more.
    pub(super) fn wind_up(&mut self) {
        (self.bucket.end, self.bucket.ceiling) = (f64::INFINITY, self.bucket.floor);
    }

    /// The width to report.
    pub(super) fn typical_width(&self) -> Option<f64> {
        self.widths.value()
    }

    /// The next width, given the typical step.
    #[inline]
    fn steer(&mut self, round: &Tally, step: f64) -> f64 {
        let affordable = AFFORDABLE + AFFORDABLE_SHARE * round.news as f64;
        let factor = match round.reopened as f64 {
            reopened if reopened > 4.0 * affordable => 0.8,
            reopened if reopened > affordable => 0.95,
            _ if round.news < FEW => 1.5,
            _ if round.reopened * 1000 < round.news => 1.25,
            _ => 1.03,
        };
        // The nodes that the front passes in one step.
        let front = round.news as f64 * step / self.wanted;
        let widest = (self.widest * (front / CACHED).clamp(1.0, 3.0))
            .max((MANY / front).min(0.15))
            .max((FEW as f64 / front).min(2.0));
        self.wanted = match self.is_causal && self.wanted > 0.0 {
            true => (self.wanted * factor).min(widest * step),
            false => self.widest.min(0.5) * step,
        };
        // Three leading bits: the width then changes seldom, and its multiples are whole slots of the queue.
        let width = f64::from_bits(self.wanted.to_bits() >> 50 << 50);
        self.widths.add(width, round.news);
        width
    }
}
