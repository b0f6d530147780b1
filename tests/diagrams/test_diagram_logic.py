"""Structures, importance and cut sets against enumeration, and the limits of a diagram."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import standfast as sf
from assertions import assert_covers
from explicit_diagram import chance_of, down_sets, names_of, random_diagram
from standfast import BlockDiagram, FixedProbability, KOutOfN, Network, Parallel, Series, Unit

HALF = FixedProbability(0.5)
PUMP = Unit(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8))


def fixed_diagram(seed):
    diagram = random_diagram(seed, lambda draws: FixedProbability(10 ** draws.uniform(-9 * (seed % 2) - 1, -0.1)))
    return diagram, down_sets(diagram), {name: diagram.blocks[name].failure for name in names_of(diagram)}


@pytest.mark.parametrize("seed", range(30))
def test_probabilities_and_importances_keep_their_digits(seed):
    diagram, sets, chances = fixed_diagram(seed)
    down = chance_of(sets, chances)
    assert_covers(diagram.unavailability([0, 1]), [down, down], slack=1e-14)
    minimal = [failed for failed in sets if not any(failed - {name} in sets for name in failed)]
    for row in diagram.importance():
        name = row.pop("block")
        critical = [failed for failed in sets if name in failed and failed - {name} not in sets]
        birnbaum = chance_of(critical, chances | {name: 1})
        without = chance_of(sets, chances | {name: 0})
        expected = {
            "unavailability": chances[name],
            "birnbaum": birnbaum,
            "criticality": birnbaum * chances[name] / down,
            "achievement_worth": chance_of(sets, chances | {name: 1}) / down,
            "reduction_worth": down / without if without else np.inf,
            "fussell_vesely": chance_of([x for x in sets if any(name in y and y <= x for y in minimal)], chances)
            / down,
        }
        assert row == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_cut_sets_are_the_likeliest_minimal_ones(seed):
    diagram, sets, chances = fixed_diagram(seed)
    minimal = [failed for failed in sets if not any(failed - {name} in sets for name in failed)]
    minimal.sort(key=lambda failed: -np.prod([chances[name] for name in failed]))
    assert list(map(set, diagram.cut_sets(1000)["blocks"])) == minimal
    assert list(map(set, diagram.cut_sets(2)["blocks"])) == minimal[:2]


def test_a_vote_of_thousands_is_binomial_and_its_cut_sets_are_not_all_listed():
    names = [f"fan{k}" for k in range(2000)]
    fans = BlockDiagram(KOutOfN(1990, *names), dict.fromkeys(names, FixedProbability(1e-4)))
    assert_covers(fans.unavailability(1), stats.binom.sf(10, 2000, 1e-4), slack=1e-11)
    assert fans.cut_sets(3)["probability"] == pytest.approx([1e-44] * 3, rel=1e-12, abs=0)


def test_wide_and_long_networks_stay_small():
    chains = [arrow for k in range(40) for arrow in (("in", f"a{k}"), (f"a{k}", f"b{k}"), (f"b{k}", "m0"))]
    line = [(f"m{k}", f"m{k + 1}") for k in range(3000)] + [("m3000", "out")]
    blocks = {f"{x}{k}": HALF for x in "ab" for k in range(40)} | {f"m{k}": FixedProbability(1e-9) for k in range(3001)}
    truth = -np.expm1(np.log1p(-(0.75**40)) + 3001 * np.log1p(-1e-9))
    assert_covers(BlockDiagram(Network(chains + line), blocks).unavailability(1), truth, slack=1e-14)


def test_an_inner_diagram_is_one_block_with_units_of_its_own():
    skid = BlockDiagram(Series("a", "b"), {"a": FixedProbability(0.1), "b": FixedProbability(0.2)})
    plant = BlockDiagram(Parallel("left", "right"), {"left": skid, "right": skid})
    assert_covers(plant.unavailability(1), 0.28**2)
    assert plant.importance()["birnbaum"] == pytest.approx([0.28, 0.28])
    assert plant.cut_sets()["blocks"].tolist() == [("left", "right")]


def test_with_shared_crews_the_cut_sets_say_what_they_leave_out():
    pair = BlockDiagram(Parallel("a", "b"), {"a": PUMP, "b": PUMP}, crews=1)
    with pytest.warns(sf.AccuracyWarning, match="crew of its own"):
        assert len(pair.cut_sets()) == 1


def test_a_diagram_is_hashed_and_pickled_whole():
    blocks = {"a": PUMP, "b": HALF, "net": Network([("in", "a"), ("a", "out")])}
    diagram = BlockDiagram(KOutOfN(1, "net", Series("b", Parallel("a"))), blocks, crews=1)
    copy = pickle.loads(pickle.dumps(diagram))
    assert copy == diagram
    assert hash(copy) == hash(diagram)
    assert diagram != BlockDiagram(KOutOfN(2, "net", Series("b", Parallel("a"))), blocks, crews=1)


def folded(depth, fold):
    part = "a"
    for _ in range(depth):
        part = fold(part)
    return part


def doubled(diagram, times):
    for _ in range(times):
        diagram = BlockDiagram(Parallel("x", "y"), {"x": diagram, "y": diagram})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: BlockDiagram(Series("pumps"), {"pump": HALF}), "'pumps' is not among the blocks; did you mean 'pump'"),
        (lambda: BlockDiagram("s", {"s": Series("x")}), "'x' in 's' is not among"),
        (lambda: BlockDiagram(Series("a"), {"a": HALF, "spare": HALF}), "'spare' is not used"),
        (lambda: BlockDiagram("a", {"a": Series("b"), "b": Parallel("a", "c"), "c": HALF}), "'a' -> 'b' -> 'a'"),
        (lambda: Network([("in", "a"), ("b", "out")]), "no path .* no further than 'a'"),
        (lambda: Network([("in", "out")]), "could never fail"),
        (lambda: Network([("out", "a"), ("a", "in")]), "from 'out' to 'a' points backwards"),
        (lambda: Network([("in", "a", "out")]), "pair of names"),
        (lambda: KOutOfN(3, "a", "b"), r"k must be from 1 to the number of parts \(2\), got 3"),
        (Series, "number of parts"),
        (lambda: Series(["a", "b"]), "one by one"),
        (lambda: Series(PUMP), "give it a name"),
        (lambda: BlockDiagram("a", {"a": PUMP.life}), r"Unit\(life"),
        (lambda: BlockDiagram("a", {"a": PUMP}, crews=0), "crews must be at least 1"),
        (lambda: FixedProbability(1.5), "failure must be"),
        (lambda: Unit(life=PUMP.life, test_interval=10), "needs a repair"),
        (lambda: Unit(life=PUMP.life, repair=PUMP.repair, first_test=10), "needs a test_interval"),
        (lambda: folded(101, Series), "nested at most 100"),
        (lambda: folded(60, lambda part: Series(part, part)), "number of parts"),
        (lambda: BlockDiagram("0", {str(k): Series(str(k + 1)) for k in range(50_000)}), "nested at most 100"),
        (lambda: doubled(HALF, 60), "number of blocks must be from 1 to 10000"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_structure_past_the_limit_of_nodes_is_simulated_and_not_ranked():
    draws = np.random.default_rng(1)
    names = [str(k) for k in range(200)]
    triples = [Parallel(*map(str, draws.choice(names, 3, replace=False))) for _ in range(500)]
    tangle = BlockDiagram(Series(Parallel(*names), *triples), dict.fromkeys(names, FixedProbability(0.1)))
    assert tangle.unavailability(1, rtol=0.05).method == "monte_carlo"
    with pytest.raises(ValueError, match="more than 2000000 decision nodes"):
        tangle.importance()


@pytest.mark.parametrize(
    "structure", ["Series(*names)", "Parallel(*names)", "Parallel(Series(*names[::2]), Series(*names[1:]))"]
)
def test_ten_thousand_blocks_fit_a_small_stack(structure):
    program = f"""if True:
        import threading
        from standfast import *
        names = [f"b{{k}}" for k in range(10_000)]
        unit = Unit(life=Exponential(mean=1e6), repair=Exponential(mean=10))
        plant = BlockDiagram({structure}, dict.fromkeys(names, unit))
        threading.stack_size(256 * 1024)
        threading.Thread(target=lambda: print(len(plant.cut_sets(1)), plant.failure_frequency().method)).start()
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "1 block_diagram\n"), done.stderr
