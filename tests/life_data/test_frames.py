"""Logs in pandas DataFrames. All data here is synthetic."""

import math

import pandas as pd
import pytest

import standfast as sf

STAMPS = pd.to_datetime(["2031-03-29 00:00", "2031-03-31 00:00", "2031-03-31 06:00"])


def lives(frame, *names, **keys):
    data = sf.read_life_data(frame, *names, **keys)
    return list(zip(data.after.tolist(), data.by.tolist(), strict=True))


@pytest.mark.parametrize(
    "times",
    [[1.125, 2.0], pd.array([1.125, 2], "Float32"), ["1.125", " 2.0"], pd.to_timedelta([1.125, 2], "h")],
    ids=["float", "nullable", "text", "timedelta"],
)
@pytest.mark.parametrize("status", [[True, False], [1.0, 0.0], pd.Categorical(["failed", "running"])])
def test_columns_of_any_type(times, status):
    assert lives(pd.DataFrame({"T": times, "f": status}), "t", "f") == [(1.125, 1.125), (2, math.inf)]


@pytest.mark.parametrize(
    ("stamps", "first"), [(STAMPS, 48), (STAMPS.astype(object), 48), (STAMPS.tz_localize("Europe/Berlin"), 47)]
)
def test_timestamps_keep_their_zone(stamps, first):
    frame = pd.DataFrame({"pump": 7, "on": stamps})
    for indexed in (frame, frame.set_index("on"), frame.set_index(["pump", "on"], drop=False)):
        assert lives(indexed, asset="pump", at="on") == [(first, first), (6, 6)]


def test_missing_values_are_empty_cells():
    frame = pd.DataFrame({"down": STAMPS[:2], "up": [STAMPS[1], pd.NaT]})
    assert lives(frame, start="down", end="up", as_of=STAMPS[2]) == [(48, 48), (6, math.inf)]
    with pytest.raises(ValueError, match=r"DataFrame \(lines as in iloc\): line 1: 'hours' is empty"):
        lives(pd.DataFrame({"hours": [4, None]}, index=[7, 9]))


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (pd.DataFrame({"t": []}), {}, "no rows"),
        (pd.DataFrame({"t": [None], "u": [None]}), {"time": "t"}, "no rows"),
        (pd.DataFrame({"t": [1], "u": [2]}), {}, "say which column"),
        (pd.DataFrame([[1, 2]], columns=["t", "t"]), {"time": "t"}, "2 columns are named"),
        (pd.DataFrame({"t": [1]}), {"sheet": "x"}, "sheet is for a file"),
    ],
)
def test_frames_that_cannot_be_read(frame, keys, message):
    with pytest.raises(ValueError, match=message):
        lives(frame, **keys)


def test_what_is_neither_a_path_nor_a_frame_is_named():
    with pytest.raises(TypeError, match=r"^path must be that of a file, or a pandas DataFrame, got a Series$"):
        lives(pd.Series([4.0, 5.0]))
