import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

from assertions import assert_covers, needs_scipy_1_15
from standfast import (
    AccuracyWarning,
    ColdStandbyPool,
    Deterministic,
    Downton,
    Empirical,
    Exponential,
    ExponentialMixture,
    Gamma,
    LogNormal,
    MarshallOlkin,
    MonteCarlo,
    Uniform,
    Weibull,
)


def weibulls(*shapes):
    return [Weibull(shape=shape, scale=1) for shape in shapes]


def exponentials(*means):
    return [Exponential(mean=mean) for mean in means]


def three_unit_unreliability(first, second, spare, t, kinks=()):
    """Equation 14, as one integral over the first failure."""

    def integrand(x):
        orders = (first, second), (second, first)
        return spare.cdf(t - x) * sum(a.pdf(x) * (b.cdf(t) - b.cdf(x)) for a, b in orders)

    points = sorted({0, t, *(x for kink in kinks for x in (kink, t - kink) if 0 < x < t)})
    return sum(
        integrate.tanhsinh(integrand, a, b, rtol=1e-13, minlevel=5).integral for a, b in itertools.pairwise(points)
    )


@pytest.mark.parametrize(
    "lives",
    [
        weibulls(0.7, 0.7, 0.7),
        weibulls(1.5, 8, 0.5),
        [LogNormal(median=1, sigma=2), Gamma(shape=2.5, rate=1), LogNormal(median=3, sigma=0.4)],
    ],
)
@needs_scipy_1_15
def test_three_smooth_lives_against_quadrature(lives):
    times = [1e-3, 0.1, 0.9, 2.5, 30]
    truth = np.array([three_unit_unreliability(*lives, t) for t in times])
    pool = ColdStandbyPool(lives=lives)
    assert_covers(pool.unreliability(times), truth, slack=1e-11)
    assert_covers(pool.reliability(times[:-1]), 1 - truth[:-1], slack=1e-11)


@needs_scipy_1_15
def test_three_kinked_lives_at_and_between_the_kinks():
    lives = [Uniform(low=0.5, high=1.5), Uniform(low=0, high=2), Uniform(low=0.25, high=1)]
    times = [0.4, 0.75, 1, 1.234, 1.5, 2, 2.2, 3]
    truth = [three_unit_unreliability(*lives, t, (0.25, 0.5, 1, 1.5, 2)) for t in times]
    result = ColdStandbyPool(lives=lives).reliability(times)
    assert result.method == "lattice"
    assert_covers(result, 1 - np.array(truth), slack=1e-11)


def test_a_jump_has_passed_at_its_own_time():
    # Both places fall empty at 1, unless the exponential life X is longer; the spare then ends at min(X, 1) + 0.5.
    pool = ColdStandbyPool(lives=[Exponential(mean=1), Deterministic(value=1), Deterministic(value=0.5)])
    failed = -np.expm1(-np.array([0, 0.5, 0.7, 0.999, 1.5, 2]))
    assert_covers(pool.reliability([0.999, 1, 1.2, 1.499, 1.5, 2]), 1 - failed, slack=1e-13)


@pytest.mark.parametrize("method", ["gap_chain", "lattice"])
def test_general_solvers_agree_with_the_exponential_chain(method):
    pool = ColdStandbyPool(lives=exponentials(1, 3, 1, 0.5, 2))
    times = [0.02, 1, 4, 9]
    for measure in (pool.reliability, pool.unreliability, pool.failure_density):
        exact = measure(times, rtol=1e-9)
        assert exact.method == "markov_chain"
        assert_covers(measure(times, method=method, rtol=1e-6), exact.value, slack=1e-9)


def test_moments_of_the_gap_chain_agree_with_the_exponential_chain():
    pool = ColdStandbyPool(lives=exponentials(1, 30, 1, 0.05, 2))
    for measure in (pool.mttf, pool.lifetime_std):
        assert_covers(measure(method="gap_chain"), measure().value, slack=1e-13)


