//! The edges and the triangles that the legs of a batch of nodes span in 3D, one to a lane.
//!
//! The stages are: keep the legs that may beat the best single step of their node; list the faces
//! that those span; and minimise over the faces.

use std::ops::Range;

use causalmarch_update::lanes::{self, Lanes, Vertex};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::rows::Legs;
use super::sieve::Sieve;
use super::wheels::ROW;
use super::{BATCH, WIDEST, bits};
use crate::scheme::{MOST_STRETCH, Mesh};

/// The legs of one row, as in [`Legs`].
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Stored<const D: usize> {
    steps: [[f64; ROW]; D],
    times: [f64; ROW],
    stretches: [f64; ROW],
    /// A bound below the time of every face that holds the leg; infinite where there is none.
    soonest: [f64; ROW],
}

/// Working memory. A leg's *number* is its slot plus [`ROW`] times its node's first row.
#[derive(Default)]
pub(super) struct Faces<const D: usize> {
    rows: Vec<Stored<D>>,
    /// For each row, its node's place in the batch.
    places: Vec<u8>,
    edges: Sieve<[u32; 2]>,
    triangles: Sieve<[u32; 3]>,
}

impl<const D: usize> Faces<D> {
    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.places.clear();
        self.edges.clear();
        self.triangles.clear();
    }

    /// Adds the next row of the node at `place`. A face is later than each neighbour by `share` of the step to it.
    #[inline(always)]
    pub(super) fn push<S: Simd>(
        &mut self,
        place: usize,
        legs: Option<&Legs<S, D>>,
        share: Option<f64>,
    ) {
        let mut row = Stored {
            steps: [[0.0; ROW]; D],
            times: [0.0; ROW],
            stretches: [0.0; ROW],
            soonest: [f64::INFINITY; ROW],
        };
        if let Some(legs) = legs {
            for axis in 0..D {
                row.steps[axis] = (legs.direction[axis] * legs.leg.cost).to_array();
            }
            (row.times, row.stretches) = (legs.leg.time.to_array(), legs.stretch.to_array());
            row.soonest = match share {
                Some(share) => legs.time + legs.cost * share,
                None => legs.time - f64::INFINITY,
            }
            .to_array();
        }
        self.rows.push(row);
        self.places.push(place as u8);
    }

    /// The number of rows so far.
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// Lists the faces of one node that may beat `best`.
    #[inline(always)]
    pub(super) fn list(&mut self, rows: Range<usize>, mesh: &Mesh<D>, best: f64) {
        let (first, rows) = ((rows.start * ROW) as u32, &self.rows[rows]);
        let is_useful = |slot: u32| rows[slot as usize / ROW].soonest[slot as usize % ROW] < best;
        let Some(sets) = &mesh.sets else {
            let edges = mesh.edges.iter().filter(|edge| edge.iter().copied().all(is_useful));
            let triangles =
                mesh.triangles.iter().filter(|triangle| triangle.iter().copied().all(is_useful));
            self.edges.extend(mesh.edges.len(), edges.map(|edge| edge.map(|slot| first + slot)));
            return self.triangles.extend(
                mesh.triangles.len(),
                triangles.map(|triangle| triangle.map(|slot| first + slot)),
            );
        };
        // The faces that hold a leg of no use, as a bit each.
        let mut spoilt = [0; 2];
        for (row, sets) in rows.iter().zip(&sets.by_row) {
            let mut useful = 0;
            for lane in 0..ROW {
                useful |= usize::from(row.soonest[lane] < best) << lane;
            }
            spoilt = [spoilt[0] | sets[useful][0], spoilt[1] | sets[useful][1]];
        }
        let [edges, triangles] = [sets.all[0] & !spoilt[0], sets.all[1] & !spoilt[1]];
        self.edges.extend(64, bits(edges).map(|edge| mesh.edges[edge].map(|slot| first + slot)));
        self.triangles.extend(
            64,
            bits(triangles).map(|triangle| mesh.triangles[triangle].map(|slot| first + slot)),
        );
    }

    /// Lowers the best time of each node by the interiors of its faces.
    pub(super) fn minimise(&mut self, is_stretch_limited: bool, best: &mut [f64; BATCH]) {
        self.edges.pad(WIDEST);
        self.triangles.pad(WIDEST);
        dispatch!(Level::new(), simd => self.minimise_in(simd, is_stretch_limited, best));
    }

    #[inline(always)]
    fn minimise_in<S: Simd>(&self, simd: S, is_stretch_limited: bool, best: &mut [f64; BATCH]) {
        for edges in self.edges.as_slice().chunks_exact(Lanes::<S>::LEN) {
            self.keep_least(
                lanes::edge(simd, self.vertices(simd, edges, is_stretch_limited)).as_slice(),
                edges,
                best,
            );
        }
        for triangles in self.triangles.as_slice().chunks_exact(Lanes::<S>::LEN) {
            self.keep_least(
                lanes::triangle(simd, self.vertices(simd, triangles, is_stretch_limited))
                    .as_slice(),
                triangles,
                best,
            );
        }
    }

    #[inline(always)]
    fn vertices<S: Simd, const N: usize>(
        &self,
        simd: S,
        faces: &[[u32; N]],
        is_stretch_limited: bool,
    ) -> [Vertex<Lanes<S>, D>; N] {
        let never = Lanes::<S>::splat(simd, f64::INFINITY);
        let (mut vertices, mut least, mut most) =
            ([Vertex { step: [never; D], time: never }; N], never, -never);
        for (corner, Vertex { step, time }) in vertices.iter_mut().enumerate() {
            let leg = |lane: usize| {
                (&self.rows[faces[lane][corner] as usize / ROW], faces[lane][corner] as usize % ROW)
            };
            let mut legs = [leg(0); WIDEST];
            for lane in 1..Lanes::<S>::LEN {
                legs[lane] = leg(lane);
            }
            for axis in 0..D {
                step[axis] = Lanes::<S>::from_fn(
                    simd,
                    #[inline(always)]
                    |lane| legs[lane].0.steps[axis][legs[lane].1],
                );
            }
            *time = Lanes::<S>::from_fn(
                simd,
                #[inline(always)]
                |lane| legs[lane].0.times[legs[lane].1],
            );
            if is_stretch_limited {
                let stretch = Lanes::<S>::from_fn(
                    simd,
                    #[inline(always)]
                    |lane| legs[lane].0.stretches[legs[lane].1],
                );
                (least, most) = (least.min(stretch), most.max(stretch));
            }
        }
        if is_stretch_limited {
            vertices[1].time = most.simd_gt(least * MOST_STRETCH).select(never, vertices[1].time);
        }
        vertices
    }

    #[inline(always)]
    fn keep_least<const N: usize>(
        &self,
        times: &[f64],
        faces: &[[u32; N]],
        best: &mut [f64; BATCH],
    ) {
        for (face, &time) in faces.iter().zip(times) {
            let best = &mut best[usize::from(self.places[face[0] as usize / ROW]) % BATCH];
            *best = if time < *best { time } else { *best };
        }
    }
}
