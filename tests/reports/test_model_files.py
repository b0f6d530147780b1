import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats

import standfast as sf
from folders import MODEL_FILES
from small_nets import OVERHAUL, WEAR, move
from standfast._files import text
from standfast._files.model_file import public_classes
from standfast._frozen import Frozen
from standfast._models.base import Model
from standfast._report.words import system_in_words

PAIR = (MODEL_FILES / "general_parallel.toml").read_text()


def stored_models():
    return {
        "general_parallel": sf.GeneralParallel(
            life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8)
        ),
        "petri_net": sf.PetriNet(
            places={"running": 2, "failed": 0, "away": 1, "here": 0},
            transitions={
                "fail": move("running", "failed", WEAR, speed="2.5 if running == 1 else 1"),
                "come": move("away", "here", sf.Gamma(shape=4, scale=2), when="failed >= 1"),
                "repair": move("failed", "running", OVERHAUL, when="here == 1", servers=1),
                "leave": move("here", "away", when="failed == 0", priority=1, weight="here"),
            },
            up="running >= 1",
        ),
        "common_cause_parallel": sf.CommonCauseParallel(
            failure_rate=0.2, common_cause_rate=0.05, repair=sf.Deterministic(value=1), start="one_down"
        ),
        "parallel_with_standby": sf.ParallelWithStandby(
            failure_rate=0.1, repair=sf.ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20]), crews=1
        ),
        "priority_standby": sf.PriorityStandby(
            degradation=sf.Downton(alpha=0.1, beta=0.5, r=0.25),
            failure=sf.Downton(alpha=0.3, beta=0.2, r=0.5),
            standby=sf.Downton(alpha=0.05, beta=0.3, r=0.5),
            switch_success=0.7,
            switch_repair_rate=0.1,
            coupling="marginal",
        ),
        "every_law": sf.ColdStandbyPool(
            active=3,
            lives=[
                sf.Exponential(rate=0.5),
                sf.Exponential(mean=3),
                sf.Erlang(stages=2, rate=1.5),
                sf.Gamma(shape=2.5, rate=2),
                sf.Gamma(shape=2.5, scale=2),
                sf.Weibull(shape=1.5, scale=2),
                sf.LogNormal(mu=0.5, sigma=0.4),
                sf.LogNormal(median=2, sigma=0.4),
                sf.LogNormal(mean=2, std=1),
                sf.Normal(mean=2, std=1),
                sf.Uniform(low=1, high=3),
                sf.Deterministic(value=2),
                sf.Empirical(samples=[1, 2.5, 4]),
                sf.ExponentialMixture(weights=[0.25, 0.75], rates=[1, 2]),
                sf.PhaseType(initial=[1, 0], generator=[[-2, 1], [0, -3]]),
                sf.Weibull(shape=2, scale=3, loc=1),
            ],
        ),
        "safety_group": sf.SafetyGroup(2, 1, 1e-4, 1000, sf.Exponential(mean=8), beta=0.1),
        "production": sf.BlockDiagram(
            sf.Series("P-1.2", "trip"),
            {
                "P-1.2": sf.Unit(life=sf.Exponential(mean=900), repair=sf.Exponential(mean=100)),
                "trip": sf.SafetyGroup(1, 1, 0, 1000, sf.Exponential(mean=8), detected_rate=1e-4),
            },
            capacities={"P-1.2": 60},
            demand=80,
        ),
        "joint_pool": sf.ColdStandbyPool(lives=sf.MarshallOlkin(rate1=1, rate2=2, common_rate=0.5)),
        "redundant_system": sf.RedundantSystem(
            units=4,
            required=2,
            active=3,
            crews=2,
            life=sf.Exponential(mean=1000),
            repair=sf.Erlang(stages=2, rate=0.1),
            standby_life=sf.Exponential(mean=1000),
            switch_success=0.95,
            common_cause_rate=1e-6,
        ),
        "maintained": sf.BlockDiagram(
            sf.Buffer(sf.Standby(1, "a", "b", revert=True), 2),
            {
                "a": sf.Unit(
                    life=sf.FirstOf([sf.Weibull(shape=2, scale=90), sf.Exponential(mean=200)]),
                    repair=sf.Exponential(mean=9),
                    age=10,
                    preventive=sf.Preventive(at_age=60, duration=sf.Deterministic(value=3), defer=True, cost=1),
                    spares="seal",
                    crew="fitters",
                    repair_cost=5,
                ),
                "b": sf.Unit(
                    life=sf.Weibull(shape=2, scale=90),
                    repair=sf.Exponential(mean=9),
                    preventive=sf.Preventive(interval=100, first=50),
                    start_success=0.9,
                    dormancy=0.1,
                ),
            },
            crews={"fitters": 1},
            stocks={"seal": sf.Stock(1, sf.Exponential(mean=50))},
        ),
        "block_diagram": sf.BlockDiagram(
            sf.Series("supply", sf.KOutOfN(2, "P-1.2", "life", "skid")),
            {
                "supply": sf.Network([("in", "failure"), ("in", "life"), ("failure", "out"), ("life", "out")]),
                "failure": sf.FixedProbability(0.01),
                "P-1.2": sf.Unit(
                    life=sf.Exponential(mean=1000), repair=sf.Deterministic(value=8), test_interval=100, first_test=50
                ),
                "life": sf.Unit(life=sf.Exponential(mean=900), repair=sf.Exponential(mean=100)),
                "skid": sf.BlockDiagram("type", {"type": sf.Parallel("valve"), "valve": sf.FixedProbability(0.2)}),
            },
            crews=2,
        ),
    }


