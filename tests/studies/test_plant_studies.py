"""Block diagrams in model files, studies, reports and pictures."""

import csv
import io
import itertools
import json
import math

import pytest

import standfast as sf
from folders import MODEL_FILES
from standfast._command import main
from standfast._paths import path_to, steps_of
from standfast._studies.parameters import replaced

FILE = (
    (MODEL_FILES / "block_diagram.toml")
    .read_text()
    .replace("synthetic_log.csv", (MODEL_FILES / "synthetic_log.csv").as_posix())
)
ODD_NAMES = ["a b", "a.b", 'a"b', '"', "a\\", "x[0]", "#'=", "泵é😀", "\ufeff\r\n\x7f", "$_$", "*", "0", "initial"]
KEYWORDS = ["life", "failure", "type", "blocks", "parts", "data", "mu"]

UNIT = sf.Unit(life=sf.Exponential(mean=900), repair=sf.Exponential(mean=100))
GROUP = sf.RedundantSystem(units=2, life=UNIT.life, repair=UNIT.repair)
PAIR = sf.BlockDiagram(sf.Parallel("a", "b"), {"a": UNIT, "b": UNIT})


def hidden(interval, **more):
    return sf.Unit(life=sf.Exponential(rate=1e-8), repair=sf.Deterministic(value=0), test_interval=interval, **more)


def joined(kind, blocks, **more):
    return sf.BlockDiagram(kind(*blocks), blocks, **more)


def in_series(count, block=UNIT):
    return joined(sf.Series, {f"u{k}": block for k in range(count)})


def nested(depth, wrap, inner):
    return nested(depth - 1, wrap, wrap(inner)) if depth else inner


def elasticities(*arguments, **keywords):
    return {row["parameter"]: row["value"] for row in sf.sensitivity(*arguments, **keywords)}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.toml"


@pytest.fixture
def report(file, capsys):
    def of(model, more="", *options):
        if not isinstance(model, str):
            sf.save_model(model, file)
        file.write_text((model if isinstance(model, str) else file.read_text("utf-8")) + more, "utf-8")
        assert main(["run", str(file), *options]) == 0
        output = capsys.readouterr().out
        return json.loads(output) if "--json" in options else output if options else " ".join(output.split())

    return of


def test_any_name_survives_a_file_and_a_path(file):
    names = ODD_NAMES + KEYWORDS
    inner = joined(sf.Series, dict.fromkeys(names, UNIT))
    arrows = [arrow for name in names for arrow in (("in", name), (name, "out"))]
    model = sf.BlockDiagram(sf.Network(arrows), dict.fromkeys(names, sf.FixedProbability(0.5)) | {"blocks": inner})
    sf.save_model(model, file)
    assert sf.load_model(file) == model
    assert list(sf.load_model(file).blocks) == names
    assert [steps_of(path_to("blocks", name) + ".life") for name in names] == [("blocks", n, "life") for n in names]
    fixed = joined(sf.Parallel, dict.fromkeys(names, sf.FixedProbability(0.5)))
    assert list(elasticities(fixed, "steady_unavailability").values()) == pytest.approx([1] * len(names))


