"""Results as numbers and as arrays."""

import itertools
import math
import operator
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import standfast as sf

PLANT = sf.RedundantSystem(units=2, life=sf.Exponential(mean=100), repair=sf.Exponential(mean=10))
MTTF, CURVE, STATES = PLANT.mttf(), PLANT.reliability([10, 20, 30]), PLANT.state_probabilities([10, 20])
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def number(value, error=0.0, method="given"):
    return sf.Estimate(value, error, (value - error, value + error), method)


def outcomes(x):
    return [Fraction(x.value) + Fraction(x.error) * Fraction(step, 2) for step in range(-2, 3)]


def holds(result, true):
    low, high = result.interval
    return low <= true <= high and abs(true - Fraction(result.value)) <= result.error


NUMBERS = [number(*pair) for pair in [(0.1, 0), (1.0, 1e-20), (-3.0, 0.5), (0.25, 1), (0.5, 0.5), (1e-150, 1e-170)]]


@pytest.mark.parametrize("operation", OPERATIONS)
def test_every_outcome_is_within_the_error_in_exact_arithmetic(operation):
    for x, y in itertools.product(NUMBERS, repeat=2):
        result = operation(x, y)
        assert result.value == operation(x.value, y.value)
        assert all(holds(result, operation(a, b)) for a in outcomes(x) for b in outcomes(y) if b), (x, y)


def test_powers_and_signs_hold_every_outcome():
    for x in NUMBERS:
        for function in (abs, operator.neg, *(lambda x, n=n: x**n for n in (-2, -1, 0, 1, 2, 3))):
            assert all(holds(function(x), function(a)) for a in outcomes(x) if a), x
    assert (number(0.25, 1) ** 2).interval[0] == abs(number(0.25, 1)).interval[0] == 0
    assert (number(0.25, 0.75) ** 0.5).interval == pytest.approx((0, 1))
    assert (2 ** number(3, 1)).interval == pytest.approx((4, 16))


def test_a_lopsided_interval_stays_so_and_methods_are_joined():
    never_seen = sf.Estimate(0.0, 0.25, (0.0, 0.25), "monte_carlo")
    assert (1 - never_seen).interval == (0.75, 1)
    assert (8 * never_seen).error == pytest.approx(2)
    assert (never_seen + number(1, method="renewal+monte_carlo")).method == "monte_carlo+renewal"
    assert (1 - number(1e-20)).error >= 1e-20
    assert holds(number(1.0) - Fraction(10**20 + 1, 10**20), Fraction(-1, 10**20))


def test_infinities_and_divisors_near_zero():
    assert (1 / number(1, 2)).interval == (-np.inf, np.inf)
    assert (1 / number(1, 1)).interval == pytest.approx((0.5, np.inf))
    assert (repr(2 * number(np.inf) + 1), repr(1 / number(np.inf))) == ("inf ± 0 (given)", "0 ± 0 (given)")
    for lost in (lambda: number(np.inf) - np.inf, lambda: 0 * number(np.inf), lambda: MTTF / 0, lambda: (-MTTF) ** 0.5):
        with pytest.warns(RuntimeWarning, match="has no finite value"):
            assert lost().error == np.inf


def test_complex_values_carry_their_errors():
    u = sf.numerics.solve_fredholm(lambda x, y: 1j * x * y, lambda x: x, (0, 1))([0.5, 1])[1]
    true = 1 / (1 - 1j / 3)
    for function in (abs, lambda z: 1 - z, lambda z: z * z, lambda z: 2j / z, lambda z: z**1.5):
        assert abs(complex(function(u)) - function(true)) <= function(u).error < 1e-6


def test_comparisons_and_rounding_use_the_value():
    assert (MTTF > 600, MTTF <= 600, max(MTTF, 2 * MTTF).value) == (True, False, 2 * MTTF.value)
    assert (round(MTTF), round(CURVE[0], 2), int(number(2.9)), round(CURVE, 1)[0]) == (650, 0.99, 2, 1)
    assert CURVE[CURVE[0] > CURVE].t.tolist() == [20, 30]
    with pytest.raises(TypeError, match="unsupported operand"):
        MTTF + "1"


def test_parts_and_formulas_of_a_curve_keep_their_times():
    assert [(point.t, point.error) for point in CURVE] == list(zip(CURVE.t, CURVE.error, strict=True))
    derived = pickle.loads(pickle.dumps(100 * (1 - CURVE[1:])))
    assert (len(derived), derived.to_frame()["t"].tolist()) == (2, [20, 30])
    assert derived.plot().get_ylabel() == "100 * (1 - reliability)"
    assert (CURVE / CURVE[0] * [1, 2, 3]).t.tolist() == [10, 20, 30]
    assert type(CURVE[1:] - CURVE[:-1]) is sf.Estimate
    assert PLANT.interval_reliability(10, [5, 6])[1].to_dict()["duration"] == 6


def test_states_keep_their_numbers():
    assert (STATES[1].t, STATES[:, 2].t.tolist(), STATES[1, 2].value) == (20, [10, 20], STATES.value[1, 2])
    assert (2 * STATES[:, 1:]).to_frame()[["t", "state"]].values.tolist() == [[10, 1], [10, 2], [20, 1], [20, 2]]
    assert [line.get_label() for line in STATES[..., 1:].plot().lines] == ["state 1", "state 2"]
    assert holds(sum(PLANT.steady_state_probabilities()), 1)


def test_results_are_still_objects_to_python_and_values_to_numpy():
    assert len({MTTF, PLANT.mttf(), MTTF}) == 2
    assert CURVE in [STATES, CURVE]
    assert all([PLANT.unreliability(0), PLANT.reliability([])])
    for other, operation in itertools.product((np.ones(3), np.float64(2), pd.Series([1, 2, 3])), OPERATIONS):
        assert type(operation(other, MTTF)) is type(operation(MTTF, other)) is type(other * 1.0)
    assert np.array([MTTF, MTTF]).tolist() == [MTTF.value] * 2
    assert not np.iterable(MTTF)
    assert pd.DataFrame({"t": CURVE.t, "mttf": MTTF})["mttf"][2] is MTTF
    assert pytest.approx([MTTF]) == [MTTF]
    assert pytest.approx(CURVE) == CURVE.value


def test_whole_parts_are_those_of_the_value():
    hours = sf.Estimate(50.5, 0.1, (50.4, 50.6), "exact")
    assert (hours // 24, hours % 24, math.trunc(hours)) == (2, 2.5, 50)
