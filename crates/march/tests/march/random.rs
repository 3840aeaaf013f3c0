//! Random problems of every kind, on which the engine must agree with sweeps of the scalar update.

use std::array::from_fn;

use causalmarch_march::*;
use ndarray::{Dim, Dimension};
use rand::prelude::*;

use crate::models::*;

fn agrees_with_sweeps<const D: usize>(seed: u64, longest: usize, stencils: &[usize])
where
    Dim<[usize; D]>: Dimension,
{
    let mut random = random(seed);
    let shape = from_fn(|_| {
        if random.random_bool(0.2) {
            random.random_range(1..4)
        } else {
            random.random_range(4..longest)
        }
    });
    let grid = Grid::new(shape)
        .with_spacing(from_fn(|_| random.random_range(0.05..0.15)))
        .with_periodic(shape.map(|length| length > 2 && random.random_bool(0.25)));
    let contrast: f64 = *[1.0, 3.0, 1e3, 1e12].choose(&mut random).unwrap();
    let speed = scalar(&grid, |_| contrast.powf(random.random()));
    let mask = rubble(&grid, *[0.0, 0.0, 0.02, 0.3].choose(&mut random).unwrap(), seed);
    let (metric, vector) = (
        twisting_metric(&grid, random.random_range(1.0..8.0)),
        swirl(&grid, random.random_range(0.0..0.95)),
    );
    let corners = if random.random() { Corners::Sealed } else { Corners::Open };
    let builder = Problem::builder(grid).mask(&mask).corners(corners);
    let (is_isotropic, builder) = match random.random_range(0..5) {
        0 | 1 => (true, builder.speed(&speed)),
        2 => (false, builder.metric(&metric).speed(&speed)),
        3 => (false, builder.metric(&metric).one_form(&vector)),
        _ => (false, builder.drift(&vector)),
    };
    let problem = builder.build().unwrap();

    let latest = *[1e-9, 1.0, 1e6].choose(&mut random).unwrap();
    let times = scalar(&grid, |_| {
        if random.random_bool(0.01) { random.random_range(0.0..latest) } else { f64::NAN }
    });
    let sources = middle(&grid).times(&times).fixed(random.random_bool(0.3));
    // A stencil that is not causal converges too slowly under a high contrast.
    let is_given = (is_isotropic || contrast < 10.0) && random.random_bool(0.4);
    let options =
        if is_given { on_points(*stencils.choose(&mut random).unwrap()) } else { Options::new() };
    let (scheme, direction) = settings(&MONOTONE).choose(&mut random).unwrap();
    let [dial, dijkstra, iterate] = METHODS.map(|method| {
        listed(&solve(&problem, options.clone().scheme(scheme).method(method), direction, &sources))
    });
    assert_close(&dial, &iterate, 1e-9, &format!("dial, seed {seed}"));
    assert_close(&dijkstra, &iterate, 1e-9, &format!("dijkstra, seed {seed}"));
}

#[test]
fn in_2d() {
    (0..150).for_each(|seed| agrees_with_sweeps::<2>(seed, 40, &[4, 8, 16]));
}

#[test]
fn in_3d() {
    (0..40).for_each(|seed| agrees_with_sweeps::<3>(seed, 10, &[6, 26]));
}