@pytest.mark.parametrize(
    ("deep", "most"),
    [
        (lambda depth: sf.BlockDiagram(nested(depth, sf.Series, "a"), {"a": UNIT}), 8),
        (lambda depth: nested(depth, lambda inner: sf.BlockDiagram("a", {"a": inner}), UNIT), 7),
    ],
)
def test_what_is_too_deep_to_load_is_not_saved(deep, most, file):
    sf.save_model(deep(most), file)
    with pytest.raises(ValueError, match="give the inner structures names"):
        sf.save_model(deep(most + 1), file)
    assert sf.load_model(file) == deep(most)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("k = 2, ", "", r"system\.structure\.parts\[1\]: add the missing key 'k'"),
        ("k = 2", "k = 4", r"parts\[1\]: k must be from 1"),
        ('["valve"]', '"valve"', r"skid\.blocks\.type: parts must be a list"),
        ('["supply",', '["suply",', "system: the name 'suply'.*did you mean 'supply'"),
        ('"KOutOfN"', '"Unit"', "type must be one of 'KOutOfN'"),
        ('blocks."P-1.2"]', "blocks.P-1.2]", r"blocks\.P-1: .*a name with dots in quotes"),
        ("test_interval = 100", "test_intervall = 1", r'blocks\."P-1\.2": unknown key.*did you mean'),
        ('{ type = "FixedProbability", failure = 0.2 }', "0.2", r"blocks\.valve: write a block as a table"),
        ('{ type = "Exponential", mean = 900 }', "900", r"blocks\.life\.life: write a distribution as a table"),
        ("failure = 0.01", "failure = 2", r"blocks\.failure: failure must be"),
        ('["in", "life"]', '["in"]', "supply: an arrow must be a pair"),
    ],
)
def test_mistakes_in_a_file_name_the_key(old, new, message, file):
    file.write_text(FILE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        sf.load_model(file)


def test_a_sweep_reaches_blocks_structures_and_crews():
    vote = sf.BlockDiagram(sf.KOutOfN(1, "a", "b"), PAIR.blocks)
    table = sf.sweep(vote, "steady_unavailability", {"structure.k": [1, 2], "blocks.a.life.mean": [900, 400]})
    assert table["value"] == pytest.approx([0.01, 0.02, 0.19, 0.28])
    assert sf.sweep(PAIR, "mean_down_time", {"crews": [1, 2]})["value"] == pytest.approx([100, 50])
    with pytest.raises(ValueError, match=r"no block 'P-1'; write blocks\.\"P-1\.2\""):
        sf.sweep(joined(sf.Series, {"P-1.2": UNIT}), "mttf", {"blocks.P-1.2.life.mean": [1]})


def test_a_file_sweeps_whole_blocks_and_structures(report):
    grid = "blocks.a = [{ type = 'FixedProbability', failure = 0.5 }], "
    grid += "structure = [{ type = 'Series', parts = ['a', 'b'] }]"
    entries = report(PAIR, f"[sweep]\nmeasure = 'steady_availability'\ngrid = {{ {grid} }}", "--json")
    assert entries["sweep"]["value"] == pytest.approx([0.45])
    assert entries["sweep"]["structure"] == [{"type": "Series", "parts": ["a", "b"]}]


def test_proof_tests_are_stretched_together():
    trip = joined(sf.Parallel, {"a": hidden(1000), "b": hidden(2000, first_test=500)})
    expected = {"blocks.*.test_interval": 2, "blocks.a.life.rate": 1, "blocks.b.life.rate": 1}
    assert elasticities(trip, "steady_unavailability") == pytest.approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match="out of step"):
        sf.sensitivity(trip, "failure_frequency", ["blocks.a.test_interval"])
    alone = elasticities(joined(sf.Parallel, {"a": hidden(1000), "b": UNIT}), "steady_unavailability")
    assert alone["blocks.a.test_interval"] == pytest.approx(1, rel=1e-4)


def test_a_star_sets_every_block_that_has_the_parameter():
    def plant(a, b, first, rate=1e-8):
        life = sf.Exponential(rate=rate)
        inner = joined(sf.Series, {"b": hidden(b, first_test=first).__replace__(life=life)})
        blocks = {"*": hidden(a).__replace__(life=life), "inner": inner, "c": UNIT.__replace__(life=life)}
        return joined(sf.Parallel, blocks | {"d": sf.FixedProbability(0.5)})

    model = plant(1000, 2000, 500)
    for changes, expected in [
        ({"blocks.*.test_interval": 100}, plant(100, 100, 25)),
        ({'blocks."*".test_interval': 50, "blocks.*.test_interval": 100}, plant(50, 100, 25)),
        ({"blocks.inner.blocks.*.test_interval": 100}, plant(1000, 100, 25)),
        ({"blocks.*.life.rate": 0.5}, plant(1000, 2000, 500, 0.5)),
        ({"blocks.*.life.rate": 0.5, "blocks.*.life": UNIT.life}, plant(1000, 2000, 500, 0.5)),
    ]:
        assert replaced(model, changes) == expected
    table = sf.sweep(model, "steady_unavailability", {"blocks.*.test_interval": [100]})
    assert table["value"] == plant(100, 100, 25).steady_unavailability().value
    with pytest.raises(ValueError, match="no block has 'test_interval'"):
        sf.sweep(PAIR, "mttf", {"blocks.*.test_interval": [100]})


