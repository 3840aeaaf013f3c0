"""The three functions of scikit-fmm, so that its users change one import.

>>> from causalmarch import skfmm
>>> skfmm.distance([-1, -1, 1, 1]).round(9).tolist()
[-1.5, -0.5, 0.5, 1.5]

A result is a masked array if some node has no value, because it is masked in `phi`, cut off from
the contour, or outside the narrow band. Otherwise it is a plain array.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, floats
from ._solver import Solver
from ._sources import Source

__all__ = ["distance", "extension_velocities", "travel_time"]

_NO_CONTOUR = "the array phi contains no zero contour (no zero level set)"


def distance(
    phi: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    narrow: float = 0.0,
    periodic: bool | Sequence[bool] = False,
) -> Floats:
    """The signed distance from the zero contour of `phi`.

    Args:
        phi: An array of one, two or three axes. Masked nodes are walls.
        dx: The distance between nodes: one for all axes, or one for each.
        self_test: Has no effect.
        order: The order of accuracy, 1 or 2.
        narrow: Unless 0, nodes beyond this value are masked, except those beside the contour.
        periodic: Whether the first node follows the last: one for all axes, or one for each.
    """
    march = _March(floats("phi", phi), None, dx, self_test, order, narrow, periodic)
    return march.result(march.solution.signed_times())


def travel_time(
    phi: ArrayLike,
    speed: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    narrow: float = 0.0,
    periodic: bool | Sequence[bool] = False,
) -> Floats:
    """The time from the zero contour of `phi`, which is positive on both sides.

    `speed` has the shape of `phi`. A node is a wall if its speed is below the machine epsilon.
    The other arguments are as for `distance`.
    """
    level = floats("phi", phi)
    march = _March(level, _like(level, "speed", speed), dx, self_test, order, narrow, periodic)
    return march.result(march.solution.times.copy())


def extension_velocities(
    phi: ArrayLike,
    speed: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    ext_mask: ArrayLike | None = None,
    narrow: float = 0.0,
    periodic: bool | Sequence[bool] = False,
) -> tuple[Floats, Floats]:
    """The signed distance, and `speed` carried from the zero contour of `phi` along its normals.

    Where `ext_mask` is not zero, `speed` is left out of the values on the contour, unless that
    leaves none. The other arguments are as for `distance`.
    """
    level = floats("phi", phi)
    values = _like(level, "speed", speed)
    dropped = None if ext_mask is None else _like(level, "ext_mask", ext_mask) != 0
    march = _March(level, None, dx, self_test, order, narrow, periodic)
    times, extend = march.solution.times, march.solution._native.extend_as_skfmm
    kept = values if dropped is None else np.where(dropped, np.nan, values)
    extended = extend(kept.reshape(times.shape))
    if dropped is not None and (bare := np.isnan(extended) & np.isfinite(times)).any():
        extended[bare] = extend(values.reshape(times.shape))[bare]
    return march.result(march.solution.signed_times()), march.result(extended)


class _March:
    """A solve from scikit-fmm's arguments, and the nodes that its results leave out."""

    def __init__(
        self,
        phi: Floats,
        speed: Floats | None,
        dx: ArrayLike,
        self_test: bool,
        order: int,
        narrow: float,
        periodic: bool | Sequence[bool],
    ) -> None:
        spacing, wraps = floats("dx", dx), np.asarray(periodic)
        if phi.ndim == 0 or sum(length > 1 for length in phi.shape) > 3:
            raise ValueError(f"phi must have one to three axes, not the shape {phi.shape}")
        if spacing.shape not in ((), (phi.ndim,)):
            raise ValueError("dx must be of length len(phi.shape)")
        if not (spacing > 0).all():
            raise ValueError("dx must be greater than zero")
        if operator.index(self_test) not in (0, 1):
            raise ValueError("self_test must be 0 or 1")
        if operator.index(order) not in (1, 2):
            raise ValueError("order must be 1 or 2")
        if not narrow >= 0:
            raise ValueError('parameter "narrow" must be greater than or equal to zero.')
        if wraps.shape != (phi.ndim,) and not (wraps.ndim == 0 and wraps.dtype == bool):
            raise ValueError('parameter "periodic" must be a bool, or one for each axis of phi')
        if phi.size == 0:
            raise ValueError(_NO_CONTOUR)

        # Axes of one node are dropped, and a line becomes a grid of one row.
        axes = [axis for axis, length in enumerate(phi.shape) if length > 1] or [0]
        rows = int(len(axes) == 1)
        self._shape, phi = phi.shape, phi.reshape([1] * rows + [phi.shape[axis] for axis in axes])
        spacing = np.broadcast_to(spacing, len(self._shape))[axes * (1 + rows)]
        wrapping = [False] * rows + np.broadcast_to(wraps != 0, len(self._shape))[axes].tolist()

        speed = None if speed is None else speed.reshape(phi.shape)
        walls = np.isnan(phi)
        if speed is not None:
            walls |= ~(speed >= np.finfo(float).eps)
        if walls.any():
            speed = np.where(walls, 0.0, 1.0 if speed is None else speed)

        limit, beside = None, None
        if 0 < narrow < np.inf:
            # The nodes beside the contour are kept whatever their time, which is at most a step's.
            beside = _beside_contour(np.where(walls, np.nan, phi), wrapping)
            slowest = 1.0 if speed is None else speed[beside].min(initial=np.inf)
            narrow *= 1 + 1e-14
            limit = max(narrow, 2 * spacing.max() / slowest)
        solver = Solver(
            speed,
            shape=phi.shape,
            spacing=spacing,
            periodic=wrapping,
            scheme="nodal" if order == 1 else "second-order",
            stencil=2 * phi.ndim,
        )
        try:
            self.solution = solver.solve(Source("skfmm", phi), max_time=limit)
        except ValueError as error:
            if "no zero contour" in str(error):
                raise ValueError(_NO_CONTOUR) from None
            raise
        times = self.solution.times
        self._missing = np.isinf(times) if beside is None else (times > narrow) & ~beside

    def result(self, values: Floats) -> Floats:
        """`values`, which it takes over, in the shape of phi and masked where there are none."""
        values, missing = values.reshape(self._shape), self._missing.reshape(self._shape)
        if not missing.any():
            return values
        values[missing] = 0.0
        return np.ma.MaskedArray(values, missing.copy())


def _like(phi: Floats, name: str, values: ArrayLike) -> Floats:
    """`values` without any mask, which scikit-fmm heeds on phi alone."""
    array = floats(name, np.asarray(values))
    if array.shape != phi.shape:
        raise ValueError(f"phi and {name} must have the same shape")
    return array


def _beside_contour(phi: Floats, periodic: Sequence[bool]) -> NDArray[np.bool_]:
    """The nodes where `phi` is zero, or has the other sign one step along an axis."""
    beside: NDArray[np.bool_] = phi == 0
    below, above = phi < 0, phi > 0
    for axis, wraps in enumerate(periodic):
        crossed = below & np.roll(above, 1, axis) | above & np.roll(below, 1, axis)
        np.moveaxis(crossed, axis, 0)[0] &= bool(wraps)
        beside |= crossed | np.roll(crossed, -1, axis)
    return beside
