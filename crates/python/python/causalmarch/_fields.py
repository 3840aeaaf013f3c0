"""The keywords that hold an array on the grid, and the shape that they show."""

from collections.abc import Mapping
from typing import Any

import numpy as np

# The number of axes that each field has beyond the grid's. A metric may have one more.
FIELDS = {
    "speed": 0,
    "slowness": 0,
    "elevation": 0,
    "mask": 0,
    "angle": 0,
    "drift": 1,
    "one_form": 1,
    "metric": 1,
}


def shown_shape(fields: Mapping[str, Any]) -> tuple[int, ...] | None:
    """The grid's shape, unless every field is one value for all nodes."""
    for name, extra in FIELDS.items():
        shape: tuple[int, ...] = np.shape(fields.get(name, 0))
        if name == "metric" and len(shape) != 3 and shape[-2:] in ((2, 2), (3, 3)):
            extra = 2
        if len(shape) > extra:
            return shape[: len(shape) - extra]
    return None
