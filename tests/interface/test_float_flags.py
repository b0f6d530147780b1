"""NumPy warns of the floating-point flags that it finds after a loop over a Python function. We must leave none."""

import numpy as np
import pytest

import standfast as sf

LIFE, REPAIR = sf.Weibull(shape=2, scale=1000), sf.Exponential(mean=10)
UNIT = sf.Unit(life=sf.Exponential(mean=1000), repair=sf.Deterministic(value=0), test_interval=100)
PLANT = sf.BlockDiagram(sf.Series("a", "b"), {"a": UNIT, "b": sf.FixedProbability(0)})


def refused(x):
    with pytest.raises(ValueError, match="must"):
        sf.LogNormal(mu=1e3 * x, sigma=1e3).var()


CALLS = {
    "a new model": lambda x: sf.GeneralParallel(life=sf.Weibull(shape=2, scale=100 * x), repair=REPAIR).mttf(),
    "a curve": lambda x: sf.RedundantSystem(units=2, life=LIFE).reliability([0, 1e5 * x]),
    "a simulation": lambda x: UNIT.unavailability(50 * x, method=sf.MonteCarlo(100, threads=1)),
    "a diagram": lambda x: (PLANT.mttf(), PLANT.importance(x), PLANT.cut_sets(), PLANT.explain()),
    "a law": lambda x: (LIFE.cdf(0), LIFE.sf(1e6 * x), LIFE.ppf(1), sf.LogNormal(median=x, sigma=1).pdf(0)),
    "a new law": lambda x: (sf.Normal(mean=100, std=x).mean(), sf.Weibull(shape=1e3, scale=1e-150 * x).var()),
    "a refusal": refused,
    "a kernel": lambda x: sf.numerics.invert_laplace(lambda s: 1 / (s + 1), x),
    "a repr": lambda x: repr(sf.FixedProbability(0).unavailability(x)),
    "arithmetic": lambda x: (1 - sf.FixedProbability(0).availability(x)) ** 2,
    "a study": lambda x: repr(sf.sensitivity(UNIT, "unavailability", t=100 * x)),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_vectorised_call_raises_no_flag(call):
    loop = np.frompyfunc(lambda x: CALLS[call](x) and None, 1, 1)
    loop(np.array([1.0]))  # warnings are errors


def test_a_flag_of_the_callers_own_is_kept():
    with pytest.warns(RuntimeWarning, match="overflow"):
        np.vectorize(lambda x: x * 1e308 + LIFE.mean(), otypes=[float])([10.0])