def test_every_study_takes_a_star():
    assert elasticities(in_series(3), "mttf", ["blocks.*.life.mean"]) == pytest.approx({"blocks.*.life.mean": 1})
    life = sf.fit(sf.Exponential, [120, 300, 580, 900])
    bounds = sf.confidence_bounds(in_series(2), "mttf", {"blocks.*.life": life})
    assert bounds == pytest.approx([end / 2 for end in life.interval("mean")], rel=1e-3)
    target = {"at_most": 0.5, "unit_cost": 1, "runners_up": 0, "group": "blocks.*"}
    assert sf.cheapest_design(joined(sf.Series, {"a": UNIT, "b": GROUP}), "steady_unavailability", **target)
    with pytest.raises(ValueError, match="leads to 2 of them"):
        sf.cheapest_design(in_series(2, GROUP), "steady_unavailability", **target)


@pytest.mark.parametrize("key", ["'blocks.*.test_interval'", "blocks.'*'.test_interval"])
def test_a_file_sweeps_a_star(key, report):
    more = f"[sweep]\nmeasure = 'steady_unavailability'\ngrid = {{ {key} = [100] }}"
    entry = report(in_series(2, hidden(1000)), more, "--json")["sweep"]
    assert entry["blocks.*.test_interval"] == [100]
    assert entry["value"] == pytest.approx([1e-6], rel=1e-5)


def test_every_path_that_is_printed_can_be_typed_again():
    names = [*ODD_NAMES, "a\\n", "\x1b\u2028\U000e0001"]
    blocks = dict.fromkeys(names, sf.FixedProbability(0.01)) | {"t1": hidden(100), "t2": hidden(200)}
    model = joined(sf.Series, blocks)
    table = sf.sensitivity(model, "steady_unavailability")
    printed = [line.split("  ")[0] for line in repr(table).splitlines()[1:]]
    assert printed == table["parameter"].tolist()
    assert sf.sensitivity(model, "steady_unavailability", printed).to_dict() == table.to_dict()
    assert sf.sweep(model, "steady_unavailability", dict.fromkeys(printed, (0.5,))).columns[:-3] == tuple(printed)


def sawtooth_elasticity(t, rate=1e-8):
    """Of 1 - exp(-rate (t - last)) to the interval of 1000, where `last` is the last test before t."""
    last = 1000 * (math.ceil(t / 1000) - 1)
    return -rate * last / math.expm1(rate * (t - last))


@pytest.mark.parametrize("t", [1000, 2000, 5000, 4999.99, 5000.0001, 5000.5, 5300, 1e6])
def test_an_elasticity_at_or_beside_a_test_is_sharp(t):
    exact, trip = sawtooth_elasticity(t), joined(sf.Parallel, {"a": hidden(1000), "b": hidden(1000)})
    for table, units in [
        (sf.sensitivity(hidden(1000), "unavailability", ["test_interval"], t=t), 1),
        (sf.sensitivity(hidden(1000), lambda unit: unit.unavailability(t), ["test_interval"]), 1),
        (sf.sensitivity(trip, "unavailability", ["blocks.*.test_interval"], t=t), 2),
    ]:
        (row,) = table
        assert abs(row["value"] - units * exact) <= row["error"] < 1e-3 * max(abs(exact), 1)


