//! Ending a solve early, and watching it.

use std::fmt;
use std::ops::ControlFlow;

use crate::Error;
use crate::driver::known_time;
use crate::problem::Domain;

type Observer<'a> = Box<dyn FnMut(f64) -> ControlFlow<()> + Send + 'a>;

/// When a solve ends. By default, when every front has run out.
///
/// A solve that stops at a time holds the full solve's values up to that time, to rounding, and infinity
/// beyond. It does little work beyond, if the stencils are causal and the method is not `iterate`.
#[derive(Default)]
#[must_use]
pub struct Stop<'a, const D: usize> {
    time: Option<f64>,
    points: Vec<[f64; D]>,
    observer: Option<Observer<'a>>,
}

impl<'a, const D: usize> Stop<'a, D> {
    /// No limit and no observer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops after this time. From a contour, that leaves a narrow band.
    pub fn max_time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Stops once this position, and every other given so, has been reached.
    ///
    /// For a position between nodes, that is when the nodes around it have been.
    pub fn at_point(mut self, point: [f64; D]) -> Self {
        self.points.push(point);
        self
    }

    /// Calls `observer` now and then, on the solving thread, with the share of the work that is done.
    ///
    /// If it breaks, the solve ends with [`Error::Cancelled`].
    pub fn observer(self, observer: impl FnMut(f64) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// `passes` is the number of marches that the solve takes.
    pub(crate) fn watch(self, domain: &Domain<D>, passes: usize) -> Result<Watch<'a>, Error> {
        if let Some(time) = self.time.filter(|time| time.is_nan()) {
            return Err(Error::StopTime(time));
        }
        let (mut targets, mut are_all_open) = (Vec::new(), true);
        for point in self.points {
            let count = targets.len();
            targets
                .extend(domain.corners_around(domain.grid.locate(point)?).map(|(node, ..)| node));
            are_all_open &= targets.len() > count;
        }
        // A target in a wall is never reached.
        targets.retain(|_| are_all_open);
        let horizon =
            Horizon { time: self.time.unwrap_or(f64::INFINITY), targets, ..Horizon::default() };
        Ok(Watch {
            horizon,
            observer: self.observer,
            work: passes * domain.grid.len(),
            done: 0,
            told: 0,
            idle: 0,
        })
    }
}

impl<const D: usize> fmt::Debug for Stop<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Stop")
            .field("time", &self.time)
            .field("points", &self.points)
            .finish_non_exhaustive()
    }
}

/// The last time that is wanted.
#[derive(Clone, Default)]
pub(crate) struct Horizon {
    time: f64,
    targets: Vec<usize>,
    /// The march goes on for this share of the time since `first` longer.
    overrun: f64,
    first: f64,
    /// How many targets are known to be final, and the latest of their times.
    met: usize,
    latest: f64,
}

impl Horizon {
    /// The same limits for a march whose clock starts at `epoch`, and whose first source at `first`.
    pub(crate) fn since(&self, epoch: f64, first: f64, overrun: f64) -> Self {
        // Shifting rounds, and the solution is cut to the exact time afterward.
        let time = (self.time - epoch) + 1e-14 * epoch.abs();
        Self {
            time,
            targets: self.targets.clone(),
            overrun,
            first: first - epoch,
            met: 0,
            latest: 0.0,
        }
    }

    /// Whether there is a time or a target to stop at.
    pub(crate) fn is_set(&self) -> bool {
        self.time < f64::INFINITY || !self.targets.is_empty()
    }

    /// Whether the march may end, given that every time below `front` is final.
    #[inline]
    pub(crate) fn is_passed(&mut self, front: f64, labels: &[f64]) -> bool {
        while let Some(time) = self
            .targets
            .get(self.met)
            .map(|&node| known_time(labels[node]))
            .filter(|&time| time < front)
        {
            (self.met, self.latest) = (self.met + 1, self.latest.max(time));
        }
        let are_all_met = self.met > 0 && self.met == self.targets.len();
        let last = if are_all_met { self.time.min(self.latest) } else { self.time };
        front > last && front - last > self.overrun * (last - self.first)
    }

    /// The last time that is wanted of these final times.
    pub(crate) fn last(&self, times: &[f64]) -> f64 {
        self.targets
            .iter()
            .map(|&node| times[node])
            .reduce(f64::max)
            .map_or(self.time, |latest| latest.min(self.time))
    }
}

/// A [`Stop`] during a solve.
pub(crate) struct Watch<'a> {
    pub(crate) horizon: Horizon,
    observer: Option<Observer<'a>>,
    /// In nodes: the whole, the part that is done, and the part that the observer knows of.
    work: usize,
    done: usize,
    told: usize,
    /// The counts since then that added no node.
    idle: usize,
}

impl Watch<'_> {
    /// The observer hears after this many nodes at most, and a hundred times at least.
    const INTERVAL: usize = 4096;

    /// It also hears after this many counts of none, so that it can cancel a march that only improves times.
    const IDLE: usize = 16;

    /// Counts settled nodes.
    #[inline]
    pub(crate) fn advance(&mut self, nodes: usize) -> Result<(), Error> {
        (self.done, self.idle) = (self.done + nodes, self.idle + usize::from(nodes == 0));
        match &mut self.observer {
            Some(observer)
                if self.done - self.told > Self::INTERVAL.min(self.work / 100)
                    || self.idle >= Self::IDLE =>
            {
                (self.told, self.idle) = (self.done, 0);
                observer((self.done as f64 / self.work as f64).min(1.0))
                    .continue_value()
                    .ok_or(Error::Cancelled)
            }
            _ => Ok(()),
        }
    }
}
