"""solve_fredholm on equations made from a known solution."""

import pickle

import numpy as np
import pytest
from scipy import special

from standfast import AccuracyWarning
from standfast.numerics import solve_fredholm

xlogx = lambda x: special.xlogy(x, x)  # noqa: E731

# kernel, forcing, interval, solution
EQUATIONS = {
    "smooth": (lambda x, y: np.exp(x * y), lambda x: np.exp(x) - np.expm1(x + 1) / (x + 1), (0, 1), np.exp),
    "complex": (
        lambda x, y: 1j * np.exp(9j * (x - y)),
        lambda x: np.exp(9j * x),
        (-1, 2),
        lambda x: np.exp(9j * x) / (1 - 3j),
    ),
    "narrow": (
        lambda x, y: 500 * np.exp(-2000 * abs(x - y)),
        lambda x: 0.5 + (np.exp(-2000 * x) + np.exp(2000 * (x - 1))) / 4,
        (0, 1),
        np.ones_like,
    ),
    "kink on the diagonal": (lambda x, y: np.minimum(x, y), lambda x: 1, (0, 1), lambda x: np.cos(1 - x) / np.cos(1)),
    "jump on the diagonal": (lambda x, y: 2.0 * (y < x), lambda x: 1, (0, 2), lambda x: np.exp(2 * x)),
    "jump off the diagonal": (
        lambda x, y: 1.0 * (y < x - 0.6),
        lambda x: 1,
        (0, 1),
        lambda x: 1 + np.maximum(x - 0.6, 0),
    ),
    "logarithm": (lambda x, y: np.log(abs(x - y)), lambda x: 2 - xlogx(x) - xlogx(1 - x), (0, 1), np.ones_like),
    "Abel": (
        lambda x, y: -1.0 * (y < x) / np.sqrt(abs(x - y)),
        lambda x: 1,
        (0, 1),
        lambda x: special.erfcx(np.sqrt(np.pi * x)),
    ),
    "two-sided pole": (
        lambda x, y: 0.1 * abs(x - y) ** -0.5,
        lambda x: 1 - 0.2 * (np.sqrt(x) + np.sqrt(1 - x)),
        (0, 1),
        np.ones_like,
    ),
    "strong pole": (
        lambda x, y: -0.1 * abs(x - y) ** -0.8,
        lambda x: 1 + ((x - 1) ** 0.2 + (2 - x) ** 0.2) / 2,
        (1, 2),
        np.ones_like,
    ),
    "pole at an end": (lambda x, y: x / np.sqrt(1 - y) / 4, lambda x: x, (0, 1), lambda x: 1.5 * x),
    "singular solution": (lambda x, y: 0.5, lambda x: np.sqrt(x), (0, 1), lambda x: np.sqrt(x) + 2 / 3),
    "jump in the forcing": (lambda x, y: 0.5, lambda x: 1.0 * (x > 0.3), (0, 1), lambda x: 0.7 + (x > 0.3)),
    "half line": (lambda x, y: np.exp(-x - y), lambda x: 1, (0, np.inf), lambda x: 1 + 2 * np.exp(-x)),
    "Wiener-Hopf": (
        lambda x, y: 0.375 * np.exp(-abs(x - y)),
        lambda x: np.exp(-x) * 0.75,
        (0, np.inf),
        lambda x: np.exp(-x / 2),
    ),
    "slow tail": (lambda x, y: (1 + y) ** -1.5 / 4, lambda x: 1, (0, np.inf), lambda x: 2 + 0 * x),
    "slow scale": (
        lambda x, y: np.exp(-(x + y) / 1e6) / 1e6,
        lambda x: 1,
        (0, np.inf),
        lambda x: 1 + 2 * np.exp(-x / 1e6),
    ),
    "only the solution decays": (
        lambda x, y: np.exp(-x) / 2,
        lambda x: np.exp(-x),
        (0, np.inf),
        lambda x: 2 * np.exp(-x),
    ),
    "growing solution": (lambda x, y: x * np.exp(-y) / 2, lambda x: x, (0, np.inf), lambda x: 2 * x),
    "left half line": (lambda x, y: np.exp(x + y), lambda x: 1, (-np.inf, 0), lambda x: 1 + 2 * np.exp(x)),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_known_solutions(name):
    kernel, forcing, interval, truth = EQUATIONS[name]
    solution = solve_fredholm(kernel, forcing, interval)
    low, high = np.clip(interval, -30, 30)
    for found in (solution, solution(low + (high - low) * np.array([0, 1e-7, 0.3, 0.31, 0.5, 0.9, 1]))):
        exact = truth(found.t)
        assert np.all(np.abs(found.value - exact) <= found.error + 1e-15 * np.abs(exact))
        np.testing.assert_allclose(found.value, exact, rtol=1e-8, atol=1e-10)


def test_a_pole_inside_needs_its_breakpoint():
    kernel, exact = (lambda x, y: abs(y - 0.3) ** -0.75 / 10), 1 / (1 - 0.4 * (0.3**0.25 + 0.7**0.25))
    assert float(solve_fredholm(kernel, np.ones_like, (0, 1), breakpoints=[0.3])(0.5)) == pytest.approx(exact, rel=1e-9)
    with pytest.warns(AccuracyWarning, match="breakpoints"), np.errstate(divide="ignore"):
        found = solve_fredholm(kernel, np.ones_like, (0, 1))
    assert np.all(np.abs(found.value - exact) <= found.error)


def test_a_nearly_singular_equation_has_a_large_error():
    with pytest.warns(AccuracyWarning, match="nearly singular"):
        found = solve_fredholm(lambda x, y: 1 - 2.0**-33, np.ones_like, (0, 1))
    assert np.all(np.abs(found.value - 2.0**33) <= found.error)


@pytest.mark.parametrize(
    ("kernel", "forcing", "interval", "message"),
    [
        (lambda x, y: 1, np.ones_like, (0, 1), "singular"),
        (lambda x, y: 1.5 * x * y, np.ones_like, (-1, 1), "singular"),
        (lambda x, y: np.pi**2 / 4 * np.minimum(x, y), np.exp, (0, 1), "singular"),
        (lambda x, y: 1 / abs(x - y), np.ones_like, (0, 1), "must be integrable"),
        (lambda x, y: x * np.nan, np.ones_like, (0, 1), "kernel at x"),
        (np.multiply, lambda x: x * np.nan, (0, 1), "forcing at x"),
        (np.multiply, np.exp, (1, 0), "interval"),
        (np.multiply, np.exp, (0, np.nan), "interval"),
        (np.multiply, np.exp, (-np.inf, np.inf), "interval"),
        (np.multiply, np.exp, (0, 1, 2), "interval"),
    ],
)
def test_refusals(kernel, forcing, interval, message):
    with pytest.raises(ValueError, match=message):
        solve_fredholm(kernel, forcing, interval)


def test_results_keep_shapes_and_survive_pickling():
    solution = pickle.loads(pickle.dumps(solve_fredholm(np.multiply, np.positive, (0, 1))))
    assert solution([[0.2, 0.4]]).value.shape == (1, 2)
    assert float(solution(1)) == pytest.approx(1.5)
    with pytest.raises(ValueError, match="x must be from 0 to 1"):
        solution(2)
    found = solve_fredholm(lambda x, y: 1j, np.ones_like, (0, 1))(0.5)
    assert complex(found) == pytest.approx(0.5 + 0.5j)
    assert "0.5+0.5j" in repr(found)


def test_an_exception_in_the_kernel_reaches_the_caller():
    def kernel(x, y):
        if x.size > 10:
            raise KeyError("mine")
        return x

    with pytest.raises(KeyError, match="mine"):
        solve_fredholm(kernel, np.exp, (0, 1))