@pytest.mark.parametrize(
    ("model", "measure", "path", "t", "exact"),
    [
        (hidden(1000), "mean_unavailability", "test_interval", 1000, 0),
        (hidden(1000, first_test=500), "unavailability", "first_test", 1500, -0.5),
        (hidden(1000).__replace__(repair=sf.Deterministic(value=8)), "unavailability", "test_interval", 1008, -125),
        (sf.Unit(life=sf.Uniform(low=50, high=100)), "unreliability", "life.high", 100, -2),  # 0 for a fall
        (sf.Unit(life=sf.Deterministic(value=100)), "unreliability", "life.value", 100, 0),  # a rise jumps
    ],
)
def test_an_elasticity_at_other_jumps_and_kinks(model, measure, path, t, exact):
    (row,) = sf.sensitivity(model, measure, [path], t=t)
    assert row["value"] == pytest.approx(exact, rel=1e-4, abs=1e-5)
    assert row["error"] < 1e-3 * max(abs(exact), 1)


@pytest.mark.parametrize(("t", "most"), [(2000, 0.5), (2020, 50)])
def test_a_simulated_elasticity_at_or_beside_a_test_is_one_sided(t, most):
    unit = hidden(1000).__replace__(life=sf.Exponential(rate=1e-3))
    (row,) = sf.sensitivity(unit, "unavailability", ["test_interval"], t=t, method=sf.MonteCarlo(200_000))
    assert abs(row["value"] - sawtooth_elasticity(t, 1e-3)) <= row["error"] < most


def test_a_large_diagram_must_name_its_parameters():
    with pytest.raises(ValueError, match="1,002 parameters"):
        sf.sensitivity(in_series(501), "mttf")


def test_one_group_of_a_diagram_is_sized():
    plant = joined(sf.Series, {"inlet": sf.FixedProbability(0.01), "pumps": GROUP})
    target = {"at_most": 0.02, "unit_cost": 1, "crews": [1], "runners_up": 0}
    assert sf.cheapest_design(plant, "steady_unavailability", **target).best.blocks["pumps"].units == 3
    both = joined(sf.Parallel, {"a": GROUP, "b": GROUP})
    best = sf.cheapest_design(both, "steady_unavailability", group="blocks.b", **target).best
    assert [block.units for block in best.blocks.values()] == [2, 1]
    for group in (None, "b", "blocks", ""):
        with pytest.raises(ValueError, match=r"group = 'blocks\.a'"):
            sf.cheapest_design(both, "mttf", group=group, **target)
    with pytest.raises(TypeError, match="a diagram without one"):
        sf.cheapest_design(PAIR, "mttf", **target)


def test_a_fit_in_a_block_gives_bounds(report):
    life = sf.fit(sf.Exponential, [120, 300, 580, 900])
    bounds = sf.confidence_bounds(in_series(2), "mttf", {"blocks.u0.life": life, "blocks.u1.life": life})
    assert bounds == pytest.approx([end / 2 for end in life.interval("mean")], rel=1e-3)
    entry = report(FILE, "", "--json")["steady_unavailability"]
    assert entry["confidence"]["low"] < entry["value"] < entry["confidence"]["high"]
    assert list(entry["fitted"]) == ['blocks."P-1.2".life']


def test_a_report_describes_and_ranks_the_blocks(report):
    plant = sf.BlockDiagram(sf.Series(PAIR.structure, "=c"), {**PAIR.blocks, "=c": sf.FixedProbability(0.5)})
    text = report(plant, "[report]\ntime_unit = 'hours'")
    for phrase in ("structure = series(parallel(a, b), =c)", "a, b: One unit", "mean_up_time (hours)", "0.01 a, b"):
        assert phrase in text
    entries = report(plant, "", "--json")
    assert entries["importance"]["block"] == ["=c", "a", "b"]
    assert entries["cut_sets"] == {"blocks": [["=c"], ["a", "b"]], "probability": pytest.approx([0.5, 0.01])}
    rows = csv.DictReader(io.StringIO(report(plant, "", "--csv")))
    birnbaum = {row["block"]: float(row["value"]) for row in rows if row["measure"] == "birnbaum"}
    assert birnbaum == pytest.approx({"'=c": 0.99, "a": 0.05, "b": 0.05})


