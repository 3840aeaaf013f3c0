"""The drop-in against scikit-fmm as a black box, and both against exact solutions."""

import inspect

import numpy as np
import pytest
import skfmm as theirs

from causalmarch import skfmm as ours

SHAPES = [(90,), (41, 53), (21, 23, 25)]
FUNCTIONS = ["distance", "travel_time", "extension_velocities"]


def waves(rng, shape):
    """A random smooth periodic field within [-1, 1]."""
    x = np.stack(np.meshgrid(*[np.arange(n) / n for n in shape], indexing="ij"), axis=-1)
    modes = rng.choice([-2, -1, 1, 2], (4, len(shape)))
    return np.sin(2 * np.pi * (x @ modes.T + rng.random(4))).mean(axis=-1)


def both(name, phi, speed, **options):
    arrays = (phi,) if name == "distance" else (phi, speed)
    results = [getattr(module, name)(*arrays, **options) for module in (ours, theirs)]
    return zip(*results, strict=True) if name == "extension_velocities" else [results]


def assert_same(found, expected):
    assert type(found) is type(expected)
    np.testing.assert_array_equal(np.ma.getmaskarray(found), np.ma.getmaskarray(expected))
    np.testing.assert_allclose(np.ma.getdata(found), np.ma.getdata(expected), rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_signatures(name):
    def parameters(module):
        found = inspect.signature(getattr(module, name)).parameters.values()
        return [(each.name, each.default, each.kind) for each in found]

    assert parameters(ours) == parameters(theirs)


def variant(case, rng, shape):
    """A random level set and speed, and the options of a case."""
    phi, speed = waves(rng, shape) - 0.1, 1.5 + 0.5 * waves(rng, shape)
    mask = rng.random(shape) < 0.1
    options = {"order": 1, "dx": 0.3}
    if case in ("masked", "all"):
        # On a periodic axis scikit-fmm finds crossings under the mask, but none in zeros.
        phi = np.ma.array(np.where(mask, 0, phi) if case == "all" else phi, mask=mask)
    if case in ("narrow", "thin", "all"):
        options["narrow"] = 0.05 if case == "thin" else 0.7
    if case in ("periodic", "all"):
        options["periodic"] = True if case == "all" else [True, False, True][: phi.ndim]
    return phi, speed, options


CASES = ["plain", "masked", "narrow", "thin", "periodic", "all"]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_first_order_matches(name, shape, case):
    for seed in range(4):
        phi, speed, options = variant(case, np.random.default_rng(seed), shape)
        for pair in both(name, phi, speed, **options):
            assert_same(*pair)


def neighbours(times):
    """For each axis, the times one node back and one ahead."""
    padded, inner = np.pad(times, 1, constant_values=np.inf), (slice(1, -1),) * times.ndim
    return np.array(
        [[np.roll(padded, by, axis)[inner] for by in (1, -1)] for axis in range(times.ndim)]
    )


@pytest.mark.parametrize("case", ["rough", "unequal"])
@pytest.mark.parametrize("shape", SHAPES[1:], ids=str)
def test_the_upwind_scheme_holds_on_rough_speeds_and_unequal_spacing(shape, case):
    rng = np.random.default_rng(0)
    phi, speed, dx = waves(rng, shape) - 0.1, np.ones(shape), np.ones(len(shape))
    if case == "rough":
        speed = rng.uniform(0.1, 1, shape)
    else:
        dx[0] = 3
    [(found, expected)] = both("travel_time", phi, speed, order=1, dx=dx)
    starts = ~theirs.travel_time(phi, speed, order=1, dx=dx, narrow=1e-12).mask

    def is_upwind(times):
        rises = np.maximum(times - neighbours(times).min(axis=1), 0)
        return abs(speed * np.linalg.norm(rises.T / dx, axis=-1).T - 1) < 1e-9

    assert_same(found[starts], expected[starts])
    assert (starts | is_upwind(found)).all()
    assert not (starts | is_upwind(expected)).all()


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_an_ext_mask_on_one_side_matches(shape):
    for seed in range(4):
        phi, speed, options = variant("plain", np.random.default_rng(seed), shape)
        options["ext_mask"] = phi < 0 if seed % 2 else phi > 0
        for pair in both("extension_velocities", phi, speed, **options):
            assert_same(*pair)


def test_second_order_extensions_come_from_the_nearer_contour():
    extended = ours.extension_velocities([-1, 3, 3, 3, 1, -3], [1, 1, 0, 0, 2, 2])[1]
    assert_same(extended, np.array([1.0, 1, 1, 2, 2, 2]))


def test_an_ext_mask_on_both_sides_leaves_no_gap():
    extended = ours.extension_velocities([-1, -1, 1, 1], [1, 2, 3, 4], ext_mask=[0, 1, 1, 0])[1]
    assert_same(extended, np.full(4, 2.5))


@pytest.mark.parametrize("case", CASES)
def test_second_order_masks_the_same_nodes(case):
    phi, speed, options = variant(case, np.random.default_rng(0), SHAPES[1])
    [(found, expected)] = both("travel_time", phi, speed, **options | {"order": 2})
    differ = np.ma.getmaskarray(found) != np.ma.getmaskarray(expected)
    # A node at the edge of the band may fall on either side of it.
    kept = np.maximum(np.ma.getdata(found), np.ma.getdata(expected))[differ]
    assert (abs(kept - options.get("narrow", np.inf)) < options["dx"] / 2).all()


def test_the_layout_does_not_matter():
    phi = waves(np.random.default_rng(0), SHAPES[1])
    assert_same(ours.distance(np.asfortranarray(phi)), ours.distance(phi))


STEP, RAMP = [-1, -1, 1, 1, 1], [1, 2, 3, 4, 5]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("name", "phi", "speed"),
    [
        ("distance", STEP, None),
        ("distance", [1, 0, 1, 1], None),
        ("distance", [0, 0, 0], None),
        ("distance", [[[STEP]]], None),
        ("distance", np.ma.array(STEP), None),
        ("distance", np.array([STEP, STEP], dtype=np.float32), None),
        ("travel_time", STEP, [2, 2, 2, 0, 2]),
        ("travel_time", STEP, [2, 2, 2, -1, 2]),
        ("travel_time", STEP, np.ma.array([2] * 5, mask=[0, 0, 0, 1, 0])),
        ("extension_velocities", [-1, -1, 3, 3, 3], RAMP),
        ("extension_velocities", [-1, 0, 1, 1, 1], RAMP),
    ],
)
def test_small_cases_match(name, phi, speed, order):
    for pair in both(name, phi, speed, order=order):
        assert_same(*pair)


