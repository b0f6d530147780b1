"""A setting that does nothing is pointed out once, to the one who made it."""

import copy
import pickle

import pytest

import standfast as sf
from standfast._command import main

LAWS = {"life": sf.Exponential(mean=1000), "repair": sf.Exponential(mean=20)}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"switch_success": 0.9}, "switch_success has no effect.*set active"),
        ({"standby_life": LAWS["life"], "active": 3}, "standby_life has no effect.*set active"),
        ({"standby_life": LAWS["life"], "switch_success": 0}, "standby_life and switch_success have no effect"),
        ({"crews": 2, "repair": None}, "crews has no effect.*repair"),
    ],
)
def test_it_warns_once_at_the_callers_line(settings, message):
    with pytest.warns(UserWarning, match=message) as caught:
        sf.RedundantSystem(units=3, **LAWS | settings)
    assert [warning.filename for warning in caught] == [__file__]


def test_copies_and_studies_do_not_repeat_it():
    with pytest.warns(UserWarning, match="active"):
        plant = sf.RedundantSystem(units=2, active=2, switch_success=0.9, **LAWS)
    assert pickle.loads(pickle.dumps(plant)) == copy.deepcopy(plant) == plant
    assert len(sf.sweep(plant, "mttf", {"units": [2, 3], "switch_success": [0.5, 1]})) == 4
    assert sf.cheapest_design(plant, "mttf", at_least=1e5, unit_cost=1).best.units == 3
    assert sf.sensitivity(plant, "mttf", ["switch_success"])["value"][0] == pytest.approx(0, abs=1e-9)


def test_a_study_of_a_setting_that_never_matters_warns_once():
    with pytest.warns(UserWarning, match="standby_life has no effect.*set active") as caught:
        sf.sweep(sf.RedundantSystem(units=2, **LAWS), "mttf", {"standby_life": list(LAWS.values()), "units": [2, 3]})
    assert len(caught) == 1


def test_the_report_has_a_note_and_no_standby(tmp_path, capsys):
    with pytest.warns(UserWarning, match="active"):
        plant = sf.RedundantSystem(units=2, switch_success=0.9, standby_life=LAWS["life"], **LAWS)
    sf.save_model(plant, tmp_path / "plant.toml")
    assert main(["run", str(tmp_path / "plant.toml")]) == 0
    report, note = capsys.readouterr().out.split("Note:")
    assert "standby" not in report
    assert "set active" in " ".join(note.split())


def test_crews_that_a_group_does_not_share_are_pointed_out():
    blocks = {"group": sf.RedundantSystem(units=3, **LAWS), "unit": sf.Unit(**LAWS)}
    with pytest.warns(UserWarning, match="crews has no effect.*keeps its own"):
        sf.BlockDiagram(sf.Series("group", "unit"), blocks, crews=1)
    sf.BlockDiagram(sf.Series("group", "unit", "other"), blocks | {"other": sf.Unit(**LAWS)}, crews=1)