@pytest.fixture
def load(tmp_path):
    def from_content(content):
        (tmp_path / "model.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return sf.load_model(tmp_path / "model.toml")

    return from_content


@pytest.mark.parametrize(("name", "model"), stored_models().items(), ids=list(stored_models()))
def test_stored_file_loads_and_survives_saving(name, model, tmp_path):
    assert sf.load_model(MODEL_FILES / f"{name}.toml") == model
    sf.save_model(model, tmp_path / "saved.toml")
    assert sf.load_model(tmp_path / "saved.toml") == model


def test_every_model_and_law_has_a_stored_file():
    stored = "".join(path.read_text() for path in MODEL_FILES.glob("*.toml"))
    assert [name for name in public_classes((Frozen,)) if f'type = "{name}"' not in stored] == []


def test_every_model_can_be_put_in_words():
    models = [sf.load_model(path) for path in MODEL_FILES.glob("*.toml")]
    models += [block for model in models for block in getattr(model, "blocks", {}).values() if isinstance(block, Model)]
    assert {type(model) for model in models} >= set(public_classes((Model,)).values())
    assert all(system_in_words(model, "h") for model in models)


def test_saving_keeps_every_bit_and_omits_what_is_none(tmp_path):
    model = sf.RedundantSystem(units=2, life=sf.Empirical(samples=[0.1 + 0.2, 1e-30, 1e22]))
    sf.save_model(model, tmp_path / "m.toml")
    assert sf.load_model(tmp_path / "m.toml") == model


def test_scipy_laws_are_saved_as_the_native_law_or_refused(tmp_path):
    model = sf.GeneralParallel(life=stats.weibull_min(2, scale=1000), repair=stats.lognorm(0.8, scale=20))
    sf.save_model(model, tmp_path / "m.toml")
    with pytest.raises(ValueError, match=r"cannot hold.*fisk"):
        sf.save_model(sf.GeneralParallel(life=model.life, repair=stats.fisk(3)), tmp_path / "m.toml")
    assert sf.load_model(tmp_path / "m.toml") == model


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.toml").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*m\.toml"):
        sf.save_model(stored_models()["joint_pool"], tmp_path / "m.toml")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"m.toml": "old"}


def test_saving_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real.toml").touch(0o600)
    (tmp_path / "link.toml").symlink_to("real.toml")
    sf.save_model(stored_models()["joint_pool"], tmp_path / "link.toml")
    assert "MarshallOlkin" in (tmp_path / "real.toml").read_text()
    assert (tmp_path / "real.toml").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, load):
    assert load(("# Pumpe für Kühlwasser\n" + PAIR).replace("\n", "\r\n").encode(encoding)) == load(PAIR)


