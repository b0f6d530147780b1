"""What each release promised still holds: its names and arguments, model files, pickles and methods.

A folder under released/ was written by that release, and is never edited. Its promises.json has the parameters of every
public name, the MTTF of each model file by methods that accepted it, and an answer by each name of a method.

The exception is released/next/, which exists while something is new since the last release. Add a model file there for
each new kind or method, and run record_release.py on it after adding a file or a public name. To release, rename it
after the commit.
"""

import functools
import inspect
import json
import pickle

import pytest

import standfast as sf
from folders import TESTS
from record_release import METHODS, numbers_in, public_names
from standfast._files.model_file import read_model_file
from standfast._report.request import read_request

RELEASES = {file.parent: json.loads(file.read_text()) for file in sorted(TESTS.glob("released/*/promises.json"))}
NAMED_METHODS = [(folder, method) for folder, promises in RELEASES.items() for method in promises.get("methods", ())]
"""The first release lists none; the second has all the names of the first."""
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
each_model_file = pytest.mark.parametrize(
    "file",
    [folder / name for folder, promises in RELEASES.items() for name in promises["mttf"]],
    ids=lambda file: f"{file.parent.name}/{file.name}",
)


def public(path):
    first, *members = path.split(".")
    module = sf if first in sf.__all__ else sf.numerics
    assert first in module.__all__, path
    return functools.reduce(getattr, members, getattr(module, first))


def stored_objects(release):
    return pickle.loads((release / "objects.pickle").read_bytes())


def assert_as_promised(result, method, value, error, file):
    """A law that is fitted to a log holds to 1e-6, since its last digits depend on SciPy's version."""
    assert method in ("auto", result.method)
    allowed = (error + result.error) * (2 if result.method == "monte_carlo" else 1)
    assert abs(result.value - value) <= allowed + (1e-6 if "data =" in file.read_text() else 1e-12) * value, method


def test_there_are_releases_to_hold_against():
    assert {"6e9ec5e", "9e153bc"} <= {folder.name for folder in RELEASES}
    assert all(len(promises["names"]) > 100 for promises in RELEASES.values())


def test_every_name_of_a_method_is_recorded():
    assert set(METHODS) == {method for _, method in NAMED_METHODS}


def test_every_public_name_is_recorded():
    assert set(public_names()) <= {name for promises in RELEASES.values() for name in promises["names"]}


@each_model_file
def test_a_model_file_still_asks_for_its_studies(file):
    content = read_model_file(file)
    assert set(read_request(content, str(file)).studies) == set(content.sections) - {"system", "report"}


@each_release
def test_every_call_that_was_valid_still_binds_to_the_same_parameters(release):
    for path, parameters in RELEASES[release]["names"].items():
        thing = public(path)
        if not parameters:
            continue
        signature = inspect.signature(thing)
        named = [(name, kind, needed) for name, kind, needed in parameters if not kind.startswith("VAR")]
        fullest, shortest = named, [parameter for parameter in named if parameter[2]]
        for call in (fullest, shortest):
            for by_position in ("POSITIONAL", "POSITIONAL_ONLY"):
                positional = [name for name, kind, _ in call if kind.startswith(by_position)]
                keywords = {name: name for name, _, _ in call if name not in positional}
                assert signature.bind(*positional, **keywords).arguments == {name: name for name, _, _ in call}, path


@each_model_file
def test_a_model_file_gives_its_mttf_by_every_method_that_took_it(file):
    model = sf.load_model(file)
    for method, (value, error) in RELEASES[file.parent]["mttf"][file.name].items():
        assert_as_promised(model.mttf(method=method), method, value, error, file)


@pytest.mark.parametrize(("release", "method"), NAMED_METHODS, ids=lambda part: getattr(part, "name", part))
def test_every_name_of_a_method_still_gives_its_answer(release, method):
    file, measure, arguments, value, error = RELEASES[release]["methods"][method]
    result = getattr(sf.load_model(release / file), measure)(method=method, **arguments)
    assert_as_promised(result, method, value, error, release / file)


@each_model_file
def test_a_pickled_model_is_that_of_its_file(file):
    model = stored_objects(file.parent)["models"][file.name]
    assert type(model) is type(sf.load_model(file))
    value, error = RELEASES[file.parent]["mttf"][file.name]["auto"]
    result = model.mttf()
    assert abs(result.value - value) <= 2 * (error + result.error) + 1e-12 * value


@each_release
def test_a_pickled_curve_keeps_its_values_and_can_be_drawn(release):
    stored = stored_objects(release)
    assert stored["curve"].to_dict()["value"] == stored["values"]
    assert stored["curve"].plot().lines[0].get_ydata().tolist() == stored["values"]


@each_release
def test_every_other_kind_of_pickle_opens_whole_and_can_be_shown(release):
    for name, (stored, numbers) in pickle.loads((release / "others.pickle").read_bytes()).items():
        thing = pickle.loads(stored)
        assert numbers_in(thing) == pytest.approx(numbers, rel=1e-8), name
        assert "object at 0x" not in repr(thing), name
        if hasattr(thing, "plot"):
            assert thing.plot().has_data(), name
