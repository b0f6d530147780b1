"""The messages of maintained plants, and their copies."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import standfast as sf

PLANT = sf.load_model(Path(__file__).with_name("model_files") / "maintained.toml")


def pair(structure=None, **settings):
    pump = sf.Unit(life=sf.Uniform(low=0, high=90), repair=sf.Exponential(mean=9), **settings)
    return sf.BlockDiagram(structure or sf.Parallel("a", "b"), {"a": pump, "b": pump})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"spares": "rotor"}, "stock 'rotor'"),
        ({"crew": "fitters"}, "trade 'fitters'"),
        ({"age": 95}, "age.*95"),
        ({"structure": sf.Series(sf.Standby(1, "a", "b"), sf.Standby(1, "b", "a"))}, "block '[ab]'.*Standby"),
    ],
)
def test_a_mistake_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        pair(**settings)


def test_warnings():
    with pytest.warns(UserWarning, match="'a' and 'b' fall together"):
        pair(preventive=sf.Preventive(interval=20, duration=sf.Deterministic(value=1)))
    with pytest.warns(UserWarning, match="start_success.*no effect"):
        pair(start_success=0.9)


def test_pickles_and_history():
    assert pickle.loads(pickle.dumps(PLANT)) == PLANT
    assert {"planned work", "waiting for a part"} <= set(sf.plot_history(PLANT, 5000).get_legend_handles_labels()[1])


@pytest.mark.parametrize("measure", ["cost_rate", "mean_up_time"])
def test_an_executor_gives_the_same_bits(measure):
    with ThreadPoolExecutor(2) as pool:
        first, second = (getattr(PLANT, measure)(method=sf.MonteCarlo(runs=300, executor=e)) for e in (None, pool))
    assert (first.value, first.error) == (second.value, second.error)
