"""The public names, and input that is odd but plausible."""

import inspect
import json
import pydoc
import re
import typing

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import standfast as sf
from standfast._command import main

REPAIR = sf.Exponential(mean=10)
PAIR = sf.GeneralParallel(life=sf.Exponential(mean=100), repair=REPAIR)
PUBLIC = [getattr(module, name) for module in (sf, sf.numerics) for name in module.__all__]


def test_every_type_that_is_returned_can_be_named():
    functions = list(filter(inspect.isfunction, PUBLIC))
    for kind in filter(inspect.isclass, PUBLIC):
        functions += [method for name, method in inspect.getmembers(kind, inspect.isfunction) if name[0] != "_"]
    only_for_types = dict.fromkeys(("Axes", "DataFrame", "Executor"), object)
    returned = [typing.get_type_hints(function, localns=only_for_types).get("return") for function in functions]
    returned += [part for hint in returned for part in typing.get_args(hint)]
    ours = {kind for kind in returned if inspect.isclass(kind) and kind.__module__.startswith("standfast")}
    assert sf.Sweep in ours
    assert ours <= set(filter(inspect.isclass, PUBLIC))


def test_signatures_in_help_are_short_and_name_nothing_private():
    pages = [pydoc.plaintext.document(thing) for thing in PUBLIC if callable(thing)]
    signatures = [line for page in pages for line in re.findall(r"^[ |]*\w+\(.*: .*", page, re.M)]
    assert len(signatures) > 200
    assert [line for line in signatures if re.search(r"\._[a-z]|_core|numpy\.|ForwardRef", line)] == []


@pytest.mark.parametrize("base", [sf.Law, sf.Model])
def test_a_base_class_makes_nothing(base):
    with pytest.raises(TypeError, match=f"{base.__name__} is a base class"):
        base()


def test_a_law_of_ones_own_is_sent_to_scipy():
    class Mine(sf.Law):
        def __init__(self):
            pass

    with pytest.raises(TypeError, match=r"life .* scipy\.stats\.rv_continuous"):
        sf.GeneralParallel(life=Mine(), repair=REPAIR)


@pytest.mark.parametrize(("law", "fix"), [(stats.norm(1000, 50), "truncnorm"), (stats.expon(-2), "loc by 2")])
def test_a_law_with_mass_below_zero_is_given_a_fix(law, fix):
    with pytest.raises(ValueError, match=fix):
        sf.GeneralParallel(life=law, repair=REPAIR)


def test_laws_take_scipys_arguments():
    assert REPAIR.ppf(q=0.5) == pytest.approx(stats.expon(scale=10).ppf(q=0.5))
    assert REPAIR.sample(size=[2, 3]).shape == (2, 3)


def test_one_models_result_is_a_parameter_of_another():
    assert sf.Exponential(mean=PAIR.mttf()).mean() == pytest.approx(650)
    with pytest.raises(TypeError, match="mean must be a real number"):
        sf.Exponential(mean=PAIR.reliable_life([0.5, 0.9]))
    with pytest.raises(TypeError, match="value must be a real number"):
        sf.Deterministic(value=np.ma.masked)


@pytest.mark.parametrize("span", [np.timedelta64(3, "ns"), np.timedelta64(3, "h"), pd.Timedelta(hours=3)])
def test_a_time_span_is_not_taken_for_a_number(span):
    with pytest.raises(TypeError, match=r"mean .* divide it by your unit"):
        sf.Exponential(mean=span)
    with pytest.raises(TypeError, match=r"(?s)samples .* divide it by your unit"):
        sf.Empirical(samples=pd.Series([span]))


def test_a_fit_names_what_it_cannot_use():
    with pytest.raises(ValueError, match=r"failed must hold only .* got <NA>"):
        sf.fit_law(sf.Weibull, [1, 2, 3], pd.Series([True, None, True], dtype="boolean"))
    with pytest.raises(TypeError, match="kind must be one of the classes"):
        sf.fit_law("Weibull", [1, 2, 3])


