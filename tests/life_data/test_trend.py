"""Laplace's test for a trend in an asset's failures. All data here is synthetic."""

import math

import numpy as np
import pandas as pd
import pytest

import standfast as sf
from standfast._fitting.trend import laplace_statistic

SHRINKING = np.array([900, 820, 700, 610, 400, 330, 210, 150, 90, 60, 45, 30.0])


def test_the_statistic_is_laplaces():
    *times, last = SHRINKING.cumsum()
    textbook = (np.mean(times) - last / 2) / (last * math.sqrt(1 / (12 * len(times))))
    assert laplace_statistic(np.zeros(12, int), SHRINKING) == pytest.approx(textbook)
    assert laplace_statistic(np.zeros(12, int), SHRINKING[::-1]) == pytest.approx(-textbook)
    assert laplace_statistic(np.repeat([0, 4], 12), np.append(SHRINKING, 9 * SHRINKING)) == pytest.approx(
        2**0.5 * textbook
    )


@pytest.mark.parametrize("shape", [0.5, 1, 3])
@pytest.mark.parametrize(("assets", "period"), [(1, 60), (300, 4)])
def test_assets_that_are_renewed_seldom_show_a_trend(shape, assets, period):
    random, alarms = np.random.default_rng(0), []
    for _ in range(400):
        lives = random.weibull(shape, (assets, 30 + 2 * period))
        seen = lives.cumsum(axis=1) < period
        alarms.append(abs(laplace_statistic(np.nonzero(seen)[0], lives[seen])) > 1.96)
    assert np.mean(alarms) < 0.075


@pytest.mark.parametrize(("lives", "way"), [(SHRINKING, "shorter"), (SHRINKING[::-1], "longer")])
@pytest.mark.parametrize(
    "keys", [{"meter": "reading"}, {"at": "down"}, {"start": "down", "end": "up", "between": True}], ids=str
)
def test_a_trend_warns(lives, way, keys):
    down = pd.Timestamp("2031-01-01") + pd.to_timedelta(lives.cumsum(), "h")
    frame = pd.DataFrame({"reading": lives.cumsum(), "down": down, "up": down + pd.Timedelta(hours=1)})
    with pytest.warns(UserWarning, match=f"get {way} \\(Laplace's test for a trend"):
        sf.read_life_data(frame, **keys)
    sf.read_life_data(frame, **keys, ignore=["reading", "down"])


def test_the_times_of_an_asset_are_tested_in_the_order_of_their_rows():
    lives = SHRINKING[[1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10]]
    frame = pd.DataFrame({"pump": ["A", "B"] * 12, "hours": lives.repeat(2)})
    with pytest.warns(UserWarning, match="get shorter"):
        sf.read_life_data(frame, "hours", asset="pump")
    sf.read_life_data(frame.sample(frac=1, random_state=0), "hours", asset="pump")
