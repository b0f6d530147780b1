"""What is to blame: over a period, for structures, for production, and where blocks depend on each other."""

import math

import numpy as np
import pytest
from scipy import integrate

import standfast as sf
from explicit_diagram import ExplicitChain, down_sets, is_up, names_of, random_diagram
from explicit_output import fixed_chances, law_of_flow, mean_loss, random_plant, states_of
from standfast import BlockDiagram, Exponential, FixedProbability, MonteCarlo, Parallel, Series, Standby, Unit

PUMP = Unit(life=Exponential(mean=90), repair=Exponential(mean=10))


def exponential_unit(draws):
    return Unit(life=Exponential(mean=draws.uniform(50, 300)), repair=Exponential(mean=draws.uniform(5, 30)))


def row_from(own, system, if_up, if_down, blamed):
    return {
        "unavailability": own,
        "birnbaum": if_down - if_up,
        "criticality": 1 - if_up / system,
        "achievement_worth": if_down / system,
        "reduction_worth": system / if_up if if_up else math.inf,
        "fussell_vesely": blamed / system,
    }


def rows_of(table):
    return {row.pop("block"): row for row in table}


def chain_row(diagram, name, which):
    """Without a block, the others have its share of the crews."""

    def states(plant):
        chain = ExplicitChain(plant)
        now, spent, steady = chain.laws(30)
        return [(set(state), p) for state, p in zip(chain.states, (now, spent / 30, steady)[which], strict=True)]

    others = {other: diagram.blocks[other] for other in names_of(diagram) if other != name}
    real, without = states(diagram), states(BlockDiagram(Series(*others), others, diagram.crews))
    sets = down_sets(diagram)
    minimal = [failed for failed in sets if name in failed and not any(failed - {one} in sets for one in failed)]
    return row_from(
        sum(p for failed, p in real if name in failed),
        sum(p for failed, p in real if failed in sets),
        sum(p for failed, p in without if failed in sets),
        sum(p for failed, p in without if failed | {name} in sets),
        sum(p for failed, p in real if any(one <= failed for one in minimal)),
    )


@pytest.mark.parametrize("crews", [None, 1])
@pytest.mark.parametrize("seed", range(6))
def test_the_real_plant_is_ranked_at_a_time_over_a_period_and_in_the_long_run(seed, crews):
    diagram = random_diagram(seed, exponential_unit, "abcd", crews)
    for which, arguments in enumerate(({"t": 30}, {"over": 30}, {})):
        for name, row in rows_of(diagram.importance(**arguments)).items():
            assert row == pytest.approx(chain_row(diagram, name, which), rel=2e-4, abs=1e-6), (name, arguments)


def test_a_module_that_shares_a_crew_is_ranked_within_its_plant():
    other = Unit(life=Exponential(mean=200), repair=Exponential(mean=25))
    pair = {"a": PUMP.__replace__(crew="fitters"), "b": other.__replace__(crew="fitters")}
    blocks = {**pair, "c": PUMP, "d": other, "pair": Parallel("a", "b")}
    plant = BlockDiagram(Parallel(Series("pair", "c"), "d"), blocks, {"fitters": 1})
    rows = rows_of(plant.importance(structures=True))
    inner = BlockDiagram(Parallel("a", "b"), {"a": PUMP, "b": other}, 1)
    pair_down, alone = inner.steady_unavailability().value, chain_row(inner, "a", 2)

    def system(down):
        return (1 - (1 - down) * 0.9) / 9

    expected = row_from(alone["unavailability"], system(pair_down), system(0), system(1 / 9), pair_down / 9)
    assert rows["a"] == pytest.approx(expected, rel=1e-6)
    assert rows["pair"] == pytest.approx(row_from(pair_down, system(pair_down), system(0), system(1), pair_down / 9))
    nested = BlockDiagram(plant.structure, {"pair": inner, "c": PUMP, "d": other})
    assert rows_of(nested.importance())["pair"] == pytest.approx(rows["pair"])


