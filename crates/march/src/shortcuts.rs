//! The simple cases, in one call each.

use ndarray::{Array, Dim, Dimension};

use crate::sources::Origin;
use crate::{Direction, Error, Field, Grid, Options, Problem, Scheme, Solution, Solver, Sources};

/// The time from the nearest of `sources` to each node, through an array of speeds.
///
/// The first node lies at zero, and a speed of zero is a wall. For anything more, see [`Problem`].
///
/// ```
/// let speed = ndarray::Array2::from_elem((40, 60), 2.0);
/// let times = causalmarch_march::arrival_times(&speed, [0.5, 0.5], &[[0.0, 0.0]])?;
/// assert!((times[[0, 40]] - 10.0).abs() < 1e-12);
/// # Ok::<(), causalmarch_march::Error>(())
/// ```
///
/// # Errors
/// As for [`ProblemBuilder::build`](crate::ProblemBuilder::build) and [`Solver::solve`].
pub fn arrival_times<'a, const D: usize>(
    speed: impl Into<Field<'a>>,
    spacing: [f64; D],
    sources: &[[f64; D]],
) -> Result<Array<f64, Dim<[usize; D]>>, Error>
where
    Dim<[usize; D]>: Dimension,
{
    let speed = speed.into();
    let problem = Problem::builder(grid_of(&speed, spacing)?).speed(speed).build()?;
    let sources = sources.iter().copied().collect();
    Ok(Solver::new(&problem, Options::new())?.solve(Direction::From, &sources)?.into_times())
}

/// The distance from each node to the zero contour of `field`, with the field's sign, to second order.
///
/// For walls, a narrow band or periodic axes, see [`Sources::contour`].
///
/// ```
/// let field = ndarray::Array2::from_shape_fn((5, 9), |(_, column)| 3.0 * (column as f64 - 2.25));
/// let distance = causalmarch_march::signed_distance(&field, [1.0, 2.0])?;
/// assert!((distance[[2, 0]] + 4.5).abs() < 1e-12 && (distance[[2, 8]] - 11.5).abs() < 1e-12);
/// # Ok::<(), causalmarch_march::Error>(())
/// ```
///
/// # Errors
/// The field has no zero contour, or the spacing is invalid.
pub fn signed_distance<'a, const D: usize>(
    field: impl Into<Field<'a>>,
    spacing: [f64; D],
) -> Result<Array<f64, Dim<[usize; D]>>, Error>
where
    Dim<[usize; D]>: Dimension,
{
    let field = field.into();
    let problem = Problem::builder(grid_of(&field, spacing)?).build()?;
    let mut solver = Solver::new(&problem, Options::new().scheme(Scheme::SecondOrder))?;
    Ok(solver.solve(Direction::From, &Sources::new().contour(field))?.signed_times())
}

impl<const D: usize> Solution<D> {
    /// [`time_at`](Self::time_at), with the sign that [`signed_times`](Self::signed_times) has there.
    ///
    /// # Errors
    /// The point is outside the grid.
    pub fn signed_time_at(&self, point: [f64; D]) -> Result<f64, Error> {
        let (time, domain) = (self.time_at(point)?, self.domain());
        let is_negative = |node| {
            let mut origins = self.seeds.origins.iter();
            origins.any(|origin| matches!(origin, Origin::Contour(c) if c.negative.contains(node)))
        };
        // Beyond a narrow band there is no time to weigh a side by.
        let size = |node: usize| match self.times[node] {
            _ if time.is_infinite() => 1.0,
            own if own.is_finite() => own.abs(),
            _ => 0.0,
        };
        let balance: f64 = domain
            .corners_around(domain.grid.locate(point)?)
            .map(|(node, _, weight)| size(node) * if is_negative(node) { -weight } else { weight })
            .sum();
        Ok(if balance < 0.0 { -time.abs() } else { time })
    }
}

fn grid_of<const D: usize>(field: &Field<'_>, spacing: [f64; D]) -> Result<Grid<D>, Error> {
    let shape = field
        .shape()
        .try_into()
        .map_err(|_| Error::Dimension { found: field.shape().len(), expected: D })?;
    Ok(Grid::new(shape).with_spacing(spacing))
}
