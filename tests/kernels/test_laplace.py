"""invert_laplace against functions known in closed form."""

import cmath
import warnings

import numpy as np
import pytest
from scipy import special

from standfast import AccuracyWarning
from standfast.numerics import invert_laplace

TIMES = np.linspace(0.01, 10, 1000)

SMOOTH = {
    "double pole": (lambda s: 1 / (s + 1) ** 2, lambda t: t * np.exp(-t)),
    "diffusion": (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: special.erfc(0.5 / np.sqrt(t))),
    "singular": (lambda s: 1 / np.sqrt(s), lambda t: 1 / np.sqrt(np.pi * t)),
    "logarithm": (lambda s: -np.log(s) / s, lambda t: np.log(t) + np.euler_gamma),
    "sine": (lambda s: 1 / (s * s + 1), np.sin),
    "bessel": (lambda s: 1 / (np.sqrt(s + 1j) * np.sqrt(s - 1j)), special.j0),
    "steep": (lambda s: special.factorial(7) / s**8, lambda t: t**7),
}
KINKED = {
    "delay": (lambda s: np.exp(-s) / s / (s + 1), lambda t: np.where(t > 1, -np.expm1(1 - t), 0)),
    "step": (lambda s: np.exp(-2 * s) / s, lambda t: np.where(t >= 2, 1.0, 0)),
    "root": (lambda s: np.exp(-s) * special.gamma(1.5) / s**1.5, lambda t: np.sqrt(np.maximum(t - 1, 0))),
    "square wave": (lambda s: 1 / (s * (1 + np.exp(-s))), lambda t: 1 - np.floor(t) % 2),
}


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return invert_laplace(*arguments, **options)


@pytest.mark.parametrize("rtol", [1e-4, 1e-9])
@pytest.mark.parametrize("name", SMOOTH)
def test_smooth_functions_reach_the_tolerance_without_a_warning(name, rtol):
    transform, function = SMOOTH[name]
    result = invert_laplace(transform, TIMES, rtol=rtol)
    true = function(TIMES)
    assert np.all(np.abs(result.value - true) <= result.error + 4e-16 * np.abs(true))
    assert np.all(result.error <= rtol * np.maximum(np.abs(true), 0.05 * np.abs(true).max()))


@pytest.mark.parametrize("method", ["auto", "de_hoog", "euler"])
@pytest.mark.parametrize("name", KINKED)
def test_the_error_covers_delays_kinks_and_jumps(name, method):
    transform, function = KINKED[name]
    times = np.concatenate([TIMES[::7], [1 - 1e-3, 1, 1 + 1e-9, 1 + 1e-3, 2, 2.001]])
    result = quietly(transform, times, method)
    assert np.all(np.abs(result.value - function(times)) <= result.error)


def test_a_delay_is_accurate_away_from_its_kink_and_warns_on_it():
    transform, function = KINKED["delay"]
    times = np.array([0.5, 0.95, 1.05, 3, 10])
    np.testing.assert_allclose(invert_laplace(transform, times).value, function(times), atol=1e-9)
    with pytest.warns(AccuracyWarning, match="kink"):
        invert_laplace(transform, 1)


def test_talbot_is_exact_for_poles_and_honest_about_a_delay():
    transform, function = SMOOTH["double pole"]
    result = invert_laplace(transform, TIMES, "talbot")
    assert result.method == "talbot"
    np.testing.assert_allclose(result.value, function(TIMES), atol=1e-11)
    transform, function = KINKED["delay"]
    result = quietly(transform, [0.8, 1.2, 5], "talbot")
    assert np.all(np.abs(result.value - function(result.t)) <= result.error)
    with np.errstate(all="ignore"), pytest.raises(ValueError, match=r"talbot.*delay"):
        invert_laplace(transform, 0.01, "talbot")


def test_times_share_their_abscissae():
    sizes = []
    invert_laplace(lambda s: sizes.append(s.size) or 1 / (s + 1), TIMES)
    few = sum(sizes)
    sizes.clear()
    invert_laplace(lambda s: sizes.append(s.size) or 1 / (s + 1), np.linspace(0.01, 10, 100 * TIMES.size))
    assert sum(sizes) < 2 * few < 10 * TIMES.size


def test_time_zero_is_the_limit_from_the_right():
    assert invert_laplace(lambda s: 3 / (s + 1), [[1, 0], [0, 1]]).value[0, 1] == pytest.approx(3, rel=1e-15)
    assert invert_laplace(SMOOTH["double pole"][0], 0).value == pytest.approx(0, abs=1e-30)
    assert invert_laplace(SMOOTH["singular"][0], 0).value == np.inf


def test_growth_and_fast_oscillation_need_their_hints():
    assert invert_laplace(lambda s: 1 / (s - 2), 20, abscissa=2).value == pytest.approx(np.exp(40), rel=1e-9)
    assert invert_laplace(lambda s: s / (s * s + 1), 500, frequency=1).value == pytest.approx(np.cos(500), abs=1e-8)