def test_equal_rates_with_many_active_units():
    units, active = 400, 50
    rates = np.r_[np.full(units - active, active), np.arange(1, active + 1)]
    pool = ColdStandbyPool(lives=exponentials(1) * units, active=active)
    assert_covers(pool.mttf(), np.sum(1 / rates), slack=1e-13)
    assert_covers(pool.lifetime_std(), np.sqrt(np.sum(1 / rates**2)), slack=1e-13)


def test_a_chain_past_its_limit_is_refused_by_name_and_else_simulated():
    pool = ColdStandbyPool(lives=exponentials(*range(1, 41)), active=12)
    with pytest.raises(ValueError, match="more than 300000 states"):
        pool.mttf(method="markov_chain")
    assert pool.mttf(rtol=0.05).method == "monte_carlo"


def test_one_active_unit_is_a_sum():
    pool = ColdStandbyPool(lives=[Gamma(shape=shape, rate=2) for shape in (0.3, 1.7, 2.5)], active=1)
    total, times = stats.gamma(4.5, scale=0.5), np.array([0, 2e-3, 0.3, 2, 8])
    assert_covers(pool.unreliability(times), total.cdf(times), slack=1e-13)
    assert_covers(pool.failure_density(times), total.pdf(times), slack=1e-13)
    assert_covers(pool.lifetime_std(), total.std(), slack=1e-13)
    assert_covers(pool.reliable_life(0.9), total.isf(0.9), slack=1e-13)


def test_no_spares_is_a_maximum():
    first, second = Uniform(low=0, high=1), Uniform(low=0, high=2)
    pool = ColdStandbyPool(lives=[first, second], active=5)
    assert_covers(pool.unreliability([1e-9, 0.5, 1.5]), np.array([5e-19, 0.125, 0.75]), slack=1e-13)
    assert_covers(pool.failure_density([0, 0.5, 1.5]), np.array([0, 0.5, 0.5]), slack=1e-13)
    assert_covers(pool.mttf(), 13 / 12, slack=1e-13)
    assert_covers(pool.lifetime_std(), np.sqrt(17 / 12 - (13 / 12) ** 2), slack=1e-13)


@pytest.mark.parametrize("active", [1, 2, 3])
def test_discrete_lives_against_every_combination(active):
    samples = [[0.1, 0.7], [0.2, 0.3, np.pi], [0.4], [0.1, 0.2], [np.e, 0.3]]
    pool = ColdStandbyPool(lives=[Empirical(samples=values) for values in samples], active=active)
    lifetimes = pool.lifetimes_from(list(itertools.product(*samples)))
    times = np.array([0.5, 0.7, 1.1, 3.2])
    assert_covers(pool.reliability(times), np.mean(lifetimes[:, None] > times + 1e-12, axis=0), slack=1e-13)
    assert_covers(pool.mttf(), lifetimes.mean(), slack=1e-13)
    assert_covers(pool.lifetime_std(), lifetimes.std(), slack=1e-13)


@pytest.mark.parametrize(("alpha", "beta", "r"), [(0.5, 0.3, 0), (2, 2, 0.95), (1e-3, 5, 0.6)])
def test_downton_pair_against_its_series(alpha, beta, r):
    stages = np.arange(1, 1500)[:, None]
    times = np.array([1e-4, 0.3, 2]) / (min(alpha, beta) * (1 - r))
    terms = (
        (1 - r) * r ** (stages - 1) * special.gammainc(stages, alpha * times) * special.gammainc(stages, beta * times)
    )
    lives = Downton(alpha=alpha, beta=beta, r=r)
    assert_covers(ColdStandbyPool(lives=lives).unreliability(times), terms.sum(axis=0), slack=1e-13)
    assert_covers(ColdStandbyPool(lives=lives).reliability(times), 1 - terms.sum(axis=0), slack=1e-13)
    first, second = 1 / (alpha * (1 - r)), 1 / (beta * (1 - r))
    assert_covers(
        ColdStandbyPool(lives=lives, active=1).lifetime_std(),
        np.sqrt(first**2 + second**2 + 2 * r * first * second),
        slack=1e-13,
    )