@pytest.mark.parametrize(
    ("model", "first", "ranked_at"),
    [
        (UNIT, "mttf", None),
        (sf.FixedProbability(0.1), "steady_availability", None),
        (hidden(1000), "steady_unavailability", None),
        (joined(sf.Parallel, {"a": hidden(1000), "b": hidden(1000 * math.pi)}), "mean_unavailability", 70),
        (joined(sf.Series, {"a": UNIT, "b": sf.Unit(life=UNIT.life)}), "mttf", 70),
    ],
)
def test_the_default_measures_suit_the_blocks(model, first, ranked_at, report):
    entries = report(model, "[report]\ntimes = [70, 5]", "--json")
    assert next(iter(entries)) == first
    assert entries.get("importance", {}).get("t") == ranked_at


def test_a_safety_function_is_reported_in_the_terms_of_its_standard(report):
    text = report(joined(sf.Parallel, {"a": hidden(1000), "b": hidden(1000)}), "[report]\ntime_unit = 'hours'")
    assert "(PFDavg) 3.333" in text
    assert "pfh (PFH up to t, per hour)" in text
    assert "mttf" not in text


def test_a_default_report_leaves_out_what_its_budget_cannot_reach(report, monkeypatch):
    monkeypatch.setattr("standfast._report.answers.WORK", 6e7)
    text = report(joined(lambda *names: sf.KOutOfN(10, *names), in_series(40).blocks), "[report]\ntime_unit = 'years'")
    assert "leaves out mttf: the simulation gave up" in " ".join(text.split())
    assert "steady_unavailability" in text


def test_a_default_report_simulates_what_it_must(report):
    plant = joined(sf.Series, {"a": hidden(1000), "b": UNIT, "c": sf.Unit(life=UNIT.life)}, crews=1)
    entry = report(plant, "[report]\ntimes = [1]", "--json")["unavailability"]
    check = plant.unavailability(1, method=sf.MonteCarlo(runs=100_000, seed=1))
    assert "monte_carlo" in entry["method"]
    assert abs(entry["value"][0] - check.value) <= 2 * (entry["error"][0] + check.error)
    assert entry["error"][0] <= 0.024 * entry["value"][0]


def test_shared_crews_are_checked_and_noted_once(report):
    text = report(joined(sf.Parallel, PAIR.blocks, crews=1), "[report]\nruns = 2000", "--check")
    assert "Solver and simulation agree" in text
    assert " ".join(text.split()).count("as if each unit had a crew of its own") == 1


def test_a_large_diagram_is_reported_briefly_and_not_drawn(report, tmp_path):
    text = report(in_series(301, sf.FixedProbability(1e-6)), "", "--plot", str(tmp_path / "plant.svg"))
    assert len(text.splitlines()) < 60
    assert "Not drawn" in (tmp_path / "plant.svg").read_text()


def drawn(model):
    """Its texts, and the extents of its boxes, each of which must hold its own texts and overlap no other."""
    ax = model.plot()
    ax.figure.canvas.draw()
    boxes = [patch.get_window_extent() for patch in ax.patches if patch.get_fill()]
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    for text in ax.texts:
        extent = text.get_window_extent()
        assert all(box.x0 < extent.x0 and extent.x1 < box.x1 for box in boxes if box.overlaps(extent))
    return {text.get_text(): text.get_position() for text in ax.texts}, ax