@pytest.mark.parametrize(
    "change",
    [
        {"phi": [1] * 5},
        {"phi": 1.0},
        {"phi": "text"},
        {"phi": np.array(STEP) + 0j},
        {"phi": np.ma.array(STEP, mask=[0, 0, 1, 0, 0])},
        {"phi": [], "speed": []},
        {"speed": 1.0},
        {"speed": None},
        {"speed": [1, 2]},
        {"speed": [0] * 5},
        {"dx": 0},
        {"dx": [1, 1]},
        {"dx": [[1]]},
        {"order": 3},
        {"order": 1.0},
        {"self_test": 2},
        {"narrow": -1},
        {"periodic": [True, False]},
        {"periodic": None},
    ],
    ids=str,
)
def test_errors_match(change):
    arguments = {"phi": STEP, "speed": RAMP} | change
    with pytest.raises((ValueError, TypeError)) as expected:
        theirs.travel_time(**arguments)
    with pytest.raises(expected.type) as found:
        ours.travel_time(**arguments)
    if "contour" in str(expected.value):
        assert str(found.value) == str(expected.value)


@pytest.mark.parametrize(
    ("phi", "words"),
    [([-1, 1, np.inf], "finite"), (np.arange(16).reshape(2, 2, 2, 2) - 3, "three")],
)
def test_what_only_we_refuse(phi, words):
    with pytest.raises(ValueError, match=words):
        ours.distance(phi)


def ball(shape):
    """The spacing, the coordinates and the radius on [-1, 1] along each axis."""
    x = np.meshgrid(*[np.linspace(-1, 1, n) - 0.013 for n in shape], indexing="ij")
    return [2 / (n - 1) for n in shape], x, np.sqrt(sum(each**2 for each in x))


@pytest.mark.parametrize(
    ("shape", "order"),
    [((101, 101), 2), ((61, 141), 2), ((31, 31, 31), 2), ((61, 141), 1), ((21, 31, 45), 1)],
    ids=str,
)
@pytest.mark.parametrize("case", ["distance", "smooth", "rough", "extension"])
def test_mean_error_on_exact_solutions_is_no_larger(case, shape, order, request):
    if (len(shape), order) == (3, 1) and case in ("distance", "smooth"):
        reason = "scikit-fmm's departures are early, which offsets 1% of the scheme's lateness"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    dx, x, r = ball(shape)

    def error(module):
        options = {"dx": dx, "order": order}
        if case == "distance":
            return module.distance(r**2 - 0.25, **options) - (r - 0.5)
        if case == "smooth":
            return module.travel_time(r - 0.5, 1 + r, **options) - abs(np.log((1 + r) / 1.5))
        if case == "rough":
            exact = np.where(r < 0.7, abs(r - 0.5), 0.2 + (r - 0.7) / 4)
            return module.travel_time(r - 0.5, np.where(r < 0.7, 1, 4), **options) - exact
        return (module.extension_velocities(r - 0.5, x[0], **options)[1] - 0.5 * x[0] / r)[r > 0.2]

    found, expected = abs(error(ours)), abs(error(theirs))
    assert found.mean() <= expected.mean() + 1e-12
