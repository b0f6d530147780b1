"""The shape, text and conversions of results."""

import json
import pickle

import numpy as np
import pytest

from standfast import AccuracyWarning, Estimate, Exponential, GeneralParallel, RedundantSystem

PAIR = GeneralParallel(life=Exponential(rate=0.01), repair=Exponential(rate=0.1))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (15155.697749, 9e-5, "15155.69775 ± 9e-05"),
        (15155.697749, 1.24e-3, "15155.6977 ± 0.0013"),
        (93326731.4, 420, "93326700 ± 500"),
        (9.9999867e-13, 3e-19, "9.999987e-13 ± 3e-19"),
        (0, 3e-5, "0 ± 3e-05"),
        (1, 0, "1 ± 0"),
        (np.inf, 0, "inf ± 0"),
    ],
)
def test_the_repr_is_rounded_to_the_error(value, error, text):
    assert repr(Estimate(value, error, (value, value), "name")) == f"{text} (name)"


def test_a_number_converts():
    result = PAIR.mttf()
    assert float(result) == np.asarray(result) == result.value == pytest.approx(650)
    assert result.interval == (result.value - result.error, result.value + result.error)
    assert f"{result:.1f}" == "650.0"
    assert json.loads(json.dumps(result.to_dict()))["method"] == result.method == "transform"


def test_a_curve_has_the_shape_and_order_of_its_times():
    times = np.array([[300, 0, 10], [10, 1e4, 0]])
    result = PAIR.reliability(times)
    assert result.value.shape == result.error.shape == result.interval[0].shape == result.t.shape == (2, 3)
    np.testing.assert_allclose(result.value.ravel(), [PAIR.reliability(t).value for t in times.flat], atol=1e-9)
    assert np.all((result.interval[0] >= 0) & (result.interval[1] <= 1))
    assert isinstance(PAIR.reliability(10).value, float)
    assert PAIR.reliability([]).value.shape == (0,)
    with pytest.raises(TypeError, match="not one number"):
        float(result)


def test_states_are_on_a_last_axis_and_in_the_frame():
    result = RedundantSystem(units=2, life=PAIR.life, repair=PAIR.repair).state_probabilities([5, 0])
    assert result.value.shape == (2, 3)
    assert result.value[1].tolist() == [1, 0, 0]
    frame = result.to_frame()
    assert frame.columns.tolist() == ["t", "state", "value", "error", "low", "high"]
    assert frame.query("t == 5 and state == 1")["value"].item() == result.value[0, 1]


def test_results_survive_pickling():
    for result in (PAIR.mttf(), PAIR.unreliability([1, 2])):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_missed_tolerance_warns_at_the_caller_and_keeps_an_honest_error():
    with pytest.warns(AccuracyWarning, match="rtol=1e-16.*larger rtol") as caught:
        result = PAIR.mttf(rtol=1e-16)
    assert caught[0].filename == __file__
    assert abs(result.value - 650) <= result.error < 1e-9


def test_models_are_immutable_values():
    assert pickle.loads(pickle.dumps(PAIR)) == PAIR
    assert len({PAIR, GeneralParallel(life=Exponential(rate=0.01), repair=Exponential(rate=0.1))}) == 1
    with pytest.raises(AttributeError, match="immutable"):
        PAIR.life = Exponential(rate=1)
