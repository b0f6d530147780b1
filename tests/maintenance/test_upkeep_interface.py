"""The messages of maintained plants, and their copies."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import standfast as sf
from folders import MODEL_FILES, PROJECT

PLANT = sf.load_model(MODEL_FILES / "maintained.toml")


def pair(structure=None, **settings):
    pump = sf.Unit(life=sf.Uniform(low=0, high=90), repair=sf.Exponential(mean=9), **settings)
    return sf.BlockDiagram(structure or sf.Parallel("a", "b"), {"a": pump, "b": pump})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"spares": "rotor"}, "stock 'rotor'"),
        ({"crew": "fitters"}, "trade 'fitters'"),
        ({"age": 95}, "age.*95"),
        ({"structure": sf.Series(sf.Standby(1, "a", "b"), sf.Standby(1, "b", "a"))}, "block '[ab]'.*Standby"),
    ],
)
def test_a_mistake_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        pair(**settings)


def test_warnings():
    with pytest.warns(UserWarning, match="'a' and 'b' fall together"):
        pair(preventive=sf.Preventive(interval=20, duration=sf.Deterministic(value=1)))
    with pytest.warns(UserWarning, match="start_success.*no effect"):
        pair(start_success=0.9)


def test_pickles_and_history():
    assert pickle.loads(pickle.dumps(PLANT)) == PLANT
    assert {"preventive maintenance", "waiting for a part"} <= set(
        sf.plot_history(PLANT, 5000).get_legend_handles_labels()[1]
    )


@pytest.mark.parametrize("measure", ["cost_rate", "mean_up_time"])
def test_an_executor_gives_the_same_bits(measure):
    with ThreadPoolExecutor(2) as pool:
        first, second = (getattr(PLANT, measure)(method=sf.MonteCarlo(runs=300, executor=e)) for e in (None, pool))
    assert (first.value, first.error) == (second.value, second.error)


DAY, WEAR = sf.Deterministic(value=1), sf.Weibull(shape=2, scale=100)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sf.Preventive(), "at_age.*interval"),
        (lambda: sf.Preventive(at_age=1, interval=2), "at_age.*interval"),
        (lambda: sf.Preventive(at_age=1, first=2), "first"),
        (lambda: sf.Preventive(at_age=0), "at_age"),
        (lambda: sf.Preventive(interval=float("nan")), "interval"),
        (lambda: sf.Preventive(interval=1, cost=-1), "cost"),
        (lambda: sf.Preventive(interval=1, defer="yes"), "defer must be True or False"),
        (lambda: sf.Stock(-1, DAY), "held"),
        (lambda: sf.Stock(1, 30), "lead_time"),
        (lambda: sf.Standby(3, "a", "b"), "k"),
        (lambda: sf.Buffer("a", -1), "holds"),
        (lambda: sf.Unit(life=WEAR, age=-1), "age"),
        (lambda: sf.Unit(life=WEAR, start_success=1.5), "start_success"),
        (lambda: sf.Unit(life=WEAR, dormancy=2), "dormancy"),
        (lambda: sf.Unit(life=WEAR, preventive=500), "preventive must be a Preventive"),
        (lambda: sf.Unit(life=WEAR, repair=DAY).cost_rate(downtime_cost=-1), "downtime_cost"),
        (lambda: sf.BlockDiagram(sf.Standby(1, "a", "b"), {"a": pair(), "b": pair()}), "'a'"),
        (lambda: sf.BlockDiagram("a", {"a": pair()}, stocks={"rotor": 2}), "stocks must be a dict"),
    ],
)
def test_a_bad_argument_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@pytest.mark.parametrize(
    ("make", "setting"),
    [
        (lambda: sf.Preventive(at_age=1, defer=True), "defer"),
        (lambda: sf.Standby(2, "a", "b", revert=True), "revert"),
        (lambda: sf.Unit(life=sf.Exponential(mean=1), age=5), "age"),
        (lambda: sf.Unit(life=sf.Exponential(mean=1), preventive=sf.Preventive(interval=1)), "preventive"),
        (lambda: pair(dormancy=0.5), "dormancy"),
        (lambda: pair().__replace__(stocks={"rotor": sf.Stock(1, DAY)}), "stocks.rotor"),
        (lambda: pair().__replace__(crews={"fitters": 1}), "crews.fitters"),
    ],
)
def test_a_setting_without_effect_warns(make, setting):
    with pytest.warns(UserWarning, match=f"{setting}.* no effect"):
        make()


def test_staggered_or_deferred_stops_do_not_warn():
    def pump(**when):
        return sf.Unit(life=WEAR, repair=DAY, preventive=sf.Preventive(interval=20, duration=DAY, **when))

    staggered = sf.BlockDiagram(sf.Parallel("a", "b"), {"a": pump(), "b": pump(first=10)})
    deferred = sf.BlockDiagram(sf.Parallel("a", "b"), {"a": pump(defer=True), "b": pump(defer=True)})
    assert deferred.mean_unavailability(200, rtol=0.2).value < 1 / 200 > staggered.mean_unavailability(200).value


def test_a_repr_makes_the_same_plant():
    unit = sf.Unit(life=WEAR, repair=DAY, age=9, preventive=sf.Preventive(at_age=50), spares="rotor", crew="fitters")
    structure = sf.Buffer(sf.Standby(1, "a", "b", revert=True), 2)
    plant = sf.BlockDiagram(structure, {"a": unit, "b": unit}, {"fitters": 1}, {"rotor": sf.Stock(1, DAY)})
    assert eval(repr(plant), {name: getattr(sf, name) for name in sf.__all__}) == plant


def stocked(held):
    unit = sf.Unit(life=sf.Exponential(mean=100), repair=sf.Exponential(mean=1), spares="rotor")
    return sf.BlockDiagram("a", {"a": unit}, stocks={"rotor": sf.Stock(held, sf.Exponential(mean=50))})


def test_studies_reach_a_stock():
    each = [stocked(held).steady_unavailability().value for held in range(4)]
    swept = sf.sweep(stocked(0), "steady_unavailability", {"stocks.rotor.held": range(4)})
    assert list(swept["value"]) == each == sorted(each, reverse=True)
    designs = sf.cheapest_design(stocked(0), "steady_unavailability", at_most=1.01 * each[2], unit_cost=1)
    assert designs.best == stocked(2)


def test_a_star_keeps_planned_work_staggered():
    def plant(interval):
        work = {"a": sf.Preventive(interval=interval), "b": sf.Preventive(interval=interval, first=interval / 2)}
        units = {name: sf.Unit(life=WEAR, repair=DAY, preventive=own) for name, own in work.items()}
        return sf.BlockDiagram(sf.Parallel("a", "b"), units)

    swept = sf.sweep(plant(20), "steady_unavailability", {"blocks.*.preventive.interval": [60]})
    assert swept["value"][0] == plant(60).steady_unavailability().value


def test_the_explanation_and_the_picture_show_the_upkeep():
    station = sf.load_model(PROJECT / "examples" / "compression_station.toml")
    assert "planned work is deferred" in str(station.explain())
    assert "units with planned work depend on other blocks" in str(
        station.__replace__(capacities={}, demand=1).explain()
    )
    labels = {text.get_text() for text in station.plot().texts}
    assert {"standby: 2 of 3 run", "renewed at 25000, from stock"} <= labels


def test_the_long_run_cost_of_a_part_without_repair_says_what_was_meant():
    work = sf.Preventive(interval=8760, cost=1)
    bearing = sf.Unit(life=sf.Weibull(shape=2.5, scale=2e4), repair_cost=10, preventive=work)
    with pytest.warns(sf.AccuracyWarning, match=r"down for good.*Deterministic\(value=0\)"):
        assert bearing.cost_rate().value == 0
    assert bearing.cost_rate(20_000).value > 0
    with pytest.raises(ValueError, match=r"write preventive\.interval"):
        sf.sweep(bearing, "mttf", {"interval": [1000]})


def test_a_number_or_a_fit_in_place_of_a_distribution_is_answered_with_what_to_write():
    with pytest.raises(TypeError, match=r"Deterministic\(value=8\) or Exponential\(mean=8\)"):
        sf.Unit(life=sf.Exponential(mean=100), repair=8)
    with pytest.raises(TypeError, match=r"the \.law of this fit"):
        sf.Unit(life=sf.fit(sf.Exponential, [1, 2, 3]))
