import itertools
import math
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import standfast as sf

PAIR = sf.GeneralParallel(life=sf.Exponential(mean=100), repair=sf.Exponential(rate=0.1))
PUMPS = sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(mu=3, sigma=0.8))
PLANT = sf.RedundantSystem(units=2, required=2, life=sf.Exponential(mean=1000), repair=sf.Exponential(mean=20))


def pair_mttf(life, repair):
    return 1.5 * life + life**2 / (2 * repair)


def plant_unavailability(units, crews):
    weights = np.cumprod([1] + [(units - down) * 0.02 / min(down + 1, crews) for down in range(units)])
    return weights[units - 1 :].sum() / weights.sum()


def test_sweep_is_a_tidy_table_in_grid_order():
    table = sf.sweep(PAIR, "mttf", {"life.mean": [50, 100], "repair.mean": np.array([1.0, 2.0, 4.0])})
    points = list(itertools.product([50, 100], [1, 2, 4]))
    assert table.columns == ("life.mean", "repair.mean", "value", "error", "method")
    assert [(row["life.mean"], row["repair.mean"]) for row in table] == points
    assert table["value"] == pytest.approx([pair_mttf(*point) for point in points], rel=1e-8)
    assert table.to_frame().to_dict("list") == table.to_dict() == pickle.loads(pickle.dumps(table)).to_dict()
    assert repr(table).splitlines()[0].split() == ["life.mean", "repair.mean", "mttf", "method"]


def test_sweep_has_a_row_for_each_time_and_state():
    table = sf.sweep(PLANT, "state_probabilities", {"units": [2, 3]}, t=[0, 50])
    keys = [(units, t, state) for units in (2, 3) for t in (0, 50) for state in range(units + 1)]
    assert [(row["units"], row["t"], row["state"]) for row in table] == keys
    assert table["value"][:6].tolist() == PLANT.state_probabilities([0, 50]).value.ravel().tolist()


def test_sweep_of_whole_laws_list_items_and_functions():
    laws = [sf.Exponential(mean=5), stats.expon(scale=20)]
    assert sf.sweep(PAIR, PAIR.mttf, {"repair": laws})["value"] == pytest.approx([1150, 400])
    pool = sf.ColdStandbyPool(lives=laws, active=1)
    assert sf.sweep(pool, lambda model: model.mttf(), {"lives[1].mean": [1, 2]})["value"] == pytest.approx([6, 7])


def test_parameters_change_together():
    assert len(sf.sweep(PLANT, "mttf", {"required": [4], "units": [5]})) == 1


