"""Capacities and production against enumeration, small Markov chains and histories worked out on paper."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import integrate, stats

import standfast as sf
from assertions import assert_agree, assert_covers
from explicit_diagram import ExplicitChain
from explicit_output import fixed_chances, law_of_flow, mean_loss, random_plant, states_of
from standfast import (
    BlockDiagram,
    Buffer,
    Deterministic,
    Exponential,
    FixedProbability,
    KOutOfN,
    MonteCarlo,
    Parallel,
    Preventive,
    RedundantSystem,
    Series,
    Standby,
    Unit,
)

PUMP = Unit(life=Exponential(mean=90), repair=Exponential(mean=10))
FEW = MonteCarlo(runs=4)


def exponential_unit(draws):
    return Unit(life=Exponential(mean=draws.uniform(50, 300)), repair=Exponential(mean=draws.uniform(5, 30)))


def timed(life, repair, **keywords):
    return Unit(life=Deterministic(value=life), repair=Deterministic(value=repair), **keywords)


def assert_law(table, law, errors=1, slack=1e-13):
    """The table may have further rows, which are then impossible."""
    assert list(table["capacity"]) == sorted(set(table["capacity"]))
    assert {flow for flow, chance in law.items() if chance > 1e-15} <= set(table["capacity"])
    truth = np.array([law.get(flow, 0) for flow in table["capacity"]])
    assert np.all(
        np.abs(table["probability"] - truth) <= errors * table["error"] + slack * truth + 1e-15 * slack / 1e-13
    )


@pytest.mark.parametrize("seed", range(60))
def test_any_structure_is_exact_and_small_losses_keep_their_digits(seed):
    plant = random_plant(seed, lambda draws: FixedProbability(10 ** draws.uniform(-8 * (seed % 2) - 1, -0.3)))
    law = law_of_flow(plant, states_of(fixed_chances(plant)))
    loss = plant.production_loss()
    assert_covers(loss, mean_loss(law, plant.demand), slack=1e-13)
    assert loss.error <= 1e-9 * loss.value
    assert_covers(plant.production_availability([0, 5]), 1 - mean_loss(law, plant.demand), slack=1e-13)
    table = plant.capacity_distribution()
    assert dict(zip(table["capacity"], table["probability"], strict=True)) == pytest.approx(law, rel=1e-12, abs=0)


@pytest.mark.parametrize("crews", [None, 1])
@pytest.mark.parametrize("seed", range(8))
def test_repaired_plants_follow_their_markov_chain(seed, crews):
    plant = random_plant(seed, exponential_unit, crews)
    chain = ExplicitChain(plant)
    now, spent, steady = (law_of_flow(plant, zip(chain.states, law, strict=True)) for law in chain.laws(40))
    for method, errors in (("block_diagram", 1), (MonteCarlo(runs=20_000, seed=seed), 2)):
        for found, truth in (
            (plant.production_loss(method=method, rtol=1e-3), mean_loss(steady, plant.demand)),
            (plant.production_loss(40, method=method, rtol=1e-3), mean_loss(spent, plant.demand) / 40),
            (1 - plant.production_availability(40, method=method, rtol=1e-3), mean_loss(spent, plant.demand) / 40),
        ):
            assert abs(found.value - truth) <= errors * found.error + 1e-13
        assert_law(plant.capacity_distribution(method=method), steady, errors, 1e-11)
        assert_law(plant.capacity_distribution(40, method=method), now, errors, 1e-11)


def test_a_group_passes_what_its_running_units_do_and_nothing_while_it_is_down():
    group = RedundantSystem(units=5, required=2, active=4, crews=2, life=PUMP.life, repair=sf.Gamma(shape=2, scale=9))
    plant = BlockDiagram("pumps", {"pumps": group}, capacities={"pumps": 25}, demand=90)
    for t, shares in ((None, group.steady_state_probabilities().value), (30, group.state_probabilities(30).value)):
        law = {0: shares[4:].sum(), 50: shares[3], 75: shares[2], 100: shares[:2].sum()}
        assert_law(plant.capacity_distribution(t), law, slack=1e-7)
    assert_covers(plant.production_loss(0), 0)
    assert_agree(plant.production_loss(), plant.production_loss(method=MonteCarlo(runs=50_000)), 2)


def test_many_equal_units_with_shared_crews_are_solved_as_a_group():
    names = [f"fan {k}" for k in range(20)]
    fans = BlockDiagram(Parallel(*names), dict.fromkeys(names, PUMP), 3, capacities=dict.fromkeys(names, 1), demand=17)
    shares = RedundantSystem(units=20, crews=3, life=PUMP.life, repair=PUMP.repair).steady_state_probabilities().value
    loss = fans.production_loss()
    assert loss.method == "block_diagram"
    assert_covers(loss, shares @ np.maximum(np.arange(21) - 3, 0) / 17, slack=1e-9)


def test_a_standby_passes_what_runs_even_if_that_is_too_little():
    blocks, capacities = dict.fromkeys("abc", PUMP), dict.fromkeys("abc", 0.5)
    trains = BlockDiagram(Standby(2, *"abc"), blocks, capacities=capacities)
    group = RedundantSystem(units=3, required=2, active=2, crews=3, life=PUMP.life, repair=PUMP.repair)
    shares = group.steady_state_probabilities().value
    assert_law(trains.capacity_distribution(), {0: shares[3], 0.5: shares[2], 1: shares[:2].sum()}, slack=1e-9)
    assert_covers(trains.production_loss(), shares[3] + shares[2] / 2, slack=1e-9)
    vote = BlockDiagram(KOutOfN(1, "trains"), {"trains": Standby(2, *"abc"), **blocks}, capacities=capacities)
    unlimited = BlockDiagram("trains", {"trains": Standby(2, *"abc"), **blocks}, capacities={"trains": 1})
    for plant in (vote, unlimited):
        assert_covers(plant.production_loss(), shares[2:].sum(), slack=1e-9)
        assert_agree(plant.production_loss(), plant.production_loss(method=MonteCarlo(runs=50_000)), 2)


def test_a_buffer_passes_the_full_capacity_of_its_part_while_it_bridges():
    """From 10 the part passes a half, from 20 nothing, and from 25 the buffer has ended. From 30 one is back."""
    blocks = {"a": timed(10, 20), "b": timed(20, 50)}
    plant = BlockDiagram(Buffer(Parallel("a", "b"), 5), blocks, capacities={"a": 2, "b": 2}, demand=4)
    lost = plant.production_loss([20, 25, 30, 40], method=FEW).value * [20, 25, 30, 40]
    assert lost == pytest.approx([5, 5, 10, 15])


def test_tested_blocks_are_at_their_worst_together():
    valve = Unit(life=Exponential(mean=500), repair=Deterministic(value=0), test_interval=100)
    plant = BlockDiagram(Parallel("a", "b"), {"a": valve, "b": valve}, capacities={"a": 2, "b": 2}, demand=3)

    def mean_chance(up):
        return integrate.quad(lambda t: stats.binom.pmf(up, 2, math.exp(-t / 500)), 0, 100)[0] / 100

    law = {2 * up: mean_chance(up) for up in range(3)}
    assert_law(plant.capacity_distribution(), law, slack=1e-11)
    assert_covers(plant.production_loss(), mean_loss(law, 3), slack=1e-11)
    assert_covers(plant.production_loss(300), mean_loss(law, 3), slack=1e-11)


def generators(capacities, demand):
    names = [f"G{k}" for k in range(len(capacities))]
    blocks = dict.fromkeys(names, FixedProbability(0.06))
    return BlockDiagram(Parallel(*names), blocks, capacities=dict(zip(names, capacities, strict=True)), demand=demand)


def convolved(capacities):
    law = np.ones(1)
    for capacity in capacities:
        law = np.append(0.06 * law, np.zeros(capacity)) + np.append(np.zeros(capacity), 0.94 * law)
    return law


@pytest.mark.parametrize("share", [0.5, 0.85, 0.97])
def test_a_hundred_generators_of_different_sizes_are_exact(share):
    capacities = np.random.default_rng(1).integers(10, 400, 100)
    law, demand = convolved(capacities), share * capacities.sum()
    loss = generators(capacities, demand).production_loss()
    assert_covers(loss, law @ np.maximum(1 - np.arange(law.size) / demand, 0), slack=1e-13)
    assert loss.error < 1e-8 * loss.value


def test_levels_that_are_too_many_are_merged_within_the_error():
    capacities = np.random.default_rng(2).integers(1000, 60_000, 40)
    law, demand = convolved(capacities), 0.8 * capacities.sum()
    flows = np.arange(law.size)
    for rtol in (1e-2, 1e-6):
        loss = generators(capacities, demand).production_loss(rtol=rtol)
        assert_covers(loss, law @ np.maximum(1 - flows / demand, 0), slack=1e-13)
    table = generators(capacities, demand).capacity_distribution(rtol=1e-2)
    assert 400 < len(table) <= 1001
    position = np.interp(flows, table["capacity"], range(len(table)))
    lower, upper = position.astype(int), position % 1
    truth = np.bincount(lower, law * (1 - upper), len(table) + 1) + np.bincount(lower + 1, law * upper, len(table) + 1)
    assert np.all(np.abs(table["probability"] - truth[:-1]) <= table["error"] + 1e-14)
    assert table["error"].max() > 1e-12


def test_many_shared_blocks_are_followed_as_far_as_they_matter():
    """A ring of supplies, each of which feeds two machines. The loss is linear, and so follows from the means."""
    size = 30
    machines = {f"m{k}": Series(f"s{k}", f"s{(k + 1) % size}") for k in range(size)}
    supplies = {f"s{k}": FixedProbability(1e-3) for k in range(size)}
    ring = BlockDiagram(Parallel(*machines), machines | supplies, capacities=dict.fromkeys(machines, 1), demand=size)
    assert_covers(ring.production_loss(rtol=1e-4), 1 - 0.999**2, slack=1e-12)


def test_decimal_capacities_meet_their_demand_exactly():
    names = list("abcdefghij")
    blocks = dict.fromkeys(names, FixedProbability(1e-20))
    plant = BlockDiagram(Parallel(*names), blocks, capacities=dict.fromkeys(names, 0.1))
    assert plant.production_loss().value == pytest.approx(1e-20, rel=1e-9, abs=0)
    assert list(plant.capacity_distribution()["capacity"]) == [k / 10 for k in range(11)]


def test_without_capacities_production_is_availability():
    pair = BlockDiagram(Parallel("a", "b"), {"a": PUMP, "b": PUMP}, crews=1)
    assert pair.production_loss().value == pair.steady_unavailability().value
    assert pair.production_availability(50).value == pair.mean_availability(50).value
    down = pair.steady_unavailability().value
    assert_law(pair.capacity_distribution(), {0: down, math.inf: 1 - down}, slack=1e-9)


def test_capacities_change_nothing_about_up_and_down():
    plain = BlockDiagram(Series("a", Parallel("b", "c")), dict.fromkeys("abc", PUMP))
    limited = plain.__replace__(capacities={"a": 0, "b": 1, "c": 2}, demand=7)
    assert limited.mttf().value == plain.mttf().value
    assert limited.steady_unavailability().value == plain.steady_unavailability().value
    assert_covers(limited.production_loss(), 1)
    assert pickle.loads(pickle.dumps(limited)) == limited != plain


def test_equal_structures_under_two_names_have_their_own_capacities():
    blocks = {"a": FixedProbability(0.25), "narrow": Series("a"), "wide": Series("a")}
    plant = BlockDiagram(Parallel("narrow", "wide"), blocks, capacities={"narrow": 1, "wide": 2})
    assert_law(plant.capacity_distribution(), {0: 0.25, 3: 0.75})


def test_an_inner_diagram_passes_all_or_nothing():
    inner = BlockDiagram(Parallel("a", "b"), {"a": PUMP, "b": PUMP}, capacities={"a": 1, "b": 1})
    with pytest.warns(UserWarning, match="capacities within the block 'pair' do not count"):
        outer = BlockDiagram("pair", {"pair": inner}, capacities={"pair": 5})
    assert_law(outer.capacity_distribution(), {0: 0.01, 5: 0.99}, slack=1e-9)


def deferring_pair(demand):
    """Work on a comes due at 15, while b is under repair from 10 to 20 and c always runs."""
    work = Preventive(at_age=15, duration=Deterministic(value=2), defer=True, cost=1)
    blocks = {"a": timed(1000, 1, preventive=work), "b": timed(10, 10), "c": timed(1000, 1)}
    return BlockDiagram(Parallel(*"abc"), blocks, capacities=dict.fromkeys("abc", 1), demand=demand)


@pytest.mark.parametrize(("demand", "start"), [(1, 15), (2, 20), (2.5, None)])
def test_deferred_work_waits_until_it_lowers_no_output(demand, start):
    times = np.array([14.5, 15.5, 19.5, 20.5, 29])
    with nullcontext() if start else pytest.warns(UserWarning, match="the others cannot make up for its output"):
        inner = deferring_pair(demand)
        outer = BlockDiagram("inner", {"inner": inner})
    for plant in (inner, outer):
        assert plant.cost_rate(times, method=FEW).value * times == pytest.approx(1.0 * (times > (start or math.inf)))


def test_the_cost_of_downtime_goes_by_the_lost_production():
    pump = PUMP.__replace__(repair_cost=3)
    plant = BlockDiagram(Parallel("a", "b"), {"a": pump, "b": pump}, capacities={"a": 0.5, "b": 0.5})
    assert_covers(plant.cost_rate(downtime_cost=20), 2 * 3 / 100 + 20 * 0.1, slack=1e-9)


def test_workers_give_the_same_bits():
    plant = random_plant(3, exponential_unit, 1)
    with ThreadPoolExecutor(2) as pool:
        here, there = MonteCarlo(runs=3000), MonteCarlo(runs=3000, executor=pool)
        assert plant.production_loss(9, method=here).value == plant.production_loss(9, method=there).value
        tables = [plant.capacity_distribution(method=method).to_dict() for method in (here, there)]
    assert tables[0] == tables[1]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"capacities": {"pmup": 1}}, "'pmup' in 'capacities' is not among the blocks; did you mean 'pump'"),
        ({"capacities": {"pump": -1}}, "the capacity of 'pump' must be .* got -1"),
        ({"capacities": {"pump": math.nan}}, "'pump'"),
        ({"capacities": {"pump": 1}, "demand": 0}, "demand must be"),
        ({"capacities": {"power": 1}}, "the capacity of 'power' would be counted twice"),
    ],
)
def test_bad_capacities_are_named(keywords, message):
    structure = Parallel(Series("power", "pump"), Series("power", "spare"))
    with pytest.raises(ValueError, match=message):
        BlockDiagram(structure, dict.fromkeys(("power", "pump", "spare"), PUMP), **keywords)


def test_settings_that_are_hardly_meant_warn():
    blocks = {"a": PUMP, "b": PUMP}
    with pytest.warns(UserWarning, match="'b' has no capacity, and so passes any amount beside 'a'"):
        BlockDiagram(Parallel("a", "b"), blocks, capacities={"a": 1})
    with pytest.warns(UserWarning, match="demand has no effect"):
        BlockDiagram(Parallel("a", "b"), blocks, demand=2)
    with pytest.raises(TypeError, match="capacities must be a dict"):
        BlockDiagram(Parallel("a", "b"), blocks, capacities=[1, 2])
