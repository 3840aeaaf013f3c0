//! A solve that stops holds the full solve's values so far, and does little more.

use std::ops::ControlFlow;

use causalmarch_march::*;
use ndarray::{Dim, Dimension};

use crate::models::*;

fn prefixes<const D: usize>(side: usize, scheme_list: &[Scheme])
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, mut turn) = (cube::<D>(side), 0);
    for (name, problem) in catalogue(grid, 0.1) {
        for (&scheme, method) in
            scheme_list.iter().flat_map(|scheme| METHODS.map(|method| (scheme, method)))
        {
            turn += 1;
            let options = if turn % 5 == 0 { on_points(2 * D) } else { Options::new() };
            let mut solver = Solver::new(&problem, options.scheme(scheme).method(method)).unwrap();
            let sources = Sources::new().timed_point([0.0; D], [0.0, -3.0, 0.0, 5.0][turn % 4]);
            let direction = DIRECTIONS[turn / 4 % 2];
            let full = listed(&solver.solve(direction, &sources).unwrap());
            let mut reached: Vec<_> =
                full.iter().copied().zip(positions(&grid)).filter(|x| x.0.is_finite()).collect();
            reached.sort_by(|a, b| a.0.total_cmp(&b.0));
            for rank in [3, reached.len() / 3] {
                let (time, point) = reached[rank];
                let stop = if rank % 2 == turn % 2 {
                    Stop::new().max_time(time + 1e-9)
                } else {
                    Stop::new().at_point(point)
                };
                let part = solver.solve_until(direction, &sources, stop).unwrap();
                let (found, expected): (Vec<_>, Vec<_>) = listed(&part)
                    .into_iter()
                    .zip(&full)
                    .filter(|(_, full)| (*full - time).abs() > 1e-8)
                    .map(|(found, &full)| (found, if full < time { full } else { f64::INFINITY }))
                    .unzip();
                assert_close(
                    &found,
                    &expected,
                    1e-9,
                    &format!("{name} {scheme} {method} {turn} {rank}"),
                );
                assert_eq!(
                    part.report().reached(),
                    part.times().iter().filter(|time| time.is_finite()).count()
                );
                assert!(part.path(point).is_ok(), "{name} {scheme} {method} {turn}");
            }
        }
    }
}

#[test]
fn a_stopped_solve_is_the_start_of_the_full_one() {
    prefixes::<2>(25, &MONOTONE);
    prefixes::<3>(7, &MONOTONE);
}

#[test]
fn so_is_one_of_second_order() {
    prefixes::<2>(25, &[Scheme::SecondOrder]);
    prefixes::<3>(7, &[Scheme::SecondOrder]);
}

#[test]
fn a_row_stops_at_a_time_or_at_its_last_target() {
    let (mut solver, source) = (flat(Grid::new([1, 10])), Sources::new().point([0.0; 2]));
    let mut until = |stop| solver.solve_until(Direction::From, &source, stop);
    let up_to = |last| {
        (0..10).map(|i| if i <= last { f64::from(i) } else { f64::INFINITY }).collect::<Vec<_>>()
    };
    let first = until(Stop::new().max_time(3.5)).unwrap();
    let second =
        until([[0.0, 3.0], [0.0, 3.0], [0.0, 5.0]].into_iter().fold(Stop::new(), Stop::at_point))
            .unwrap();
    assert_close(&listed(&first), &up_to(3), 1e-12, "time");
    assert_close(&listed(&second), &up_to(5), 1e-12, "targets");
    assert_eq!(listed(&until(Stop::new().max_time(-1.0)).unwrap()), up_to(-1));
    assert!(matches!(until(Stop::new().max_time(f64::NAN)), Err(Error::StopTime(_))));
    assert!(matches!(until(Stop::new().at_point([0.0, 11.0])), Err(Error::Outside { .. })));
}

#[test]
fn work_follows_the_nodes_reached() {
    let grid = cube::<2>(201);
    for builder in [Problem::builder(grid), Problem::builder(grid).drift([0.3; 2])] {
        let problem = builder.build().unwrap();
        for (scheme, method) in
            SCHEMES.into_iter().flat_map(|s| [(s, Method::Dial), (s, Method::Dijkstra)])
        {
            let mut solver = Solver::new(&problem, by(scheme).method(method)).unwrap();
            for (start, stop) in
                [(0.0, Stop::new().at_point([0.1, 0.155])), (1e3, Stop::new().max_time(1e3 + 0.2))]
            {
                let sources = Sources::new().timed_point([0.0; 2], start);
                let solution = solver.solve_until(Direction::From, &sources, stop).unwrap();
                let (updates, reached) = (solution.report().updates(), solution.report().reached());
                assert!(
                    reached < 2000 && updates < 16 * reached,
                    "{scheme} {method} {start}: {updates} for {reached}"
                );
            }
        }
    }
}

#[test]
fn an_observer_sees_progress_and_may_cancel() {
    let grid = cube::<2>(61);
    let (problem, sources) = (Problem::builder(grid).build().unwrap(), middle(&grid));
    for (scheme, method) in SCHEMES.into_iter().flat_map(|s| METHODS.map(|method| (s, method))) {
        let (mut solver, mut shares) =
            (Solver::new(&problem, by(scheme).method(method)).unwrap(), Vec::new());
        let watch = Stop::new().observer(|share| {
            shares.push(share);
            ControlFlow::Continue(())
        });
        let full = solver.solve_until(Direction::From, &sources, watch).unwrap();
        assert!(
            shares.len() > 10 && shares.is_sorted() && (0.9..=1.0).contains(shares.last().unwrap()),
            "{scheme} {method} {shares:?}"
        );
        for limit in [0.2, 0.7] {
            let cancel = Stop::new().observer(|share| {
                if share > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert_eq!(
                solver.solve_until(Direction::From, &sources, cancel).unwrap_err(),
                Error::Cancelled
            );
            assert_eq!(solver.solve(Direction::From, &sources).unwrap().times(), full.times());
        }
    }
}

#[test]
fn an_observer_may_cancel_the_fitting_of_stencils() {
    let grid = cube::<2>(101);
    let problem = Problem::builder(grid).metric(&twisting_metric(&grid, 4.0)).build().unwrap();
    let mut shares = Vec::new();
    let refusal = Solver::with_observer(&problem, Options::new(), |share| {
        shares.push(share);
        if share > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(refusal.unwrap_err(), Error::Cancelled);
    assert!(shares.len() > 3 && shares.is_sorted() && *shares.last().unwrap() < 0.8, "{shares:?}");
}

#[test]
fn an_observer_may_cancel_a_march_that_only_improves_times() {
    let (grid, mut heard) = (Grid::new([200; 2]), 0);
    let times = scalar(&grid, |x| if x == [0.0; 2] { 0.0 } else { 1e6 });
    let stop = Stop::new().observer(|_| {
        heard += 1;
        if heard > 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let refusal = flat(grid).solve_until(Direction::From, &Sources::new().times(&times), stop);
    assert_eq!(refusal.unwrap_err(), Error::Cancelled);
}