def test_a_picture_has_series_across_and_branches_down():
    blocks = {"WWW $_$": UNIT, "pair": PAIR, "vote": sf.KOutOfN(2, "x", "y", "z"), "x": GROUP, "y": UNIT, "z": UNIT}
    at, _ = drawn(sf.BlockDiagram(sf.Series("WWW $_$", "pair", "vote", "z"), blocks))
    assert at["in"][0] < at["WWW $_$"][0] < at["a"][0] == at["b"][0] < at["y"][0] < at["2/3"][0] < at["z *"][0]
    assert at["pair"][1] < at["a"][1] < at["in"][1] < at["b"][1]
    assert {"1 of 2 units", "vote", "* the same block wherever it appears"} <= at.keys()


def test_a_network_is_drawn_in_layers_with_a_head_for_each_arrow():
    arrows = [
        ("in", "a"),
        ("in", "b"),
        *map(tuple, ["ac", "bd", "ae", "be", "ec", "ed", "de"]),
        ("c", "out"),
        ("d", "out"),
    ]
    at, ax = drawn(sf.BlockDiagram(sf.Network(arrows), dict.fromkeys("abcde", UNIT)))
    assert at["a"][0] == at["b"][0] < at["e"][0] < at["c"][0] == at["d"][0]
    assert len(ax.collections[1].get_paths()) == len(arrows)


def test_a_long_series_is_wrapped_and_a_large_one_closed():
    at, _ = drawn(in_series(20))
    assert at["u19"][1] > at["u0"][1]
    at, _ = drawn(joined(sf.Parallel, {"left": in_series(200), "right": in_series(200)}))
    assert at.keys() == {"in", "out", "left", "right", "BlockDiagram"}
    with pytest.raises(ValueError, match="up to 300 boxes"):
        in_series(301).plot()


def bars_of(ax):
    ax.figure.canvas.draw()
    return [(name.get_text(), value.get_text()) for name, value in zip(ax.get_yticklabels(), ax.texts, strict=True)]


def test_rankings_are_drawn_as_bars():
    blocks = {**PAIR.blocks, "$c$": sf.FixedProbability(0.5), "d": sf.FixedProbability(0)}
    plant = sf.BlockDiagram(sf.Series(PAIR.structure, "$c$", "d"), blocks)
    assert bars_of(plant.importance().plot(color="red")) == [(r"\$c\$", "98"), ("a", "0.99"), ("b", "0.99"), ("d", "0")]
    assert bars_of(plant.cut_sets().plot())[:2] == [(r"\$c\$", "0.5"), ("a & b", "0.01")]
    assert bars_of(PAIR.importance().plot(x="reduction_worth")) == [("a", "∞"), ("b", "∞")]
    with pytest.raises(ValueError, match="did you mean 'birnbaum'"):
        PAIR.importance().plot(x="Birnbaum")


def test_a_long_ranking_is_cut_and_a_wide_one_gets_a_log_axis():
    ax = joined(sf.Series, {f"u{k}": sf.FixedProbability(0.5**k) for k in range(1, 31)}).cut_sets(25).plot()
    assert (len(bars_of(ax)), ax.get_xscale()) == (20, "log")
    assert "20 of 25" in ax.get_xlabel()
    assert bars_of(joined(sf.Parallel, in_series(9).blocks).cut_sets().plot()) == [("u0 & u1 & u2 & 6 more", "1e-09")]


def test_histories_and_studies_are_labelled_by_block():
    plant = joined(sf.Series, {"$_$": UNIT, "pair": PAIR})
    ax = sf.plot_history(plant, 5000)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["system", r"\$_\$", "pair.a", "pair.b"]
    ax = sf.sensitivity(plant, "steady_availability", ["blocks.$_$.life.mean"]).plot()
    assert ax.get_yticklabels()[0].get_text() == r"blocks.\$_\$.life.mean"
    assert hidden(1000).mean_unavailability([1, 30, 900]).plot().get_yscale() == "log"