def test_a_standby_that_waits_is_not_blamed_as_one_that_runs():
    plant = BlockDiagram(Standby(1, "main", "spare", revert=True), {"main": PUMP, "spare": PUMP})
    solved, simulated = (rows_of(plant.importance(method=method)) for method in ("auto", MonteCarlo(runs=400_000)))
    assert solved["spare"]["unavailability"] < solved["main"]["unavailability"] / 5
    for name, row in solved.items():
        assert row["criticality"] == 1
        assert row["birnbaum"] == pytest.approx(0.1)
        assert row == pytest.approx(simulated[name], rel=0.08)


def test_a_safety_function_is_ranked_over_its_mission_and_not_at_its_worst_instant():
    def tested(rate):
        return Unit(life=Exponential(rate=rate), repair=sf.Deterministic(value=0), test_interval=1000)

    trip = BlockDiagram(
        Series(Parallel("a", "b"), "common"), {"a": tested(1e-4), "b": tested(1e-4), "common": tested(1e-5)}
    )

    def pfd(common):
        return integrate.quad(lambda t: 1 - (1 - math.expm1(-1e-4 * t) ** 2) * math.exp(-common * t), 0, 1000)[0]

    over = rows_of(trip.importance(over=5000))["common"]["criticality"]
    assert over == pytest.approx(1 - pfd(0) / pfd(1e-5), rel=1e-8)
    assert rows_of(trip.importance(5000))["common"]["criticality"] < over - 0.05


def test_a_structure_that_shares_a_block_is_fixed_as_a_whole():
    blocks = {"power": FixedProbability(0.1), "a": FixedProbability(0.2), "b": FixedProbability(0.3)}
    trains = {"A": Series("power", "a"), "B": Series("power", "b")}
    table = BlockDiagram(Parallel("A", "B"), trains | blocks).importance(structures=True)
    assert list(table["block"]) == ["power", "a", "b", "A", "B"]
    down = 0.1 + 0.9 * 0.06
    assert rows_of(table)["A"] == pytest.approx(row_from(1 - 0.9 * 0.8, down, 0, 1 - 0.9 * 0.7, down))


@pytest.mark.parametrize("seed", range(12))
def test_blocks_and_structures_are_ranked_by_lost_production(seed):
    plant = random_plant(seed, lambda draws: FixedProbability(draws.uniform(0.01, 0.3)))
    chances = fixed_chances(plant)

    def loss(states):
        return mean_loss(law_of_flow(plant, states), plant.demand)

    table = plant.importance(by="production", structures=True)
    assert table.measure == "importance by production"
    for name, row in rows_of(table).items():
        down = [(failed, p) for failed, p in states_of(chances) if not is_up(name, plant.blocks, failed)]
        own, system = sum(p for _, p in down), loss(states_of(chances))
        assert (row["unavailability"], row["fussell_vesely"]) == pytest.approx((own, loss(down) / system))
        if name in chances:
            if_up, if_down = (loss(states_of(chances | {name: fixed})) for fixed in (0, 1))
            assert row == pytest.approx(row_from(own, system, if_up, if_down, loss(down)), abs=1e-10)


def test_a_noisy_ranking_says_so_and_too_large_a_one_says_what_it_leaves_out():
    pair = BlockDiagram(Series("a", "b"), {"a": PUMP, "b": PUMP}, 1)
    with pytest.warns(sf.AccuracyWarning, match="Each criticality may be off by"):
        pair.importance(method=MonteCarlo(runs=100))
    many = {f"unit {k}": Unit(life=Exponential(mean=1e4 + k), repair=PUMP.repair) for k in range(70)}
    with pytest.warns(sf.AccuracyWarning, match="as if each unit had a crew of its own.* more than 64 different"):
        assert np.all(BlockDiagram(Series(*many), many, 1).importance()["criticality"] > 0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"t": 1, "over": 2}, "not both"), ({"over": 0}, "over must be"), ({"by": "cost"}, "by must be")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        BlockDiagram("a", {"a": PUMP}).importance(**arguments)