def test_text_in_a_legacy_code_page_warns(load):
    with pytest.warns(UserWarning, match="save it as UTF-8"):
        load((PAIR + '[report]\ntitle = "Насосы"').encode("cp1251"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GeneralParallel", "GeneralParalel", "system: type must be one of.*did you mean 'GeneralParallel'"),
        ('"Weibull"', '"weibull"', r"system\.life: type.*did you mean 'Weibull'"),
        ('"Weibull"', '"GeneralParallel"', r"system\.life: type must be one of"),
        ('type = "Weibull", ', "", r"system\.life: add the missing key 'type'"),
        ("shape", "shap", r"system\.life: unknown key 'shap'; did you mean 'shape'"),
        (", scale = 1000", "", r"system\.life: add the missing key 'scale'"),
        ("shape = 2", "shape = -2", r"system\.life: shape must be.*-2"),
        ("shape = 2", "shape = nan", r"system\.life: shape must be"),
        ("shape = 2", 'shape = "2"', r"system\.life: shape must be a real number"),
        ("shape = 2, scale = 1000", 'data = "none.csv"', r"system\.life: data: there is no file.*relative"),
        ("shape = 2, scale = 1000", 'time = "hours"', "add the missing key data"),
        ("shape = 2, scale = 1000", 'data = "."', "there is no file"),
        ("shape = 2, scale = 1000", 'data = "a.csv", tme = "x"', "did you mean 'time'"),
        ("[system]", "[sytem]", "unknown section 'sytem'; did you mean 'system'"),
        ("[system]", "", "'type' is out of place"),
        ("version = 1\n", "version = 2\n", "version must be 1, got 2; upgrade"),
        ("version = 1\n", "version = true\n", "version must be 1"),
        ('"Weibull"', "Weibull", "line 6.*put text in quotes"),
        ('"Weibull"', "“Weibull”", "straight quotes"),
        ("0.8", "0,8", "decimal point"),
        ("0.8", ".8", "digit on both sides"),
        ("1000", "1000 h", "without a unit"),
        ("shape = 2", r'data = "C:\logs\a.csv"', "single quotes"),
    ],
)
def test_mistakes_name_the_file_the_key_and_the_fix(old, new, message, load):
    with pytest.raises(ValueError, match=r"model\.toml: .*" + message):
        load(PAIR.replace(old, new))


@pytest.mark.parametrize(
    "content",
    ["a = " + "[" * 10**5, "a = " + "{b=" * 10**5, "a." * 10**5 + "a = 1", "[" + '",".' * 10**5 + "a]"],
    ids=len,
)
def test_deep_nesting_is_refused(content, load):
    with pytest.raises(ValueError, match="limit of 16 levels"):
        load(content)


def test_dots_and_brackets_in_comments_and_strings_are_not_nesting(load):
    assert load(f"{PAIR}\n# {'.[' * 40}\n[report]\ntitle = '''{'{.' * 40}'''") == load(PAIR)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.toml", "wb") as file:
        file.truncate(20 * text.MAX_BYTES)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        sf.load_model(tmp_path / "huge.toml")


def test_data_paths_are_relative_to_the_file_and_may_have_backslashes(tmp_path, load):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "repairs.csv").write_text("hours\n1\n2.5\n")
    content = PAIR.replace('"LogNormal", median = 20, sigma = 0.8', r""""Empirical", data = 'logs\repairs.csv'""")
    assert load(content).repair == sf.Empirical(samples=[1, 2.5])


VALUES = ["0", "-1", "1e308", "5e-324", "inf", "nan", "9" * 400, "true", '""', "[]", "[[]]", "[{}]", "{}", "1979-05-27"]


@settings(max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(sorted(MODEL_FILES.glob("*.toml"))), st.sampled_from(VALUES), st.data())
def test_any_value_anywhere_loads_or_is_a_located_mistake(tmp_path, path, value, data):
    content = path.read_text().replace("synthetic_log.csv", (MODEL_FILES / "synthetic_log.csv").as_posix())
    old = data.draw(st.sampled_from(list(re.finditer(r'(?<== )("[^"]*"|[-\d.e]+|\{[^{}]*\}|\[[^][]*\])', content))))
    (tmp_path / "m.toml").write_text(content[: old.start()] + value + content[old.end() :])
    try:
        assert isinstance(sf.load_model(tmp_path / "m.toml"), Frozen)
    except ValueError as error:
        assert "m.toml: " in str(error)
