"""The measures of diagrams against explicit chains, the solvers of groups, and simulation."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import standfast as sf
from assertions import assert_agree, assert_covers, ends_down
from explicit_diagram import ExplicitChain, random_diagram
from standfast import BlockDiagram, Exponential, FixedProbability, KOutOfN, MonteCarlo, Parallel, Series, Unit

WEAR, OVERHAUL = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
PUMP = Unit(life=WEAR, repair=OVERHAUL)


def markov_unit(draws):
    return Unit(life=Exponential(rate=draws.uniform(0.05, 0.5)), repair=Exponential(rate=draws.uniform(0.5, 3)))


@pytest.mark.parametrize(("seed", "crews"), [(seed, (None, 1, 2)[seed % 3]) for seed in range(12)])
def test_every_measure_is_that_of_the_explicit_chain(seed, crews):
    diagram = random_diagram(seed, markov_unit, "abcd" if crews else "abcdef", crews)
    for (measure, *t), truth in ExplicitChain(diagram).truths(3.0).items():
        solved = getattr(diagram, measure)(*t)
        assert "monte_carlo" not in solved.method
        assert solved.error <= 1e-6 * truth
        assert_covers(solved, truth, slack=1e-11)
        if measure != "failure_density":
            simulated = getattr(diagram, measure)(*t, method=MonteCarlo(runs=5000, seed=seed))
            assert abs(simulated.value - truth) <= 2.6 * simulated.error, measure


def test_repairable_blocks_in_parallel_outlast_the_product_of_their_unreliabilities():
    pair = BlockDiagram(Parallel("a", "b"), {"a": PUMP, "b": PUMP})
    assert_agree(pair.mttf(), sf.GeneralParallel(life=WEAR, repair=OVERHAUL).mttf())
    failed = pair.unreliability(2000)
    assert_agree(failed, sf.GeneralParallel(life=WEAR, repair=OVERHAUL).unreliability(2000))
    assert failed.value < WEAR.cdf(2000) ** 2 / 8


def test_units_that_share_a_crew_are_the_group_with_one():
    units = BlockDiagram(KOutOfN(2, "a", "b", "c"), dict.fromkeys("abc", PUMP), crews=1)
    group = sf.RedundantSystem(units=3, required=2, life=WEAR, repair=OVERHAUL)
    for measure in ("steady_unavailability", "mean_down_time"):
        found = getattr(units, measure)()
        assert found.error < 1e-6 * found.value
        assert_agree(found, getattr(group, measure)())


def test_a_series_of_modules_multiplies_their_reliabilities():
    pair = sf.GeneralParallel(life=WEAR, repair=OVERHAUL)
    blocks = {"pair": pair, "inlet": Unit(life=Exponential(mean=3e4), repair=OVERHAUL), "a": PUMP, "b": PUMP}
    plant = BlockDiagram(Series("inlet", "pair", Parallel("a", "b")), blocks, crews=1)
    times = np.array([500, 5000])
    assert_covers(
        plant.reliability(times), pair.reliability(times, rtol=1e-10).value ** 2 * np.exp(-times / 3e4), slack=1e-9
    )


def test_a_backup_that_may_not_start_gives_a_mixture():
    mains = Unit(life=Exponential(rate=0.1), repair=Exponential(rate=2))
    backed = BlockDiagram(Parallel("mains", "spare"), {"mains": mains, "spare": mains})
    doubtful = BlockDiagram(
        Parallel("mains", Series("spare", "start")), {"mains": mains, "spare": mains, "start": FixedProbability(0.3)}
    )
    assert_covers(doubtful.mttf(), 0.3 * 10 + 0.7 * ExplicitChain(backed).truths(1.0)["mttf",], slack=1e-12)


def test_a_fixed_probability_counts_from_time_zero_and_may_keep_a_system_up_for_ever():
    blocks = {"fixed": FixedProbability(0.25), "unit": Unit(life=Exponential(rate=2))}
    both, either = (BlockDiagram(kind("fixed", "unit"), blocks) for kind in (Series, Parallel))
    for method in ("auto", MonteCarlo(runs=20_000)):
        assert_covers(both.reliability([0, 1], method=method), [0.75, 0.75 * np.exp(-2)])
        assert_covers(both.mean_unavailability(0, method=method), 0.25)
        assert_covers(both.mttf(method=method), 0.375)
        assert_covers(either.steady_unavailability(method=method), 0.25)
        assert either.mttf(method=method).value == np.inf
    assert np.mean(np.isinf(either.sample_lifetimes(10_000))) == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize(
    "life", [sf.Weibull(shape=0.3, scale=5), sf.LogNormal(median=1, sigma=4), sf.Uniform(low=2, high=3)]
)
def test_moments_without_repair_are_those_of_the_group(life):
    units = BlockDiagram(KOutOfN(2, "a", "b", "c"), dict.fromkeys("abc", Unit(life=life)))
    group = sf.RedundantSystem(units=3, required=2, life=life)
    assert_agree(units.mttf(), group.mttf())
    assert_agree(units.lifetime_std(), group.lifetime_std())
    assert_agree(units.reliable_life(0.9), group.reliable_life(0.9))


def test_a_density_at_zero_is_a_limit():
    for shape, limit in ((0.3, np.inf), (0.5, 1), (0.8, 0)):
        pair = BlockDiagram(Parallel("a", "b"), dict.fromkeys("ab", Unit(life=sf.Weibull(shape=shape, scale=1))))
        assert pair.failure_density(0).value == pytest.approx(limit)


def test_a_mean_sees_the_short_outages_of_a_life_that_hardly_varies():
    clockwork = Unit(life=sf.Deterministic(value=1000), repair=sf.Deterministic(value=2))
    plant = BlockDiagram(Series("a", "b"), {"a": clockwork, "b": FixedProbability(0)})
    assert_covers(plant.mean_unavailability(5500), 10 / 5500)


def test_the_error_of_a_tabulated_law_is_carried():
    law = stats.fisk(3, scale=100)
    pair = BlockDiagram(Parallel("a", "b"), dict.fromkeys("ab", Unit(life=law)))
    assert_covers(pair.unreliability([1, 100]), law.cdf([1, 100]) ** 2)


def test_a_block_without_a_solver_is_simulated_alone():
    group = sf.RedundantSystem(
        units=4, required=3, life=sf.Empirical(samples=[50, 81.3, 122.7]), repair=sf.LogNormal(median=9, sigma=0.5)
    )
    rare = BlockDiagram(Parallel("group", "backup"), {"group": group, "backup": FixedProbability(1e-12)})
    found = rare.steady_unavailability(rtol=0.01)
    alone = group.steady_unavailability(method=MonteCarlo(runs=500_000))
    assert found.method == "block_diagram+monte_carlo"
    assert found.value * 1e12 == pytest.approx(group.steady_unavailability(rtol=0.01).value, rel=1e-12)
    assert found.error <= 0.01 * found.value
    assert_agree(1e12 * found, alone, 2)
    assert "monte_carlo: block 'group'" in rare.explain()
    with pytest.raises(ValueError, match="no solver gives the steady_unavailability of block 'group'"):
        rare.steady_unavailability(method="block_diagram")


GROUPS = [
    sf.RedundantSystem(
        units=4,
        required=2,
        active=2,
        life=Exponential(mean=10),
        repair=sf.Erlang(stages=2, rate=0.6),
        standby_life=sf.Erlang(stages=2, rate=0.1),
        switch_success=0.8,
        common_cause_rate=0.02,
    ),
    sf.CommonCauseParallel(
        failure_rate=0.1, common_cause_rate=0.01, repair=sf.Uniform(low=1, high=5), start="one_down"
    ),
    sf.ColdStandbyPool(lives=[Exponential(mean=5), sf.Weibull(shape=2, scale=8), Exponential(mean=4)]),
    sf.PriorityStandby(
        degradation=sf.Downton(alpha=0.5, beta=1, r=0.3),
        failure=sf.Downton(alpha=0.6, beta=0.8, r=0.2),
        standby=sf.Downton(alpha=0.4, beta=1, r=0.1),
        switch_success=0.7,
        switch_repair_rate=1,
    ),
]


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: type(group).__name__)
def test_any_model_is_a_block_for_the_solver_and_the_simulator_alike(group):
    valve = Unit(life=Exponential(mean=100), repair=sf.Deterministic(value=2))
    plant = BlockDiagram(Series("group", "valve"), {"group": group, "valve": valve})
    for measure, *t in (("unavailability", 12.3), ("unreliability", 12.3), ("mttf",), ("steady_availability",)):
        solved = getattr(plant, measure)(*t, rtol=1e-6)
        assert solved.method == "block_diagram"
        assert_agree(solved, getattr(plant, measure)(*t, method=MonteCarlo(runs=40_000)), 2)


def test_a_simulation_has_the_same_bits_on_any_threads_or_executor():
    tested = Unit(life=WEAR, repair=OVERHAUL, test_interval=100)
    plant = BlockDiagram(Series(Parallel("a", "b"), "c"), {"a": PUMP, "b": tested, "c": GROUPS[0]}, crews=1)
    with ThreadPoolExecutor(2) as executor:
        places = ({"threads": 1}, {"threads": 3}, {"executor": executor})
        found = [plant.mean_down_time(method=MonteCarlo(runs=5000, seed=3, **place)) for place in places]
    assert len({(one.value, one.error) for one in found}) == 1


def test_decimal_ties_between_blocks_behave_as_whole_ones():
    def lifetimes(tick):
        first = Unit(life=sf.Deterministic(value=tick), repair=sf.Deterministic(value=2 * tick))
        return BlockDiagram(Parallel("a", "b"), {"a": first, "b": Unit(life=sf.Deterministic(value=3 * tick))})

    assert lifetimes(1).sample_lifetimes(1) == [4]
    assert lifetimes(0.1).sample_lifetimes(1) == [0.4]


def test_a_rare_path_through_a_long_lived_block_counts_in_the_mttf():
    blocks = {"short": Unit(life=Exponential(mean=1)), "long": Unit(life=Exponential(mean=1e9))}
    blocks["lucky"] = FixedProbability(1 - 2**-42)
    diagram = BlockDiagram(structure=Parallel("short", Series("lucky", "long")), blocks=blocks)
    assert_covers(diagram.mttf(), 1 + 2**-42 * (1e9 - 1 / (1 + 1e-9)))
    with pytest.raises(ValueError, match="needs a time t"):
        diagram.importance()


def test_shared_crews_are_solved_beside_blocks_that_are_failed_for_good():
    units = {
        name: Unit(life=Exponential(mean=mean), repair=Exponential(mean=10)) for name, mean in [("a", 1e3), ("b", 2e3)]
    }
    pair = BlockDiagram(structure=Parallel("a", "b"), blocks=units, crews=1).steady_unavailability()
    fed = Parallel(Series("power", "a"), Series("power", "b"))
    for structure, block, truth in [
        (fed, {"power": FixedProbability(1e-4)}, 1e-4 + (1 - 1e-4) * pair.value),
        (Parallel("a", "b", "once"), {"once": Unit(life=Exponential(mean=1e5))}, pair.value),
        (fed, {"power": Unit(life=Exponential(mean=1e5))}, 1),
    ]:
        found = BlockDiagram(structure=structure, blocks=units | block, crews=1).steady_unavailability()
        assert "monte_carlo" not in found.method
        assert_covers(found, truth, slack=1e-10)


@pytest.mark.parametrize("lives", [[[171, 475, 822, 927]] * 2, [[1450, 1198, 1517, 468], [1586, 1099, 1528, 1094]]])
def test_a_staircase_of_equal_steps_does_not_pass_for_a_polynomial(lives):
    pool = sf.ColdStandbyPool(lives=[sf.Empirical(samples=samples) for samples in lives], active=1)
    plant = BlockDiagram(Series("pool", "sound"), {"pool": pool, "sound": FixedProbability(0)})
    sums = np.add.outer(*lives)
    assert_covers(plant.mttf(), sums.mean())
    assert_covers(plant.mean_unavailability(3000), np.maximum(1 - sums / 3000, 0).mean())


def test_a_rare_long_lived_path_counts_even_under_the_error_of_the_other_blocks():
    pool = sf.ColdStandbyPool(lives=[Exponential(mean=1), sf.Gamma(shape=1.5, rate=1)], active=1)
    blocks = {"pool": pool, "start": FixedProbability(1 - 2**-40), "spare": Unit(life=Exponential(mean=1e8))}
    plant = BlockDiagram(Parallel("pool", Series("start", "spare")), blocks)
    mean, square = 2.5 + 2**-40 * (1e8 - 2.5), 8.75 + 2**-40 * 2e16
    assert_covers(plant.mttf(), mean, slack=1e-14)
    assert_covers(plant.lifetime_std(), np.sqrt(square - mean**2), slack=1e-12)


def test_being_down_from_the_start_is_no_failure_of_the_long_run():
    plant = BlockDiagram(Series("start", "a"), {"start": FixedProbability(0.01), "a": Unit(life=Exponential(mean=9))})
    with ends_down():
        simulated = plant.failure_frequency(method=MonteCarlo(runs=10_000))
    assert (simulated.value, simulated.error) == (0, 0)
    with pytest.raises(ValueError, match="down for good"):
        plant.mean_up_time(method=MonteCarlo(runs=10_000))


@pytest.mark.parametrize("early", [0.1155, 0.123, 0.159])
def test_a_small_chain_is_right_at_two_distant_times_in_one_call(early):
    def unit(life, repair):
        return Unit(life=Exponential(mean=life), repair=Exponential(mean=repair))

    blocks = {"a": unit(10.78, 2.433), "b": unit(286.2, 2.528), "c": unit(24.79, 0.6437), "d": unit(29.14, 1.361)}
    plant = BlockDiagram(KOutOfN(2, *blocks), blocks, crews=1)
    truth = ExplicitChain(plant).truths(33.8)["unavailability", 33.8]
    assert_covers(plant.unavailability([early, 33.8])[1], truth, slack=1e-12)