def test_marshall_olkin_pair():
    lives, t = MarshallOlkin(rate1=1, rate2=2, common_rate=0.5), np.array([0.1, 1, 3])
    assert_covers(
        ColdStandbyPool(lives=lives).reliability(t), np.exp(-1.5 * t) + np.exp(-2.5 * t) - np.exp(-3.5 * t), slack=1e-13
    )
    covariance = 0.5 / (3.5 * 1.5 * 2.5)
    assert_covers(
        ColdStandbyPool(lives=lives, active=1).lifetime_std(), np.sqrt(1.5**-2 + 2.5**-2 + 2 * covariance), slack=1e-13
    )


def test_an_infinite_moment_of_a_life_is_the_system_s():
    pool = ColdStandbyPool(lives=[stats.lomax(1.5)] * 3)
    assert pool.lifetime_std().value == np.inf
    # The lifetime is the sum of the lives less the earlier of the two last failures, which has a light enough tail.
    assert 4 < pool.mttf().value < 6
    assert ColdStandbyPool(lives=[stats.lomax(0.9)] * 3).mttf().value == np.inf


@pytest.mark.parametrize(("shape", "expected"), [(0.3, np.inf), (0.5, 0), (2, 0)])
def test_density_at_time_zero(shape, expected):
    assert ColdStandbyPool(lives=weibulls(shape) * 3).failure_density(0).value == expected


def test_three_active_weibull_units_are_simulated():
    pool = ColdStandbyPool(lives=weibulls(2, 3, 4, 5), active=3)
    assert pool.mttf(rtol=0.01).method == "monte_carlo"
    with pytest.raises(ValueError, match="two active units"):
        pool.mttf(method="gap_chain")


def test_solver_and_simulator_agree_on_mixed_lives():
    lives = [Uniform(low=0.3, high=1.1), *weibulls(0.8), Empirical(samples=[0.4, 0.9]), Deterministic(value=0.6)]
    pool, simulation = ColdStandbyPool(lives=lives), MonteCarlo(runs=400_000, seed=3)
    for measure, arguments in ((pool.mttf, ()), (pool.lifetime_std, ()), (pool.reliability, ([1.25, 1.55],))):
        solved, simulated = measure(*arguments, rtol=1e-4), measure(*arguments, method=simulation)
        assert np.all(np.abs(solved.value - simulated.value) < 2.5 * simulated.error)


MIXED = [*weibulls(4, 0.8, 2), LogNormal(median=1.2, sigma=0.5)]


@pytest.mark.parametrize(
    ("lives", "active", "t"),
    [
        (MIXED, 2, None),
        (MIXED, 2, 1.2),
        (MIXED, 2, 3),
        (exponentials(3, 1, 4, 1, 5, 9), 2, None),
        (exponentials(3, 1, 4, 2, 5), 3, 6),
        ([Empirical(samples=[1, 4]), Deterministic(value=2), Empirical(samples=[2, 4])], 2, None),
    ],
)
def test_best_order_against_every_order(lives, active, t):
    def score(order):
        pool = ColdStandbyPool(lives=[lives[position] for position in order], active=active)
        return (pool.mttf() if t is None else pool.reliability(t)).value

    best = ColdStandbyPool(lives=lives, active=active).best_order(t)
    assert sorted(best) == list(range(len(lives)))
    orders = [order for order in itertools.permutations(range(len(lives))) if order[0] < order[1]]
    assert score(best) == pytest.approx(max(map(score, orders)), rel=1e-8)


