"""The mean unavailability, up time and down time of every kind of solver."""

import numpy as np
import pytest

import standfast as sf
from assertions import assert_agree, assert_covers
from standfast import Deterministic, Exponential, RedundantSystem

WEAR, OVERHAUL = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
RARE = Exponential(rate=1e-7)


@pytest.mark.parametrize(
    ("model", "method"),
    [
        (sf.GeneralParallel(life=WEAR, repair=OVERHAUL), "nystrom"),
        (sf.GeneralParallel(life=WEAR, repair=OVERHAUL), "reduced_phases"),
        (sf.CommonCauseParallel(failure_rate=1e-7, common_cause_rate=0, repair=Deterministic(value=300)), "auto"),
        (sf.ParallelWithStandby(failure_rate=1e-4, repair=OVERHAUL), "auto"),
        (RedundantSystem(units=3, required=2, life=RARE, repair=Exponential(mean=50)), "markov_chain"),
        (RedundantSystem(units=4, required=3, life=RARE, repair=Deterministic(value=300)), "embedded_chain"),
        (RedundantSystem(units=3, crews=3, life=WEAR, repair=OVERHAUL), "renewal"),
        (RedundantSystem(units=3, life=sf.Weibull(shape=1.5, scale=1e5)), "closed_form"),
        (RedundantSystem(units=3, active=1, life=sf.Weibull(shape=1.5, scale=1e4)), "auto"),
        (RedundantSystem(units=4, active=2, life=WEAR), "auto"),
    ],
)
def test_the_mean_unavailability_keeps_the_digits_of_the_curve(model, method):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    starts = np.arange(0, 1200, 300)
    curve = model.unavailability(starts[:, None] + 150 * (1 + nodes), rtol=1e-7)
    found = model.mean_unavailability(1200, method=method)
    assert "monte_carlo" not in found.method
    assert_covers(found, np.sum(curve.value * weights) / 8, slack=1e-7)


def test_the_means_of_one_unit_are_those_of_its_laws():
    unit = sf.Unit(life=WEAR, repair=OVERHAUL)
    assert_covers(unit.mean_up_time(), WEAR.mean())
    assert_covers(unit.mean_down_time(), OVERHAUL.mean())
    simulation = sf.MonteCarlo(runs=20_000)
    assert_covers(unit.mean_down_time(method=simulation), OVERHAUL.mean())
    assert_agree(unit.mean_unavailability(2000), unit.mean_unavailability(2000, method=simulation), 2)


def test_without_repair_there_is_no_mean_up_time():
    unit = sf.Unit(life=WEAR)
    assert unit.mean_down_time().value == np.inf
    with pytest.raises(ValueError, match="down for good; ask for the mttf"):
        unit.mean_up_time()


@pytest.mark.parametrize("repair", [Deterministic(value=500), sf.Normal(mean=500, std=0.1), sf.Normal(mean=500, std=9)])
def test_short_lives_between_long_narrow_repairs_are_all_counted(repair):
    unit = sf.Unit(life=Exponential(mean=1), repair=repair)
    plant = sf.BlockDiagram(sf.Series("unit", "start"), {"unit": unit, "start": sf.FixedProbability(0.25)})
    assert_covers(unit.mean_availability(2750), 6 / 2750)
    assert_covers(plant.mean_availability(2750), 0.75 * 6 / 2750)


def test_a_monthly_stop_in_a_diagram_is_followed_for_a_year():
    stop = sf.LogNormal(median=2, sigma=0.3)
    blocks = {"unit": sf.Unit(life=Deterministic(value=720), repair=stop), "start": sf.FixedProbability(0.25)}
    found = sf.BlockDiagram(sf.Series(*blocks), blocks).mean_unavailability(8760, method="block_diagram")
    assert_covers(found, 0.25 + 0.75 * 12 * stop.mean() / 8760)


@pytest.mark.parametrize(
    "other",
    [
        sf.Unit(life=Deterministic(value=1046), repair=Deterministic(value=100)),
        sf.Unit(life=sf.Normal(mean=1046, std=0.1)),
        sf.ColdStandbyPool(lives=[Deterministic(value=523)] * 2, active=1),
        sf.Unit(life=sf.Normal(mean=1046, std=0.1), repair=Deterministic(value=8), test_interval=730),
    ],
)
def test_a_brief_overlap_of_two_long_outages_is_counted(other):
    blocks = {"stop": sf.Unit(life=Deterministic(value=1000), repair=Deterministic(value=48)), "other": other}
    assert_covers(sf.BlockDiagram(sf.Parallel(*blocks), blocks).mean_unavailability(1500), 2 / 1500)


def test_a_unit_with_logged_repairs_has_the_same_mean_in_a_diagram():
    logged = sf.Empirical(samples=[5.5, 8, 12.3, 14, 17.2, 22, 25.1, 31, 38.4, 47, 66.5, 90])
    blocks = {"unit": sf.Unit(life=WEAR, repair=logged), "start": sf.FixedProbability(0.25)}
    found = sf.BlockDiagram(sf.Parallel(*blocks), blocks).mean_unavailability(43_800, method="block_diagram")
    assert_agree(found, 0.25 * blocks["unit"].mean_unavailability(43_800))
