//! The profiles of a medium of ellipsoids, in vector lanes.

use fearless_simd::prelude::*;

use crate::problem::Ellipsoids;

/// A medium whose records have `W` numbers, which tells its kind.
#[derive(Clone, Copy)]
pub(super) struct Records<'a, const D: usize, const W: usize> {
    pub(super) records: &'a [[f64; W]],
    /// Used by an isotropic medium only.
    pub(super) spacing: [f64; D],
}

/// A step where the metric is Euclidean.
pub(super) struct Whitened<V, const D: usize> {
    /// `R z`, its length, `w·z`, and the gauge of `z`.
    pub(super) step: [V; D],
    pub(super) length: V,
    pub(super) toll: V,
    pub(super) gauge: V,
}

/// Evaluates `$work` with the best instruction set and the medium's own kind of [`Records`].
macro_rules! specialise {
    ($medium:expr, |$simd:ident, $records:ident| $work:expr) => {{
        use $crate::problem::{Ellipsoids, Medium};
        match $medium {
            Medium::Isotropic { slowness, spacing } => specialise!(1, slowness, *spacing, $simd, $records, $work),
            Medium::Convex(_) => unreachable!("only ellipsoids have vector kernels"),
            Medium::Ellipsoids(Ellipsoids { records, is_centred }) => {
                if const { D == 2 } {
                    if *is_centred {
                        specialise!(3, records, [1.0; D], $simd, $records, $work)
                    } else {
                        specialise!(5, records, [1.0; D], $simd, $records, $work)
                    }
                } else if *is_centred {
                    specialise!(6, records, [1.0; D], $simd, $records, $work)
                } else {
                    specialise!(9, records, [1.0; D], $simd, $records, $work)
                }
            }
        }
    }};
    ($width:literal, $values:expr, $spacing:expr, $simd:ident, $records:ident, $work:expr) => {{
        let $records = Records::<D, $width> { records: $values.as_chunks().0, spacing: $spacing };
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $work)
    }};
}
pub(super) use specialise;

impl<const D: usize, const W: usize> Records<'_, D, W> {
    pub(super) const IS_CENTRED: bool = W <= Ellipsoids::<D>::ONE_FORM;

    /// One record in each lane.
    #[inline(always)]
    pub(super) fn gather<S: Simd, V: SimdFloat<S, Element = f64>>(
        simd: S,
        records: &[&[f64; W]],
    ) -> [V; W] {
        let mut record = [V::splat(simd, 0.0); W];
        for (place, lanes) in record.iter_mut().enumerate() {
            *lanes = V::from_fn(
                simd,
                #[inline(always)]
                |lane| records[lane][place],
            );
        }
        record
    }

    #[inline(always)]
    pub(super) fn whiten<S: Simd, V: SimdFloat<S, Element = f64>>(
        self,
        record: &[V; W],
        step: [V; D],
    ) -> Whitened<V, D> {
        let (mut whitened, mut toll, mut squared) = (step, step[0], step[0]);
        for i in 0..D {
            whitened[i] *= if W == 1 {
                record[0] * self.spacing[i]
            } else {
                record[Ellipsoids::<D>::entry(i, i)]
            };
            for j in (i + 1..D).filter(|_| W > 1) {
                whitened[i] += record[Ellipsoids::<D>::entry(i, j)] * step[j];
            }
            squared = if i == 0 {
                whitened[i] * whitened[i]
            } else {
                squared + whitened[i] * whitened[i]
            };
            if !Self::IS_CENTRED {
                let term = record[Ellipsoids::<D>::ONE_FORM + i] * step[i];
                toll = if i == 0 { term } else { toll + term };
            }
        }
        let length = squared.sqrt();
        Whitened {
            step: whitened,
            length,
            toll,
            gauge: if Self::IS_CENTRED { length } else { length + toll },
        }
    }

    /// See [`Medium::typical_step`](crate::problem::Medium::typical_step).
    #[inline(always)]
    pub(super) fn typical_step(self, node: u32) -> f64 {
        let record = &self.records[node as usize];
        let along = |axis| {
            if W == 1 {
                record[0] * self.spacing[axis]
            } else {
                record[Ellipsoids::<D>::entry(axis, axis)]
            }
        };
        (1..D).map(along).fold(along(0), |least, step| if step < least { step } else { least })
    }
}
