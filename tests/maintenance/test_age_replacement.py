"""The curves of a unit that is replaced at an age, over many periods, against formulas and their Laplace transform."""

import numpy as np
import pytest
import scipy.integrate
import scipy.stats

from assertions import assert_covers
from standfast import BlockDiagram, Deterministic, Exponential, Gamma, LogNormal, Preventive, Uniform, Unit, Weibull

WEAR, LIMIT = scipy.stats.weibull_min(2.5, scale=1000), 500
SOLVED = {"method": "block_diagram", "rtol": 1e-8}


def replaced(duration, **changes):
    unit = {"life": Weibull(shape=2.5, scale=1000), "repair": Gamma(shape=3, scale=15)} | changes
    return BlockDiagram("a", {"a": Unit(**unit, preventive=Preventive(at_age=LIMIT, duration=duration))})


def transform_of_downtime(s, age, work):
    """`work` is the transform of the planned work's duration."""

    def cycle(age):
        left = max(LIMIT - age, 0)
        failing = scipy.integrate.quad(lambda x: np.exp(-s * x) * WEAR.pdf(age + x), 0, left, epsabs=0, epsrel=1e-13)[0]
        failing, planned = np.array([failing, np.exp(-s * left) * WEAR.sf(age + left)]) / WEAR.sf(age)
        whole = failing * (1 + 15 * s) ** -3 + planned * work
        return whole, (failing + planned - whole) / s

    (first, first_down), (later, later_down) = cycle(age), cycle(0)
    return first_down + first * later_down / (1 - later)


@pytest.mark.parametrize("age", [0, 300, 700])
@pytest.mark.parametrize(
    ("duration", "transform"),
    [
        (None, lambda s: 1),
        (Deterministic(value=8), lambda s: np.exp(-8 * s)),
        (Gamma(shape=4, scale=2), lambda s: (1 + 2 * s) ** -4),
    ],
)
def test_the_chance_of_being_down_has_the_transform_of_its_cycles(age, duration, transform):
    s, (nodes, weights) = 1 / 800, np.polynomial.legendre.leggauss(12)
    times = (4 * np.arange(6000)[:, None] + 2 * (1 + nodes)).ravel()  # every jump is at a multiple of 4
    down = replaced(duration, age=age).unavailability(times[12:], **SOLVED).value
    early = replaced(duration, age=age).unavailability(times[:12], method="block_diagram", rtol=1e-5).value
    found = np.sum(np.r_[early, down] * np.exp(-s * times) * np.tile(2 * weights, 6000))
    assert found == pytest.approx(transform_of_downtime(s, age, transform(s)), rel=1e-8)


def test_the_first_failure_with_work_of_a_fixed_length_follows_the_formula():
    periods, ages = np.array([0, 1, 2, 30]), np.array([400, 123, 499, 250])
    found = replaced(Deterministic(value=8)).reliability(508 * periods + ages, **SOLVED)
    assert_covers(found, WEAR.sf(LIMIT) ** periods * WEAR.sf(ages), slack=1e-8)


@pytest.mark.filterwarnings("ignore:.*preventive has no effect")
def test_a_short_repair_is_not_lost_behind_a_kink():
    """Replacing an exponential life changes nothing, whatever its age."""
    rate, mending, times = 1e-3, 1 / 0.139, np.array([100, 700, 1500, 9000])
    unit = replaced(None, life=Exponential(rate=rate), repair=Exponential(rate=mending), age=200)
    down = rate / (rate + mending) * (times + np.expm1(-(rate + mending) * times) / (rate + mending))
    assert_covers(unit.expected_failures(times, **SOLVED), rate * (times - down), slack=1e-8)


def test_a_short_repair_is_not_lost_behind_a_guaranteed_life():
    """Until the second failure can be repaired and a third come, the downtime is that of the repairs so far."""
    life, repair, time = Uniform(low=200, high=1500), LogNormal(median=0.1, sigma=0.5), 440
    mean, square = repair.mean(), repair.var() + repair.mean() ** 2
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    lengths, weights = 0.1 * np.exp(0.5 * nodes), weights / weights.sum()
    first = (mean * (time - 150) - square / 2) / 1300
    left, own = time - 350 - lengths[:, None], lengths[None, :]
    second = weights @ ((left**3 - (left - own) ** 3) / 6) @ weights
    found = replaced(Gamma(shape=2, scale=3), life=life, repair=repair, age=50).mean_unavailability(time, **SOLVED)
    assert_covers(found, (first + second / 1300**2) / time, slack=1e-7)


@pytest.mark.parametrize("age", [0, 300])
def test_a_thousand_periods_end_in_the_long_run(age):
    unit = replaced(Gamma(shape=4, scale=2), age=age)
    assert_covers(unit.unavailability(5e5, **SOLVED), unit.steady_unavailability().value, slack=1e-8)
