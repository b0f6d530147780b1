import numpy as np
import pytest

from standfast import Deterministic, Empirical, Exponential, GeneralParallel, LogNormal, MonteCarlo

MEASURES = [
    "mttf",
    "lifetime_std",
    "expected_idle_time",
    "expected_repairs",
    "steady_unavailability",
    "steady_availability",
    "failure_frequency",
]
SYNTHETIC_LIVES = Empirical(samples=np.random.default_rng(1).weibull(2, 25).round(2) + 0.01)


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (Empirical(samples=[1, 2, 4]), Exponential(mean=0.5)),
        (Empirical(samples=[1, 2, 4]), Empirical(samples=[0, 1, 1.5])),
        (Deterministic(value=1), LogNormal(median=0.3, sigma=0.8)),
        (SYNTHETIC_LIVES, LogNormal(median=0.1, sigma=0.8)),
    ],
)
def test_discrete_lives_agree_with_the_simulator(life, repair):
    model = GeneralParallel(life=life, repair=repair)
    for name in MEASURES:
        solved = getattr(model, name)(method="embedded_chain")
        simulated = getattr(model, name)(method=MonteCarlo(runs=100_000, seed=1))
        assert abs(solved.value - simulated.value) <= 2.5 * simulated.error, name


def test_repairs_longer_than_any_gap_leave_the_longer_life():
    model = GeneralParallel(life=Empirical(samples=[1, 2]), repair=Deterministic(value=1.5))
    assert model.mttf().value == pytest.approx(1.75, rel=1e-12)


def test_a_pair_that_never_fails_again_is_not_solved():
    model = GeneralParallel(life=Deterministic(value=1), repair=Deterministic(value=0.5))
    with pytest.raises(ValueError, match="may never fail"):
        model.failure_frequency(method="embedded_chain")
