//! Continuous families of actions.

use approx::assert_relative_eq;
use causalmarch_ossp::{Curve, Graph, Method};

use crate::{ITERATIVE, assert_values};

/// Node 0 has the family, between node 1 and the target. From node 1 the target costs `onward`.
fn fork(curve: Curve, onward: f64) -> Graph {
    let mut builder = Graph::builder(3, 2);
    builder.family(0, [1, 2], curve);
    builder.action(1, onward, [(2, 1.0)]);
    builder.build().unwrap()
}

#[test]
fn the_best_member_is_found_to_rounding() {
    let arc = 0.5_f64.sqrt();
    for (curve, onward, p, cost) in [
        (Curve::quadratic(3.0, 0.0, 5.0), 2.0, 1.0 / 3.0, 16.0 / 3.0),
        (Curve::bezier(5.0, [0.5, 5.0], 8.0, 1.0), 2.0, 1.0 / 3.0, 16.0 / 3.0),
        (Curve::convex(|p| (p.exp(), p.exp())), 2.0, 2.0_f64.ln(), 2.0),
        // An arc of the unit circle about (0.5, 3), from -135 to -45 degrees, widened to [0, 1].
        (
            Curve::bezier(3.0 - arc, [0.5, 3.0 - 2.0 * arc], 3.0 - arc, arc),
            1.5 * arc,
            0.5 + 0.6 * arc,
            2.2,
        ),
    ] {
        assert_relative_eq!(curve.cost(p), cost, max_relative = 1e-14);
        let graph = fork(curve, onward);
        for method in ITERATIVE {
            let solution = graph.solve(method).unwrap();
            assert_relative_eq!(solution.choice(0).unwrap().p().unwrap(), p, max_relative = 1e-14);
            assert_values(&graph, method, &[cost + (1.0 - p) * onward, onward, 0.0]);
        }
    }
}

#[test]
fn a_family_that_may_stay_put_takes_its_best_rate() {
    // (4 p² + 1) / p is least at p = 1/2.
    for (between, curve) in [([0, 1], [4.0, 0.0, 1.0]), ([1, 0], [4.0, -8.0, 5.0])] {
        let mut builder = Graph::builder(2, 1);
        builder.family(0, between, Curve::quadratic(curve[0], curve[1], curve[2]));
        let graph = builder.build().unwrap();
        assert_values(&graph, Method::Dial, &[4.0, 0.0]);
        let p = graph.solve(Method::Auto).unwrap().choice(0).unwrap().p().unwrap();
        assert_relative_eq!(p, 0.5, max_relative = 1e-14);
    }
}

#[test]
fn a_quadratic_allows_delta_g_minus_b() {
    for (b, g, delta) in [(2.0, 5.0, Some(3.0)), (5.0, 5.0, Some(0.0)), (6.0, 5.0, None)] {
        assert_eq!(fork(Curve::quadratic(b, 0.0, g), 9.0).certificate().delta(), delta);
    }
}

#[test]
fn a_cheaper_certain_action_raises_delta() {
    let mut builder = Graph::builder(3, 2);
    builder.family(0, [1, 2], Curve::quadratic(6.0, 0.0, 5.0));
    builder.action(0, 9.5, [(2, 1.0)]);
    // (6 p² + 5 - 9.5 p) / (1 - p) is least at p = 1/2.
    assert_relative_eq!(
        builder.build().unwrap().certificate().delta().unwrap(),
        3.5,
        epsilon = 1e-13
    );
}

#[test]
fn families_take_part_in_the_envelope() {
    let mut builder = Graph::builder(4, 3);
    builder.family(0, [1, 2], Curve::quadratic(4.0, -4.0, 3.0));
    builder.action(0, 1.0, [(3, 1.0)]);
    builder.family(0, [1, 3], Curve::quadratic(1.0, 0.0, 4.0));
    let graph = builder.build().unwrap();
    let edge = graph.envelope(0, &[(2, 0.3), (1, 0.7)]).unwrap();
    assert_relative_eq!(edge, 2.16, max_relative = 1e-13);
    let inside = graph.envelope(0, &[(1, 0.35), (2, 0.15), (3, 0.5)]).unwrap();
    assert_relative_eq!(inside, 1.58, max_relative = 1e-10);
    assert_eq!(graph.pruned_actions(), [2]);
}