def test_an_exception_in_the_transform_reaches_the_caller_intact():
    error = KeyError("mine")

    def transform(s):
        raise error

    with pytest.raises(KeyError) as caught:
        invert_laplace(transform, 1)
    assert caught.value is error


@pytest.mark.parametrize(
    ("arguments", "options", "kind", "message"),
    [
        ((lambda s: 1 / s, -1), {}, ValueError, "t must be"),
        ((lambda s: 1 / s, np.nan), {}, ValueError, "t must be"),
        ((lambda s: 1 / s, 1, "stehfest"), {}, ValueError, "method must be"),
        ((lambda s: 1 / s, 1), {"rtol": 0}, ValueError, "rtol must be"),
        ((lambda s: s * np.nan, 1), {}, ValueError, "not finite"),
        ((lambda s: s[:2], 1), {}, ValueError, "one value per point"),
        ((3, 1), {}, TypeError, "transform must be callable"),
    ],
)
def test_bad_input_is_named(arguments, options, kind, message):
    with pytest.raises(kind, match=message):
        invert_laplace(*arguments, **options)


@pytest.mark.parametrize("method", ["auto", "de_hoog", "euler", "talbot"])
@pytest.mark.parametrize(
    ("transform", "t", "abscissa"),
    [
        (lambda s: 1 / (s - 1), 10, 0),
        (lambda s: 1 / (s - 1), [0.1, 300], 0),
        (lambda s: 1 / (s * (s - 1)), 1e6, 0),
        (lambda s: 1 / ((s - 1) ** 2 + 25), 400, 0),
        (lambda s: 1 / (s + 1) + 1e-3 / (s - 3), 20, 1),
        (lambda s: 1 / np.sqrt(s**3 + 2), 2, 1.26),
        (lambda s: 1 / np.sqrt(s - 2), 30, 0),
    ],
)
def test_a_singularity_to_the_right_of_the_line_is_refused(transform, t, abscissa, method):
    with pytest.raises(ValueError, match="singularity to the right"):
        invert_laplace(transform, t, abscissa=abscissa, method=method)


@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
@pytest.mark.parametrize("t", [0.3, 0.6, 1, 1.5, 2, 3, 4, 6])
def test_growth_that_was_not_declared_is_in_the_error(t):
    with np.errstate(all="ignore"):  # an abscissa may fall on the pole
        found = invert_laplace(lambda s: 1 / (s - 1), t)
    assert abs(found.value - np.exp(t)) <= found.error


@pytest.mark.parametrize(
    "transform",
    [
        lambda s: cmath.exp(-cmath.log(s + 1)),
        lambda s: 1 / (s + 1) if abs(s) > 0 else 1,
        lambda s: np.prod(1 / np.add(s, 1)),
        lambda s: s**5 / (s**6 + s**5),  # overflows on the way to the limit at time 0
    ],
)
def test_a_function_of_one_number_will_do(transform):
    np.testing.assert_allclose(invert_laplace(transform, [0, 1, 2]).value, np.exp([0, -1, -2]), rtol=1e-8)


@pytest.mark.parametrize(
    ("transform", "kind", "message"),
    [
        (lambda s: cmath.exp(s) * {}["rate"], KeyError, "rate"),
        (lambda s: cmath.exp(s) * float("mine"), ValueError, "mine"),
        (lambda s: s.size * float("mine"), ValueError, "mine"),
        (lambda s: cmath.exp(-s) / 0, ZeroDivisionError, "by zero"),
        (lambda s: None, TypeError, "transform must return"),
    ],
)
def test_trying_single_numbers_hides_no_mistake(transform, kind, message):
    with pytest.raises(kind, match=message):
        invert_laplace(transform, [1, 2])


@pytest.mark.parametrize("module", [np, cmath])
def test_a_time_that_overflows_leaves_the_others(module):
    def transform(s):
        return 1 / (s * module.cosh(module.sqrt(s)))

    with pytest.warns(AccuracyWarning, match=r"t = 1e-07.* nan at 1 of the 4 times"):
        result = invert_laplace(transform, [[2, 1e-7], [1, 2]])
    assert (np.isnan(result.value[0, 1]), result.error[0, 1]) == (True, np.inf)
    np.testing.assert_allclose(result.value[1], invert_laplace(transform, [1, 2]).value, rtol=1e-8)


@pytest.mark.parametrize("frequency", [0, 1])
@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda s: 1 / (s * s + 1), np.sin),
        (lambda s: 1 / s + 1e-3 / ((s + 0.03) ** 2 + 1), lambda t: 1 + 1e-3 * np.exp(-0.03 * t) * np.sin(t)),
    ],
)
def test_the_error_covers_the_rounding_that_a_resonance_magnifies(transform, function, frequency):
    for time in np.linspace(20, 40, 41):
        found = invert_laplace(transform, time, frequency=frequency)
        assert abs(found.value - function(time)) <= found.error


def test_a_faint_pole_to_the_right_is_noticed():
    with pytest.raises(ValueError, match="singularity to the right"):
        invert_laplace(lambda s: 1 / (s + 1) + 1e-6 / (s - 3), 10)
