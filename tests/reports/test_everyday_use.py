"""Studies in model files, legacy code pages, and progress in a notebook."""

import json
import sys

import pytest
import tqdm

import standfast as sf
from standfast._command import main
from standfast._progress import Progress

PLANT = '[system]\ntype = "RedundantSystem"\nunits = 2\nlife = { type = "Exponential", mean = 100 }\n'
REPORT = '[report]\nmeasures = ["mttf"]\n'
STUDIES = {"sweep": "grid = { units = [2] }", "sensitivity": "", "design": "at_least = 200\nunit_cost = 1"}


def run(tmp_path, text, *options, encoding="utf-8"):
    (path := tmp_path / "model.toml").write_text(PLANT + REPORT + text, encoding=encoding)
    return main(["run", str(path), *options])


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_has_its_own_method_and_tolerance(name, tmp_path, capsys):
    study = f'[{name}]\nmeasure = "mttf"\n{STUDIES[name]}\n'
    assert run(tmp_path, study + 'method = "monte_carlo"\nrtol = 0.05', "--json", str(tmp_path / "out.json")) == 0
    report = json.loads((tmp_path / "out.json").read_text())
    assert report[name]["method"][0] == "monte_carlo" != report["mttf"]["method"]
    assert report[name]["error"][0] > 2e-3 * report[name]["value"][0]
    assert run(tmp_path, study + 'rtol = "fine"') == 2
    assert f"{name}: rtol must be a real number" in capsys.readouterr().err


def test_a_plant_without_repair_is_sized_without_crews(tmp_path, capsys):
    assert run(tmp_path, f'[design]\nmeasure = "mttf"\n{STUDIES["design"]}') == 0
    text = capsys.readouterr().out
    assert "has 4 units\n" in text
    assert "crew" not in text
    plant = sf.load_model(tmp_path / "model.toml")
    ax = sf.cheapest_design(plant, "mttf", at_least=200, unit_cost=1).plot()
    assert (ax.get_xlabel(), ax.texts[0].get_text()) == ("cost (points show units)", "4")
    with pytest.raises(ValueError, match="closest is units = 9 at"):
        sf.cheapest_design(plant, "mttf", at_least=1e9, unit_cost=1)


@pytest.mark.parametrize(
    ("title", "encoding"), [("Größe", "cp850"), ("Pump #1 Kühlung", "cp1252"), ("Насос", "cp1251"), ("泵站", "gbk")]
)
def test_a_title_in_a_legacy_code_page_is_not_misread_in_silence(title, encoding, tmp_path, capsys):
    assert run(tmp_path, f'title = "{title}"', encoding=encoding) == 0
    assert "is not UTF-8" in " ".join(capsys.readouterr().out.split())


def test_without_widgets_the_bar_is_text(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with Progress("sweep", "points", show=True) as progress:
        progress.report(1, 2)
        assert type(progress._bar) is tqdm.tqdm