def test_the_best_unit_need_not_come_last():
    pool = ColdStandbyPool(lives=weibulls(2, 3, 4))
    assert pool.best_order() == pool.best_order(2) == (1, 2, 0)
    assert pool.best_order(1.1) == (0, 1, 2)


def test_best_order_of_many_units_beats_the_simple_orders():
    means = [3, 1, 4, 1.5, 5, 9, 2, 6, 5.5, 3.5]
    best = [means[position] for position in ColdStandbyPool(lives=exponentials(*means)).best_order()]
    mttfs = [ColdStandbyPool(lives=exponentials(*order)).mttf().value for order in (best, means, sorted(means))]
    assert mttfs[0] > max(mttfs[1:])


def test_best_order_by_simulation_keeps_a_long_life_for_last():
    lives = [Weibull(shape=2, scale=scale) for scale in (1, 5, 1.1, 1.2, 0.9)]
    assert ColdStandbyPool(lives=lives, active=3).best_order()[-1] == 1


def test_best_order_keeps_the_given_one_where_all_are_equal():
    assert ColdStandbyPool(lives=weibulls(4, 2, 3), active=1).best_order() == (0, 1, 2)
    assert ColdStandbyPool(lives=Downton(alpha=1, beta=2, r=0.5)).best_order(1) == (0, 1)


@pytest.mark.parametrize(
    ("match", "shape", "scale"),
    [("mode_curvature", 1.96656, 45.07545), ("mean_variance", 1.67899, 55.98934), ("mode_variance", 1.65250, 55.11749)],
)
def test_weibull_approximations(match, shape, scale):
    law = ColdStandbyPool(lives=exponentials(25) * 3).weibull_approximation(match)
    assert (law.shape, law.scale) == pytest.approx((shape, scale), abs=1e-5)
    itself = ColdStandbyPool(lives=[Weibull(shape=3, scale=2e-7)]).weibull_approximation(match)
    assert (itself.shape, itself.scale) == pytest.approx((3, 2e-7), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("lives", "match", "message"),
    [
        (weibulls(0.3) * 3, "mode_variance", "no peak"),
        ([Uniform(low=0, high=1)] * 2, "mode_curvature", "not smooth at its mode, 1"),
        ([Deterministic(value=1)] * 3, "mean_variance", "standard deviation"),
        (weibulls(2), "mean_varience", "did you mean 'mean_variance'"),
    ],
)
def test_weibull_approximations_that_do_not_exist(lives, match, message):
    with pytest.raises(ValueError, match=message):
        ColdStandbyPool(lives=lives).weibull_approximation(match)


def test_a_weibull_approximation_says_when_its_moments_are_simulated():
    pool = ColdStandbyPool(lives=[Weibull(shape=2, scale=scale) for scale in range(10, 17)], active=4)
    with pytest.warns(AccuracyWarning, match=r"rests on mttf = \S+ ± \S+ \(monte_carlo\)"):
        law = pool.weibull_approximation("mean_variance")
    assert law.mean() == pytest.approx(pool.mttf().value, rel=1e-6)


def test_the_lattice_knows_what_it_cannot_resolve_near_time_zero():
    life, t = Weibull(shape=5.95, scale=7000), np.array([5e-5, 1e-2, 7000])
    found = ColdStandbyPool(lives=[life] * 2).failure_density(t, method="lattice", rtol=1e-6)
    assert np.all(np.abs(found.value - 2 * life.pdf(t) * life.cdf(t)) <= found.error)


def test_lifetimes_from_keeps_the_leading_axes():
    lives = np.random.default_rng(1).exponential(size=(4, 5, 3))
    pool = ColdStandbyPool(lives=exponentials(1) * 3)
    expected = np.maximum(lives[..., :2].max(axis=-1), lives[..., :2].min(axis=-1) + lives[..., 2])
    np.testing.assert_array_equal(pool.lifetimes_from(lives), expected)
    assert pool.lifetimes_from([1, np.inf, 2]) == np.inf
    assert pool.lifetimes_from(np.empty((0, 3))).shape == (0,)


