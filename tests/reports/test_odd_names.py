"""A control character in a name breaks no text, and no cell of a CSV file is a formula."""

import csv
import io
import re

import pytest
from matplotlib.text import Text

import standfast as sf
from standfast._command import main
from standfast._paths import path_to

ODD = "a\n\r\t\x1b\x7f\x85\u2028z"
PLAIN = "a       z"
UNIT = sf.Unit(life=sf.Exponential(mean=900), repair=sf.Exponential(mean=100))
GROUP = sf.RedundantSystem(units=2, life=UNIT.life, repair=UNIT.repair)


def plant(name):
    inner = sf.BlockDiagram(sf.Parallel(name, "b"), {name: UNIT, "b": GROUP})
    return sf.BlockDiagram(sf.Series(name, f"{name}2"), {name: GROUP, f"{name}2": inner})


def is_clean(text):
    return text.replace("\n", "").isprintable()


@pytest.fixture
def run(tmp_path, capsys):
    def of(model, more, *options, status=0):
        sf.save_model(model, file := tmp_path / "model.toml")
        file.write_text(file.read_text("utf-8") + more, "utf-8")
        assert main(["run", str(file), *options]) == status
        return capsys.readouterr()

    return of


def test_tables_and_explanations_show_a_space_for_a_control_character():
    odd, plain = plant(ODD), plant(PLAIN)
    assert odd.explain() == plain.explain()
    assert repr(odd.importance()) == repr(plain.importance())
    assert odd.importance()["block"][0] == ODD
    swept = sf.sweep(odd, "steady_availability", {f"blocks.{ODD}.units": [2, 3]})
    for table in (odd.cut_sets(), swept, sf.sensitivity(odd, "steady_availability")):
        assert is_clean(repr(table))
        assert len(repr(table).splitlines()) == len(table) + 1


def test_labels_are_on_one_line():
    model = plant(ODD)
    swept = sf.sweep(model, "steady_availability", {f"blocks.{ODD}.units": [2, 3], f"blocks.{ODD}.crews": [1, 2]})
    tables = (model.importance(), model.cut_sets(), swept, sf.sensitivity(model, "steady_availability"))
    for ax in (model.plot(), sf.plot_history(model, 100), *(table.plot() for table in tables)):
        assert all(text.get_text().isprintable() for text in ax.findobj(Text))


def test_mistakes_and_warnings_are_on_one_line():
    for mistake in (
        lambda: sf.BlockDiagram(ODD, {"b": UNIT}),
        lambda: sf.Network([("in", ODD)]),
        lambda: sf.sweep(plant(ODD), "mttf", {f"blocks.{ODD}.units": [0]}),
        lambda: sf.sensitivity(plant(ODD), "mttf", [f"blocks.{ODD}.units"]),
    ):
        with pytest.raises(ValueError, match=r"^[ -~]*$"):
            mistake()
    with pytest.warns(sf.AccuracyWarning, match=r"^[^\n\x1b]*$"):
        sf.sweep(sf.BlockDiagram(ODD, {ODD: GROUP}), "mttf", {f"blocks.{ODD}.units": [2]}, rtol=1e-15)


def test_a_report_is_that_of_a_plain_name(run, tmp_path):
    def more(name):
        text = "".join(f"\\u{ord(letter):04x}" for letter in name)
        return (
            f'[report]\ntitle = "{text}"\nmeasures = ["steady_availability"]\n'
            f'[sweep]\nmeasure = "steady_availability"\ngrid = {{ "blocks.{text}.units" = [2] }}\n'
        )

    picture = tmp_path / "report.svg"
    assert run(plant(ODD), more(ODD), "--plot", str(picture)).out == run(plant(PLAIN), more(PLAIN)).out
    assert is_clean(picture.read_text("utf-8"))
    assert is_clean(run(plant(ODD), more(ODD), "--csv").out)
    assert is_clean(run(plant(ODD), more(ODD).replace("[2]", "[0]"), status=2).err)


def test_no_cell_of_a_csv_file_is_a_formula(run):
    name = "a;=1+1"
    grid = f"'{path_to('blocks', name)}.units' = [2], structure = [{{ type = 'Parallel', parts = ['{name}', 'b'] }}]"
    more = f"[report]\nmeasures = ['mttf']\n[sweep]\nmeasure = 'steady_availability'\ngrid = {{ {grid} }}"
    text = run(sf.BlockDiagram(sf.Series(name, "b"), {name: GROUP, "b": UNIT}), more, "--csv").out
    assert not re.search(r"[;,]=", text)
    *_, last = csv.DictReader(io.StringIO(text))
    assert last["blocks.a;'=1+1.units"] == "2"
