//! Which neighbours each node has its time from, and an order in which they come first.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::Solution;
use crate::memory::{PIECE, map_pieces};
use crate::scheme::Choice;
use crate::sources::Seed;

/// A node's time is a mean of its parents' times, plus the cost of a step.
#[derive(Clone, Copy)]
pub(super) struct Parents<const D: usize> {
    nodes: [u32; D],
    slots: [u32; D],
    /// A spare place has none.
    weights: [f64; D],
}

impl<const D: usize> Parents<D> {
    const NONE: Self = Self { nodes: [0; D], slots: [0; D], weights: [0.0; D] };

    /// Each parent's node, its slot in the child's stencil, and its weight.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..D)
            .filter(|&i| self.weights[i] > 0.0)
            .map(|i| (self.nodes[i] as usize, self.slots[i] as usize, self.weights[i]))
    }
}

/// The dependencies among the reached nodes.
pub(super) struct Ancestry<const D: usize> {
    /// The nodes that have their time from a source.
    pub(super) roots: Vec<Seed>,
    /// The other nodes. Each comes after at least one of its parents.
    pub(super) order: Vec<u32>,
    /// For every node.
    pub(super) parents: Vec<Parents<D>>,
    /// Whether each comes after all of them.
    pub(super) is_acyclic: bool,
}

impl<const D: usize> Ancestry<D> {
    pub(super) fn new(solution: &Solution<D>) -> Self {
        let times = &solution.times;
        let mut parents = vec![Parents::NONE; times.len()];
        let pieces = map_pieces(&mut parents, 1, |first, piece| {
            let (mut roots, mut order, mut stranded) = (Vec::new(), Vec::new(), Vec::new());
            for (node, parents) in (first..).zip(piece).filter(|&(node, _)| times[node].is_finite())
            {
                if let Some(seed) = solution.root(node) {
                    roots.push(seed);
                    continue;
                }
                *parents = Self::parents(solution, node, solution.choice(node));
                let is_held = parents.iter().any(|(parent, ..)| times[parent] < times[node]);
                if is_held { order.push((times[node], node as u32)) } else { stranded.push(node) }
            }
            (roots, order, stranded)
        });
        let roots = pieces.iter().flat_map(|piece| &piece.0).copied().collect();
        let mut order: Vec<_> = pieces.iter().flat_map(|piece| &piece.1).copied().collect();
        let stranded = pieces.into_iter().flat_map(|piece| piece.2).collect();
        order.extend(
            Self::rescue(solution, stranded, &mut parents)
                .into_iter()
                .map(|node| (times[node], node as u32)),
        );
        // The sort is stable, which keeps rescued nodes behind their parents.
        let by_time = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0);
        if order.len() > PIECE {
            order.par_sort_by(by_time)
        } else {
            order.sort_by(by_time)
        }
        Self {
            roots,
            order: order.into_iter().map(|(_, node)| node).collect(),
            parents,
            is_acyclic: solution.equations.least_delay.is_some(),
        }
    }

    /// Finds parents for nodes whose last step was lost in the rounding of their time, among those
    /// that already have some, and returns these nodes in the order of their rescue.
    fn rescue(
        solution: &Solution<D>,
        mut stranded: Vec<usize>,
        parents: &mut [Parents<D>],
    ) -> Vec<usize> {
        let (times, mut rescued) = (&solution.times, Vec::new());
        let mut waiting: FxHashSet<usize> = stranded.iter().copied().collect();
        loop {
            let count = rescued.len();
            stranded.retain(|&node| {
                let is_usable = |other| {
                    times[other] < times[node]
                        || times[other] == times[node] && !waiting.contains(&other)
                };
                let choice = solution.site(node).update(f64::INFINITY, &|other| {
                    if is_usable(other) { times[other] } else { f64::INFINITY }
                });
                let is_found = choice.time <= times[node] + 1e-9 * times[node].abs();
                parents[node] =
                    if is_found { Self::parents(solution, node, choice) } else { Parents::NONE };
                if is_found {
                    waiting.remove(&node);
                    rescued.push(node);
                }
                !is_found
            });
            if rescued.len() == count {
                return rescued;
            }
            stranded.reverse();
        }
    }

    fn parents(solution: &Solution<D>, node: usize, choice: Choice<D>) -> Parents<D> {
        let (site, mut parents) = (solution.site(node), Parents::NONE);
        for (i, (slot, weight)) in choice.legs().enumerate() {
            let parent = site.neighbour(slot).expect("a leg leads to a node");
            (parents.nodes[i], parents.slots[i], parents.weights[i]) =
                (parent as u32, slot as u32, weight);
        }
        parents
    }

    /// Gives each node the mean of its parents' values, leaving out NaN, and repeats that until it converges.
    ///
    /// Values that are not the roots' must start as NaN.
    pub(super) fn transport(&self, values: &mut [f64]) {
        let scale =
            self.roots.iter().fold(0.0, |most, root| values[root.node as usize].abs().max(most));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &node in &self.order {
                let known = self.parents[node as usize]
                    .iter()
                    .map(|(parent, _, weight)| (values[parent], weight));
                let (old, new) = (values[node as usize], mean(known));
                has_changed |= !self.is_acyclic
                    && (old.is_nan() != new.is_nan() || (new - old).abs() > 1e-13 * scale);
                values[node as usize] = new;
            }
        }
    }
}

/// The weighted mean of the values that are not NaN, or NaN if there is none.
pub(super) fn mean(weighted: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut known = weighted.filter(|(value, _)| !value.is_nan());
    let Some((first, weight)) = known.next() else { return f64::NAN };
    // Summing differences keeps a constant exactly.
    let (sum, total) = known.fold((0.0, weight), |(sum, total), (value, weight)| {
        (sum + weight * (value - first), total + weight)
    });
    first + sum / total
}
