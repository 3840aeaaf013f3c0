"""Lane-level routing: when to change lanes, and how urgently.

The models come from Gaspard and Vladimirsky, *Monotone Causality in Opportunistically Stochastic
Shortest Path Problems*, which states that they are subject to provisional US patents 10471-01-US
and 10471-02-US.
"""

import os
from dataclasses import dataclass

from . import _native

__all__ = ["Plan", "Saving", "Step", "solve"]


@dataclass(frozen=True)
class Step:
    """What a plan does at one node."""

    to: str
    change: str | None
    """``"left"``, ``"right"``, or `None` to stay in the lane."""
    urgency: float
    """The probability that the lane change succeeds."""
    otherwise: str | None
    """Where a failed lane change leads."""


@dataclass(frozen=True)
class Saving:
    """Statistics over the nodes of the percentage saved against the deterministic plan."""

    median: float
    mean: float
    max: float


@dataclass(frozen=True)
class Plan:
    """The least expected cost and the best step at each place, named ``ROAD:LANE@DISTANCE``."""

    delta: float | None
    values: dict[str, float]
    policy: dict[str, Step | None]
    saving_percent: Saving | None


def solve(file: str | os.PathLike[str] | None = None, *, text: str | None = None) -> Plan:
    """The best plan for the road network in a TOML `file`, or in the `text` of one."""
    if file is not None and text is None:
        text = _native.read_text(os.fspath(file))
    elif file is not None or text is None:
        raise ValueError("give either a file or its text")
    delta, places, values, steps, saving = _native.solve_lanes(text)
    policy = [step and Step(*step) for step in steps]
    return Plan(
        delta, dict(zip(places, values)), dict(zip(places, policy)), saving and Saving(*saving)
    )