def test_pickling_and_equality():
    pool = ColdStandbyPool(lives=(law for law in weibulls(2, 3, 4)), active=2)
    assert pickle.loads(pickle.dumps(pool)) == pool == ColdStandbyPool(lives=weibulls(2, 3, 4))


POOL = ColdStandbyPool(lives=weibulls(2, 3, 4))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: ColdStandbyPool(lives=[]), ValueError, "number of lives"),
        (lambda: ColdStandbyPool(lives=itertools.repeat(Exponential(mean=1))), ValueError, "1 to 10000"),
        (lambda: ColdStandbyPool(lives=Exponential(mean=1)), TypeError, "lives must be a list"),
        (lambda: ColdStandbyPool(lives=set(weibulls(2, 3))), TypeError, "order of use"),
        (lambda: ColdStandbyPool(lives=[*weibulls(2), 3]), TypeError, r"lives\[1\]"),
        (lambda: ColdStandbyPool(lives=[Deterministic(value=0)]), ValueError, r"lives\[0\]"),
        (lambda: ColdStandbyPool(lives=weibulls(2), active=0), ValueError, "active"),
        (lambda: ColdStandbyPool(lives=weibulls(2), active=1.5), ValueError, "active"),
        (lambda: POOL.lifetimes_from([1, 2]), ValueError, "3 units on its last axis"),
        (lambda: POOL.lifetimes_from([1, np.nan, 2]), ValueError, "unit_lifetimes"),
        (lambda: POOL.lifetimes_from([1, -1, 2]), ValueError, "unit_lifetimes"),
        (lambda: POOL.best_order(-1), ValueError, "t must be"),
        (lambda: POOL.best_order([1, 2]), TypeError, "t must be"),
        (lambda: ColdStandbyPool(lives=weibulls(2, 3) * 101).best_order(), ValueError, "best_order.*200"),
    ],
)
def test_invalid_input_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_lattice_allows_for_the_delay_by_lives_far_shorter_than_its_step():
    wide, short = LogNormal(median=0.1, sigma=5.47), Exponential(mean=1)
    found = ColdStandbyPool(lives=[short, short, wide, short], active=2).reliability(
        468_000, method="lattice", rtol=1e-5
    )
    assert abs(found.value - wide.sf(468_000 - 0.5)) <= found.error


def test_the_gap_chain_resolves_times_far_shorter_than_its_smooth_lives():
    life = ExponentialMixture(weights=[0.8, 0.2], rates=[0.000308125, 1.875e-05])
    pool, times = ColdStandbyPool(lives=[life] * 4, active=2), [9266.2, 13366, 37105]
    found, exact = (pool.reliability(times, method=method) for method in ("gap_chain", "markov_chain"))
    assert np.all(np.abs(found.value - exact.value) <= found.error + exact.error)


def test_two_meshes_that_agree_by_chance_do_not_settle_a_mean_with_logged_lives():
    first = [780, 780, 1560, 4940, 1560, 1560, 3640, 1040, 780, 1300]
    second = [380, 5320, 4940, 2850, 190, 3040, 1710, 1710, 1330, 1900]
    # The lifetime is linear in the uniform life between multiples of 10, so their midpoints give its mean exactly.
    early, late, *spares = np.meshgrid(first, np.arange(605, 1800, 10), second, second, first, sparse=True)
    for spare in spares:
        early, late = np.minimum(early, late) + spare, np.maximum(early, late)
    one, other = Empirical(samples=first), Empirical(samples=second)
    pool = ColdStandbyPool(lives=[one, Uniform(low=600, high=1800), other, other, one], active=2)
    assert_covers(pool.mttf(method="gap_chain", rtol=1e-5), np.maximum(early, late).mean(), slack=1e-13)
