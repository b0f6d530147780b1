import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

import standfast as sf

PUMPS = sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8))
PLANT = sf.RedundantSystem(units=3, required=2, life=sf.Exponential(mean=1000), repair=sf.Exponential(mean=20))


def legend(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_curve_is_drawn_in_order_of_time_inside_its_band():
    curve = PUMPS.reliability(np.linspace(5e4, 0, 40), method=sf.MonteCarlo(runs=500))
    ax = curve.plot(color="red", label="pumps")
    assert ax.lines[0].get_ydata().tolist() == curve.value[::-1].tolist()
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*curve.interval[0], *curve.interval[1]}
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_ylabel(), legend(ax)) == (
        "linear",
        "linear",
        "reliability",
        ["pumps"],
    )
    assert PUMPS.reliability(1000).plot(ax) is ax


def test_small_probabilities_get_log_axes():
    ax = PUMPS.unreliability([0, *np.geomspace(1, 1e4, 30)]).plot()
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_a_curve_of_two_times_is_drawn_against_the_one_that_varies():
    ax = PLANT.interval_reliability(10, [100, 200]).plot()
    assert (ax.get_xlabel(), ax.lines[0].get_xdata().tolist()) == ("duration", [100, 200])
    assert PLANT.interval_reliability([10, 20], 100).plot().get_xlabel() == "time"


@pytest.mark.parametrize("times", [([[1], [2]], [100, 200]), ([], [])])
def test_a_grid_of_times_or_none_is_not_drawn(times):
    with pytest.raises(ValueError, match="empty or a grid"):
        PLANT.interval_reliability(*times).plot()


def test_each_state_has_a_line():
    assert legend(PLANT.state_probabilities(np.linspace(0, 100, 20)).plot()) == [f"state {n}" for n in range(4)]


def test_a_sweep_has_a_line_for_each_other_value():
    table = sf.sweep(PLANT, "steady_unavailability", {"crews": [1, 2], "units": [3, 4, 5]})
    ax = table.plot()
    assert (ax.get_xlabel(), ax.get_yscale(), legend(ax)) == ("units", "log", ["crews = 1", "crews = 2"])
    assert ax.lines[1].get_ydata().tolist() == table["value"][3:].tolist()
    assert len(table.plot(x="crews").lines) == 3


def test_a_sweep_of_laws_names_them():
    ax = sf.sweep(PLANT, "mttf", {"repair": [sf.Exponential(mean=20), sf.Deterministic(value=20)]}).plot()
    assert [label.get_text().split()[0] for label in ax.get_xticklabels()] == ["Exponential", "Deterministic"]


def test_the_tornado_has_the_largest_bar_on_top():
    table = sf.sensitivity(PUMPS, "mttf")
    ax = table.plot()
    assert [bar.get_width() for bar in ax.patches] == table["value"].tolist()
    assert ax.yaxis_inverted()


def test_designs_are_drawn_against_their_target():
    ax = sf.cheapest_design(PLANT, "steady_availability", at_least=0.9999, unit_cost=10, crew_cost=4).plot()
    assert "target: at least 0.9999" in legend(ax)


def test_a_history_shows_every_unit_and_outage():
    ax = sf.plot_history(PLANT, 30_000, seed=1)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["system", "unit 1", "unit 2", "unit 3"]
    assert legend(ax) == ["running", "failed", "in repair", "system up", "system down"]
    with pytest.raises(ValueError, match="horizon"):
        sf.plot_history(PLANT, -1)


CURVE = PLANT.reliability(np.linspace(0, 20_000, 20))
SWEEP = sf.sweep(PLANT, "steady_unavailability", {"units": [3, 4, 5]})
DESIGNS = sf.cheapest_design(PLANT, "steady_availability", at_least=0.9999, unit_cost=10, crew_cost=4)
TORNADO = sf.sensitivity(PLANT, "mttf")
LAWS = sf.sweep(PLANT, "mttf", {"repair": [sf.Exponential(mean=20), sf.Exponential(mean=30)]})
FIT = sf.fit(sf.Weibull, sf.LifeData([3, 5, 8, 9]))


def new_axes(width=6):
    return Figure((width, 3)).subplots()


@pytest.mark.parametrize(("drawn", "width"), [(CURVE, 3), (CURVE, 4.8), (CURVE, 6), (FIT, 4)])
def test_tick_labels_stand_apart(drawn, width):
    ax = drawn.plot(new_axes(width))
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert not any(label.get_text() for label in ax.get_xticklabels(minor=True))
    assert len(boxes) >= 3
    assert min(right.x0 - left.x1 for left, right in itertools.pairwise(boxes)) > 0.5 * boxes[0].height


@pytest.mark.parametrize("drawn", [CURVE, 1 - CURVE, SWEEP, DESIGNS])
def test_the_formatters_of_the_users_axes_are_kept(drawn):
    ax, x, y = new_axes(), FuncFormatter(lambda value, _: f"{value:g} h"), PercentFormatter(1)
    ax.xaxis.set_major_formatter(x)
    ax.yaxis.set_major_formatter(y)
    drawn.plot(ax)
    assert (ax.xaxis.get_major_formatter(), ax.yaxis.get_major_formatter()) == (x, y)


def test_a_probability_plot_is_straight_under_the_users_formatter():
    ax, own = new_axes(), FuncFormatter(lambda value, _: f"{value:g} h")
    ax.xaxis.set_major_formatter(own)
    assert (FIT.plot(ax).get_xscale(), ax.xaxis.get_major_formatter()) == ("log", own)


def test_whole_numbers_can_be_swept_on_the_users_log_axis():
    ax = new_axes()
    ax.set_xscale("log")
    assert SWEEP.plot(ax).get_xscale() == "log"


@pytest.mark.parametrize("drawn", [CURVE, SWEEP, LAWS, DESIGNS, FIT])
def test_short_keywords_replace_the_defaults(drawn):
    line = drawn.plot(new_axes(), c="red", ls=":", lw=3, ms=9, marker="s").lines[0]
    look = line.get_color(), line.get_linestyle(), line.get_linewidth(), line.get_markersize(), line.get_marker()
    assert look == ("red", ":", 3, 9, "s")


@pytest.mark.parametrize("colour", ["c", "fc", "color"])
def test_bars_take_short_keywords(colour):
    bar = TORNADO.plot(new_axes(), ec="blue", lw=3, **{colour: "red"}).patches[0]
    assert (bar.get_facecolor(), bar.get_edgecolor(), bar.get_linewidth()) == ((1, 0, 0, 1), (0, 0, 1, 1), 3)


@pytest.mark.parametrize(
    ("label", "shown"), [("$5-$10", r"\$5-\$10"), ("US$ 5_% or US$ 6", r"US\$ 5_% or US\$ 6"), ("$R_1$", "$R_1$")]
)
def test_prices_are_not_mathematics(label, shown):
    assert CURVE.plot(new_axes(), label=label).get_legend().get_texts()[0].get_text() == shown


def test_dollars_in_the_arguments_of_a_measure_are_not_mathematics():
    table = sf.sweep(PLANT, lambda model, unit: model.mttf(), {"units": [3, 4]}, unit="$^$")
    assert table.plot(new_axes()).get_ylabel() == r"value(unit=\$^\$)"
