"""Voted groups against formulas, in studies and in reports."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import standfast as sf
from standfast._command import main

AT_ONCE = sf.Deterministic(value=0)
VALVES = sf.SafetyGroup(
    2, 1, 2e-6, 1000, AT_ONCE, 0, 0.1, 0, 0.9, overhaul_interval=4000, partial_interval=250, partial_coverage=0.5
)
SENSOR = sf.SafetyGroup(1, 1, 1e-7, 1000, AT_ONCE)
TRIP = sf.BlockDiagram(sf.Series("sensor", "valves"), {"sensor": SENSOR, "valves": VALVES})


@pytest.mark.parametrize(("channels", "required"), [(1, 1), (2, 1), (3, 2)])
def test_the_pfd_is_that_of_a_binomial_vote_and_a_common_cause(channels, required):
    def pfd(t):
        hazard = 2e-6 * (0.5 * (t % 250) + 0.4 * (t % 1000) + 0.1 * t)
        vote = stats.binom.sf(channels - required, channels, -np.expm1(-0.9 * hazard))
        return vote - (1 - vote) * np.expm1(-0.1 * hazard)

    mean = sum(integrate.fixed_quad(pfd, start, start + 250)[0] for start in range(0, 4000, 250)) / 4000
    group = VALVES.__replace__(channels=channels, required=required)
    assert group.mean_unavailability(4000).value == pytest.approx(mean, rel=1e-7)
    assert pickle.loads(pickle.dumps(group)) == group


@pytest.mark.parametrize(
    "bad", [{"beta": 1.5}, {"partial_coverage": 0.95}, {"required": 3}, {"undetected_rate": -1}, {"test_interval": 0}]
)
def test_bad_input_names_its_cause(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        VALVES.__replace__(**bad)


def test_studies_reach_the_keywords():
    best = sf.optimise(SENSOR, "steady_unavailability", {"test_interval": (100, 9000)}, target=1e-4).best
    assert best.test_interval == pytest.approx(2000, rel=1e-3)
    found = {row["parameter"]: row["value"] for row in sf.sensitivity(TRIP, "steady_unavailability")}
    rates = found["blocks.sensor.undetected_rate"] + found["blocks.valves.undetected_rate"]
    assert found["blocks.*.test_interval"] == pytest.approx(rates, rel=1e-4)  # only their products count
    assert "partial_interval" in sf.sensitivity(VALVES, "mean_unavailability", t=3900)["parameter"]
    with pytest.raises(ValueError, match="out of step"):
        sf.sensitivity(VALVES, "steady_unavailability", ["overhaul_interval"])
    assert sf.cheapest_design(SENSOR, "steady_unavailability", at_most=1e-6, unit_cost=1).best.channels == 2


@pytest.mark.parametrize(("model", "bands", "first"), [(TRIP, (3, 2), "valves"), (SENSOR, (4, 3), "channel 1")])
def test_a_report_gives_the_bands_and_ranks_over_the_mission(model, bands, first, tmp_path, capsys):
    file, data, picture = (tmp_path / name for name in ("trip.toml", "trip.json", "trip.svg"))
    sf.save_model(model, file)
    file.write_text(file.read_text() + "[report]\ntimes = [3000]")
    assert main(["run", str(file), "--json", str(data), "--plot", str(picture)]) == 0
    entries = json.loads(data.read_text())
    assert (*entries["mean_unavailability"]["sil"], *entries["pfh"]["sil"]) == bands
    ranking = entries["importance"]
    assert (ranking["t"], ranking["ranked_by"]) == (3000, "mean_unavailability")
    assert ranking["block"][0].startswith(first)
    rest = SENSOR.mean_unavailability(3000).value if model is TRIP else 0
    assert math.isclose(ranking["criticality"][0], 1 - rest / model.mean_unavailability(3000).value, rel_tol=1e-6)
    assert "SIL bands over a mission of 3000" in capsys.readouterr().out
    assert f"SIL {bands[0]}" in picture.read_text()
