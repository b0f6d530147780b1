"""RedundantSystem with a crew for each unit, against series for one unit and the binomial law."""

import numpy as np
import pytest
from scipy import integrate, stats

from assertions import assert_agree, assert_covers
from standfast import (
    BlockDiagram,
    Deterministic,
    Empirical,
    Exponential,
    FixedProbability,
    Gamma,
    LogNormal,
    MonteCarlo,
    Normal,
    RedundantSystem,
    Series,
    Uniform,
    Unit,
    Weibull,
)


def plant(units, required, life, repair):
    return RedundantSystem(units=units, required=required, crews=units, life=life, repair=repair)


def assert_within(result, truth, rtol=1e-8):
    assert result.method == "renewal"
    assert_covers(result, truth, slack=2e-13, rtol=rtol, atol=1e-10 if result.value.ndim > 1 else 1e-20)


def down_with_fixed_repair(shape, duration, t):
    """The nth failure comes after n gamma lives and n - 1 repairs."""
    n = np.arange(1, 400)[:, None]
    end = np.asarray(t, float) - (n - 1) * duration
    return (stats.gamma.cdf(end, n * shape) - stats.gamma.cdf(end - duration, n * shape)).sum(0)


@pytest.mark.parametrize(("units", "required"), [(1, 1), (5, 3), (200, 150)])
@pytest.mark.parametrize(("shape", "duration"), [(0.5, 0.1), (3, 1), (60, 12)])
def test_fixed_repairs_on_and_between_the_kinks(units, required, shape, duration):
    system = plant(units, required, Gamma(shape=shape, rate=1), Deterministic(value=duration))
    t = np.array([1e-6, duration, 1.01 * duration, 2 * duration, shape, 2.5 * shape, 30 * shape])
    failed = stats.binom(units, down_with_fixed_repair(shape, duration, t)[:, None])
    assert_within(system.unavailability(t, method="renewal"), failed.sf(units - required)[:, 0])
    assert_within(system.state_probabilities(t, method="renewal"), failed.pmf(np.arange(units + 1)))


@pytest.mark.parametrize("rate", [0.3, 1e-8])
def test_exponential_units(rate):
    system = plant(4, 4, Exponential(rate=rate), Exponential(rate=1))

    def down(t):
        return stats.binom.sf(0, 4, -rate / (1 + rate) * np.expm1(-(1 + rate) * t))

    t = np.array([1e-4, 1, 30, 100 / rate])
    assert_within(system.unavailability(t, method="renewal"), down(t))
    assert_within(system.availability(t, method="renewal"), 1 - down(t))
    downtime = [integrate.quad(down, 0, min(x, 50), epsabs=0, epsrel=1e-13)[0] + max(x - 50, 0) * down(50) for x in t]
    assert_within(system.mean_availability(t, method="renewal"), 1 - downtime / t)


def test_the_long_run_depends_on_the_means_alone():
    life, repair = Weibull(shape=0.7, scale=1e5), LogNormal(median=2, sigma=1.5)
    system, failed = plant(12, 9, life, repair), stats.binom(12, repair.mean() / (life.mean() + repair.mean()))
    assert float(system.steady_unavailability()) == pytest.approx(failed.sf(3), rel=1e-12, abs=0)
    assert float(system.failure_frequency()) == pytest.approx(failed.pmf(4) * 4 / repair.mean(), rel=1e-12, abs=0)
    assert float(system.crew_utilisation()) == pytest.approx(failed.mean() / 12, rel=1e-12)
    assert float(plant(3, 2, stats.lomax(0.5), repair).steady_availability(method="renewal")) == 1


@pytest.mark.parametrize("repair", [0.5, 0.1 * np.pi])
def test_units_with_fixed_times_stay_in_step(repair):
    system = plant(3, 2, Deterministic(value=1), Deterministic(value=repair))
    assert_within(system.availability([0.9, 1, 1 + repair, 2.1 + repair], method="renewal"), [1, 0, 1, 0])
    assert_within(system.mean_availability([1, 5 + 5 * repair], method="renewal"), [1, 1 / (1 + repair)])
    with pytest.raises(ValueError, match="stay synchronised"):
        system.steady_availability(method="renewal")


@pytest.mark.parametrize("life", [Weibull(shape=2, scale=9), Empirical(samples=[2, 3.5, 7, 11.2])])
def test_measured_repairs_against_simulation(life):
    system = plant(4, 3, life, Empirical(samples=[0, 0.2, 0.5, 0.5, 1.3, 4]))
    for measure in (system.availability, system.mean_availability):
        solved, simulated = (
            measure([3.6, 8, 40], method="renewal"),
            measure([3.6, 8, 40], method=MonteCarlo(runs=10**5)),
        )
        assert np.all(np.abs(solved.value - simulated.value) <= 2.5 * simulated.error)


def test_shared_crews_are_refused():
    system = RedundantSystem(units=4, crews=2, life=Weibull(shape=2, scale=1), repair=Deterministic(value=1))
    with pytest.raises(ValueError, match="a crew for each unit"):
        system.steady_availability(method="renewal")


@pytest.mark.parametrize(
    ("life", "repair", "t"),
    [
        (Deterministic(value=2.8), Exponential(mean=0.011), 2446.8),
        (Deterministic(value=2.8), Exponential(mean=0.00595), 1117.35),
        (Normal(mean=2.8, std=0.003), Exponential(mean=0.0172), 300),
    ],
)
@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
def test_no_short_outage_is_lost_over_hundreds_of_cycles(life, repair, t):
    ask = plant(2, 2, life, repair).mean_availability
    assert_agree(ask(t, rtol=1e-4), ask(t, method=MonteCarlo(400)), 2)


def test_no_unit_is_down_before_a_shifted_life_can_end():
    life = Uniform(low=0.4, high=3.6, loc=0.291)  # 0.4 + 0.291 - 0.291 is above 0.4
    assert life.cdf(life.ppf(0)) == 0
    assert plant(1, 1, life, Uniform(low=0.08, high=0.12)).unavailability(0.3, method="renewal").value == 0


@pytest.mark.parametrize("mean_life", [100, 1e6])
def test_an_exponential_unit_is_followed_only_until_it_has_settled(mean_life):
    """With a fixed repair, the n-th failure has come by t if n lives fit into t less n - 1 repairs."""
    unit = Unit(life=Exponential(mean=mean_life), repair=Deterministic(value=8))
    counts, times = np.arange(1, 400)[:, None], np.array([3, 20, 100, 300, 5000])
    failed, mended = (np.maximum(times - 8 * (counts - 1 + k), 0) / mean_life for k in (0, 1))

    def integral(x):
        return mean_life * (x * stats.gamma.cdf(x, counts) - counts * stats.gamma.cdf(x, counts + 1))

    down = (stats.gamma.cdf(failed, counts) - stats.gamma.cdf(mended, counts)).sum(axis=0)
    mean_down = (integral(failed) - integral(mended)).sum(axis=0) / times
    for model in (unit, BlockDiagram(Series("a", "b"), {"a": unit, "b": FixedProbability(0)})):
        assert_covers(model.unavailability(times), down, slack=1e-11)
        assert_covers(model.expected_failures(times), stats.gamma.cdf(failed, counts).sum(axis=0), slack=1e-11)
        assert_covers(model.mean_unavailability(times), mean_down, slack=1e-11)
        assert_covers(model.mean_unavailability(times[-1]), mean_down[-1], slack=1e-11)
