"""Capacities and simulated periods in reports, studies and pictures."""

import csv
import json

import numpy as np
import pytest

import standfast as sf
from folders import MODEL_FILES
from standfast._command import main
from standfast._models.outputs import Periods

FILE = MODEL_FILES / "production.toml"
UNIT = sf.Unit(life=sf.Exponential(mean=900), repair=sf.Exponential(mean=100))
PAIR = sf.BlockDiagram(sf.Parallel("a", "b"), {"a": UNIT, "b": UNIT}, capacities={"a": 60, "b": 40}, demand=100)


def test_p90_is_exceeded_in_nine_periods_of_ten():
    legend = Periods({"downtime": np.arange(1.0, 1001)}, "sample_periods").plot().get_legend()
    assert [float(text.get_text().split()[2]) for text in legend.get_texts()] == [100, 500, 900]
    assert "exceeded\nin 90%" in legend.get_title().get_text()


def test_capacities_are_printed_and_drawn():
    table = PAIR.capacity_distribution()
    assert "±" in repr(table)
    assert table.plot().lines[0].get_ydata() == pytest.approx([0.01, 0.1, 0.19, 1, 1])
    assert {"capacity 60", "demand 100"} <= {text.get_text() for text in PAIR.plot().texts}
    assert "lost production" in PAIR.importance(by="production").plot().get_xlabel()
    assert UNIT.downtime_exceedance(0, 1000, [50, 200], rtol=0.1).plot().get_xlabel() == "limit"


def test_studies_reach_capacities_and_the_demand():
    assert sf.sweep(PAIR, "production_loss", {"capacities.*": [50, 100]})["value"] == pytest.approx([0.1, 0.01])
    rows = sf.sensitivity(PAIR.__replace__(demand=200), "production_availability")
    found = {row["parameter"]: row["value"] for row in rows}
    assert (found["demand"], found["capacities.a"]) == pytest.approx((-1, 0.6), rel=1e-4)


def test_a_report_has_the_listed_tables_in_every_format(tmp_path, capsys):
    data, sheet, picture = (tmp_path / name for name in ("a.json", "a.csv", "a.svg"))
    assert main(["run", str(FILE), "--json", str(data), "--csv", str(sheet), "--plot", str(picture)]) == 0
    entries = json.loads(data.read_text())
    assert entries["capacity_distribution"]["capacity"] == [0, 60]
    assert entries["sweep"]["value"] == pytest.approx([0.45, 0.9], rel=1e-3)
    rows = list(csv.DictReader(sheet.read_text("utf-8-sig").splitlines()))
    assert [row["statistic"] for row in rows if row["measure"] == "production"] == ["mean", "P90", "P50", "P10"]
    assert [float(row["limit"]) for row in rows if row["measure"] == "downtime_exceedance"] == [50, 200]
    assert "P90 is reached or exceeded in 90%" in capsys.readouterr().out
    assert "Production in 1000" in picture.read_text()


def test_a_default_report_is_of_production_and_hides_what_it_does_not_know(tmp_path, capsys):
    file, data = tmp_path / "a.toml", tmp_path / "a.json"
    sf.save_model(PAIR.__replace__(crews=1), file)
    assert main(["run", str(file), "--json", str(data)]) == 0
    entries = json.loads(data.read_text())
    assert entries["production_loss"]["value"] == pytest.approx(11 / 101, rel=0.01)
    assert entries["importance"]["ranked_by"] == "production_loss"
    assert entries["cut_sets"]["method"] == "as if independent"
    assert "no probabilities are shown" in " ".join(capsys.readouterr().out.split())