@pytest.mark.parametrize(
    ("measure", "grid", "message"),
    [
        ("mtff", {"life.scale": [1]}, "did you mean 'mttf'"),
        ("reliability", {"life.scale": [1]}, "missing argument 't'"),
        ("mttf", {"life.scal": [1]}, "did you mean 'scale'"),
        ("mttf", {"life.scale.x": [1]}, "has no parameter 'x'"),
        ("mttf", {"life.scale": [1, -1]}, "life.scale = -1: scale must be"),
        ("mttf", {"repair.mu": [1], "repair.std": [1]}, "cannot be set together"),
        ("mttf", {"life.scale": []}, "at least one value"),
        ("mttf", {"life.scale": 5}, "must be a list"),
        ("mttf", {"life.scale": range(1001), "life.shape": range(1001)}, "at most 1,000,000"),
        (lambda model: 1.0, {"life.scale": [1]}, "must return an Estimate"),
    ],
)
def test_sweep_mistakes(measure, grid, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sf.sweep(PUMPS, measure, grid)


def test_an_exception_in_a_users_function_arrives_intact():
    with ThreadPoolExecutor(2) as pool, pytest.raises(ZeroDivisionError) as caught:
        sf.sweep(PAIR, lambda model: 1 / 0, {"life.mean": [1, 2]}, executor=pool)
    assert caught.value.__notes__ == ["at life.mean = 1"]


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        pool = request.getfixturevalue("dask_client").get_executor()
    elif request.param == "processes":
        pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    else:
        pool = ThreadPoolExecutor(2)
    with pool:
        yield pool


def test_an_executor_gives_the_same_bits_and_brings_warnings_back(executor):
    grid = {"life.scale": [300, 500, 700], "repair.median": [10, 30]}
    for method in ("auto", sf.MonteCarlo(runs=2000, seed=5)):
        local, remote = (
            sf.sweep(PUMPS, "reliability", grid, t=[1e3, 5e3], method=method, executor=pool)
            for pool in (None, executor)
        )
        assert remote.to_dict() == local.to_dict()
    with pytest.warns(sf.AccuracyWarning, match=r"at units = 3: .*1 more") as caught:
        sf.sweep(PLANT, "mttf", {"units": [3, 4]}, rtol=1e-15, executor=executor)
    assert [warning.filename for warning in caught] == [__file__]


def test_progress_shows_only_on_request_or_on_a_terminal(capsys):
    sf.sweep(PAIR, "mttf", {"life.mean": [1, 2, 3]})
    assert capsys.readouterr().err == ""
    sf.sweep(PAIR, "mttf", {"life.mean": [1, 2, 3]}, progress=True)
    assert "0/3" in capsys.readouterr().err


def test_elasticities_match_the_closed_form_within_their_errors():
    table = sf.sensitivity(PAIR, "mttf")
    assert table["parameter"].tolist() == ["life.mean", "repair.rate"]
    assert (np.abs(table["value"] - [1150 / 650, 500 / 650]) <= table["error"]).all()
    assert (table["error"] < 1e-4).all()


def test_elasticities_to_all_scales_of_time_sum_to_one():
    rows = {row["parameter"]: row["value"] for row in sf.sensitivity(PUMPS, "mttf")}
    assert rows.keys() == {"life.shape", "life.scale", "repair.median", "repair.sigma"}
    assert rows["life.scale"] + rows["repair.median"] == pytest.approx(1, abs=1e-5)
    observed = sf.GeneralParallel(life=PAIR.life, repair=sf.Empirical(samples=[1, 3, 9]))
    assert sf.sensitivity(observed, "mttf")["value"].sum() == pytest.approx(1, abs=1e-5)


def test_a_parameter_at_its_bound_moves_one_way():
    spare = sf.RedundantSystem(units=2, active=1, life=sf.Exponential(mean=1))  # its MTTF is 1 + switch_success
    (row,) = sf.sensitivity(spare, "mttf", ["switch_success"])
    assert abs(row["value"] - 0.5) <= row["error"] < 1e-3


def test_simulated_elasticities_carry_their_noise():
    (row,) = sf.sensitivity(PAIR, "mttf", ["life.mean"], method=sf.MonteCarlo(runs=50_000, seed=1))
    assert row["method"] == "monte_carlo"
    assert abs(row["value"] - 1150 / 650) <= row["error"] < 0.3


def test_sensitivity_mistakes():
    with pytest.raises(ValueError, match=r"units: .*sweep"):
        sf.sensitivity(PLANT, "mttf", ["units"])
    with pytest.raises(ValueError, match="one number"):
        sf.sensitivity(PAIR, "reliability", t=[1, 2])
    with pytest.raises(ValueError, match="no elasticities"):
        sf.sensitivity(PAIR, "unreliability", t=0)


@pytest.mark.parametrize(("limit", "crew_cost"), [(1e-4, 4), (1e-7, 1), (1e-7, 30), (1e-7, 0)])
def test_cheapest_design_agrees_with_brute_force(limit, crew_cost):
    designs = sf.cheapest_design(PLANT, "steady_unavailability", at_most=limit, unit_cost=10, crew_cost=crew_cost)
    every = [(10 * n + crew_cost * c, plant_unavailability(n, c), n, c) for n in range(2, 11) for c in range(1, n + 1)]
    expected = [(n, c) for _, value, n, c in sorted(every) if value <= limit][:4]
    assert [(row["units"], row["crews"]) for row in designs] == expected
    assert (designs.best.units, designs.best.crews, designs.best.active) == (*expected[0], None)
    assert (designs.rejected["value"] > limit).all()


def test_design_without_repair_counts_spares():
    spares = sf.RedundantSystem(units=1, active=1, life=sf.Exponential(mean=10))
    designs = sf.cheapest_design(spares, "mttf", at_least=35, unit_cost=2, crew_cost=5, runners_up=0)
    assert [(row["units"], row["cost"]) for row in designs] == [(4, 8)]


def test_a_design_whose_error_covers_the_target_is_not_chosen():
    simulation = sf.MonteCarlo(runs=1000, seed=1)
    borderline = PLANT.mttf(method=simulation).value * 0.999
    with pytest.warns(sf.AccuracyWarning, match="cheaper design may meet"):
        designs = sf.cheapest_design(PLANT, "mttf", at_least=borderline, unit_cost=1, units=[2, 3], method=simulation)
    assert designs.best.units == 3
    assert set(designs.rejected["verdict"]) == {"undecided"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at_least": 1e30, "units": [2, 3], "crews": [1]}, "closest is units = 3, crews = 1"),
        ({}, "either at_least or at_most"),
        ({"at_least": math.nan}, "at_least must be finite"),
        ({"at_least": 1, "crew_cost": -1}, "crew_cost must be"),
        ({"at_least": 1, "units": [1]}, "units must reach 2"),
        ({"at_least": 1, "units": itertools.count(1)}, "from 1 to 1000"),
    ],
)
def test_design_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        sf.cheapest_design(PLANT, "mttf", unit_cost=1, **options)


def test_the_import_is_light_and_studies_need_no_extras():
    program = """
import sys
import standfast as sf
assert not {"scipy", "matplotlib", "pandas", "tqdm", "tomllib", "concurrent.futures"} & sys.modules.keys()
assert not {"standfast._files", "standfast._fitting"} & sys.modules.keys()
sys.modules.update({"pandas": None, "matplotlib": None})
pair = sf.GeneralParallel(life=sf.Exponential(mean=100), repair=sf.Exponential(mean=10))
table = sf.sweep(pair, "mttf", {"life.mean": [100]})
print(table, sf.sensitivity(pair, "mttf"))
for extra in (table.to_frame, table.plot):
    try:
        extra()
    except ImportError as error:
        print(error)
"""
    output = subprocess.check_output([sys.executable, "-X", "utf8", "-c", program], encoding="utf-8")
    assert "elasticity of mttf" in output
    assert "pip install pandas" in output
    assert "pip install matplotlib" in output