def test_a_curve_of_two_times_keeps_both():
    model = sf.CommonCauseParallel(failure_rate=0.01, common_cause_rate=0.001, repair=REPAIR)
    assert model.interval_reliability(10, [8, 24]).to_frame()[["t", "duration"]].values.tolist() == [[10, 8], [10, 24]]
    assert model.joint_availability(0.1, [0.3, 7]).to_dict()["t2"] == [0.3, 7]
    assert model.product_density("one_down", "all_up", 1, 2).to_dict()["t2"] == 2


def test_a_shifted_law_is_varied_by_its_own_keywords_and_loc():
    def pair(loc, scale):
        return sf.GeneralParallel(life=PAIR.life, repair=stats.gamma(2, loc, scale))

    table = sf.sweep(pair(1, 5), "mttf", {"repair.scale": [3], "repair.loc": [2, 4]})
    assert table["value"].tolist() == [pair(loc, 3).mttf().value for loc in (2, 4)]
    varied = sf.sensitivity(pair(1, 5), "mttf")["parameter"]
    assert set(varied) == {"life.mean", "repair.shape", "repair.scale", "repair.loc"}


def test_the_keyword_mean_of_a_shifted_law_leaves_out_its_loc():
    def unit(**keywords):
        return sf.RedundantSystem(units=1, life=sf.LogNormal(**keywords))

    table = sf.sweep(unit(median=10, sigma=1, loc=5), "mttf", {"life.std": [1]})
    assert table["value"] == pytest.approx([5 + 10 * np.exp(0.5)])
    assert sf.sweep(unit(mean=10, std=1), "mttf", {"life.loc": [0, 2]})["value"] == pytest.approx([10, 12])


def test_a_tabulated_law_has_only_its_loc_to_vary():
    model = sf.GeneralParallel(life=PAIR.life, repair=stats.triang(0.3, 2, 5))
    assert set(sf.sensitivity(model, "mttf")["parameter"]) == {"life.mean", "repair.loc"}
    with pytest.raises(ValueError, match=r"is tabulated.* sweep whole distributions"):
        sf.sweep(model, "mttf", {"repair.c": [0.2]})


@pytest.mark.parametrize(("column", "flag"), [("censored", 1), ("status", 0)])
def test_a_log_of_running_units_does_not_pass_for_failures(tmp_path, column, flag):
    (path := tmp_path / "log.csv").write_text(f"hours,{column}\n12,{flag}\n13,{flag}\n")
    with pytest.warns(UserWarning, match=f'does not use "{column}".* every row counts as a failure') as caught:
        sf.read_durations(path, "hours")
    assert caught[0].filename == __file__


def run(tmp_path, repair, rest=""):
    system = '[system]\ntype = "GeneralParallel"\nlife = { type = "Exponential", mean = 100 }\n'
    (path := tmp_path / "model.toml").write_text(f"{system}repair = {repair}\n{rest}")
    return main(["run", str(path), "--json", str(tmp_path / "report.json")])


def test_a_file_sweeps_whole_laws_and_spells_a_shift(tmp_path, capsys):
    sweep = '[sweep]\nmeasure = "mttf"\ngrid = { life.mean = [100], repair = [{ type = "Exponential", mean = 5 }] }'
    assert run(tmp_path, '{ type = "Exponential", mean = 10, loc = 2 }', sweep) == 0
    text = capsys.readouterr().out
    assert "2 + Exponential(mean=10), mean 12" in text
    assert "Exponential(mean=5.0)  1150 " in text
    assert json.loads((tmp_path / "report.json").read_text())["sweep"]["value"] == pytest.approx([1150], abs=1e-4)
    assert json.loads((tmp_path / "report.json").read_text())["sweep"]["repair"] == [{"type": "Exponential", "mean": 5}]


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        ("24", "system.repair: write a distribution as a table"),
        ('{ type = "Exponential", rate = 1/24 }', "does no arithmetic"),
    ],
)
def test_a_file_is_told_how_to_write_a_law(tmp_path, capsys, repair, message):
    assert run(tmp_path, repair) == 2
    assert message in capsys.readouterr().err
