import csv
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import standfast as sf
from folders import MODEL_FILES
from standfast._brief import rounding_to
from standfast._command import main
from standfast._report.defaults import default_times
from standfast._table import readable

PAIR = (MODEL_FILES / "general_parallel.toml").read_text()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def on_content(content, *options, status=0):
        Path("model.toml").write_text(content, encoding="utf-8")
        assert main(["run", "model.toml", *options]) == status
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return on_content


@pytest.mark.parametrize("path", sorted(MODEL_FILES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_stored_file_is_reported_in_every_form(path, tmp_path, capsys):
    outputs = [f"--{kind}={tmp_path}/out.{suffix}" for kind, suffix in [("json",) * 2, ("csv",) * 2, ("plot", "svg")]]
    assert main(["run", str(path), *outputs]) == 0
    text, entries = capsys.readouterr().out, json.loads((tmp_path / "out.json").read_text())
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    for key, entry in entries.items():
        column = {"importance": "criticality", "capacity_distribution": "probability", "cut_sets": "probability"}.get(
            key
        )
        assert entry.keys() >= ({column} if column else {"value", "error", "method"})
        assert (column or key.partition("(")[0]) in text.lower()
        assert any(key in (row["measure"], row.get("study")) for row in rows)
    assert "<svg" in (tmp_path / "out.svg").read_text()


def test_the_report_gives_the_system_the_measures_and_the_downtime(run):
    content = PAIR + '[report]\ntime_unit = "Days"\ntimes = [1000]'
    text = run(content).out
    assert "Two identical units in parallel" in text
    assert "mean 27.54 days" in text
    assert " 15160 " in text
    entries = json.loads(run(content, "--json").out)
    assert entries["downtime_per_year"]["value"] == 8760 * entries["steady_unavailability"]["value"]
    assert entries["reliability"]["t"] == [1000]
    assert entries["reliability"]["value"] == sf.load_model("model.toml").reliability([1000]).value.tolist()
    assert "downtime" not in run(PAIR).out


def test_a_fit_is_reported_with_its_caveat(run):
    Path("lives.csv").write_text("hours,status\n400,1\n700,0\n900,1\n")
    content = PAIR.replace(
        '"Weibull", shape = 2, scale = 1000', '"Exponential", data = "lives.csv", time = "hours", failed = "status"'
    )
    text = " ".join(run(content).out.split())
    assert "Exponential(mean=1000)" in text
    assert "fitted to 2 failures and 1 censored" in text
    assert "carry the uncertainty of life" in text
    output = run(content, "--json")
    assert json.loads(output.out)["mttf"]["fitted"]["life"]["failures"] == 2
    assert "carry the uncertainty" in output.err
    assert "is an input" in run(content, "--csv", "lives.csv", status=2).err
    assert Path("lives.csv").read_text().startswith("hours")


def test_check_agrees_and_can_disagree(run, monkeypatch):
    content = PAIR + '[report]\nmeasures = ["mttf", "reliability", "failure_density"]\nruns = 20_000'
    entries = json.loads(run(content, "--check", "--json").out)
    assert entries["mttf"]["check"]["method"] == "monte_carlo"
    assert "check" not in entries["failure_density"]
    assert "Solver and simulation agree" in run(content, "--check").out

    def wrong(self, *, method="auto", rtol=None) -> sf.Estimate:
        return (
            sf.Estimate(17000.0, 1e-4, (17000.0, 17000.0), "nystrom") if method == "auto" else true(self, method=method)
        )

    true = sf.GeneralParallel.mttf
    monkeypatch.setattr(sf.GeneralParallel, "mttf", wrong)
    assert "DISAGREES on mttf." in run(content, "--check", status=1).out


def test_a_system_that_never_fails_gives_valid_json(run):
    content = '[system]\ntype = "ParallelWithStandby"\nfailure_rate = 0\nrepair = { type = "Exponential", mean = 1 }'
    output = run(content, "--json")
    assert json.loads(output.out, parse_constant=pytest.fail)["mttf"]["value"] == "Infinity"
    assert "set times" in output.err


def test_a_missed_tolerance_is_a_note(run):
    assert "Note: mttf: " in run(PAIR + '[report]\nmeasures = ["mttf"]\nrtol = 1e-15').out


@pytest.mark.parametrize("title", ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "007", "1-2", "1e5"])
def test_text_stays_text_in_a_spreadsheet(title, run):
    output = run(PAIR + f'[report]\nmeasures = ["mttf"]\ntitle = {json.dumps(title)}', "--csv").out
    (row,) = csv.DictReader(io.StringIO(output))
    assert row["system"] == "'" + title.replace("\t", " ")
    assert float(row["value"]) == pytest.approx(15155.697749)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("[report]\ntime = [1]", "report: unknown key 'time'; did you mean 'times'?"),
        ("[report]\ntimes = [-1]", "report: times must be finite and at least 0"),
        ("[report]\ntimes = []", "report: times must list"),
        ('[report]\ntimes = ["1 year"]', "report: times must be a real number"),
        ('[report]\ntime_unit = "huors"', "did you mean 'hours'?"),
        ('[report]\nmeasures = ["MTTF"]', "report.measures: unknown measure 'MTTF'; did you mean 'mttf'?"),
        ('[report]\nmeasures = ["sample_lifetimes"]', "unknown measure"),
        ('[report]\nmeasures = ["reliable_life"]', "missing argument 'level'"),
        ('[report]\nmeasures = ["reliability", { name = "reliability", t = [1, [2]] }]', "t must be a real number"),
        ("[report]\nmeasures = [3]", "write a measure as"),
        ('[report]\nmethod = "magic"', "magic"),
        ("[report]\nrtol = -1", "rtol"),
        ("[report]\nconfidence = 90", "report: confidence must be between 0 and 1"),
        ("[report]\nruns = 0", "report: runs"),
        ('[sweep]\nmeasure = "mttf"', "sweep: add the missing key 'grid'"),
        ('[sweep]\nmeasure = "mttf"\ngrid = { life.scal = [1] }', "did you mean 'scale'?"),
        ('[design]\nmeasure = "mttf"\nat_least = 1\nunit_cost = 1', "design: units and crews can be chosen only"),
    ],
)
def test_a_mistake_is_one_line_and_leaves_the_output_alone(section, message, run):
    Path("out.json").write_text("old")
    output = run(PAIR + section, "--json", "out.json", status=2)
    assert output.out == ""
    assert output.err.startswith("standfast: model.toml: ")
    assert output.err.count("\n") == 1
    assert message in output.err
    assert Path("out.json").read_text() == "old"


def test_mistakes_in_the_options(run, capsys):
    assert "must end in .png" in run(PAIR, "--plot", "picture.doc", status=2).err
    assert "nowhere/out.csv: No such file" in run(PAIR, "--csv", "nowhere/out.csv", status=2).err
    assert main(["run", "missing.toml"]) == 2
    assert capsys.readouterr().err == "standfast: missing.toml: No such file or directory\n"


def test_the_option_may_come_before_the_model(capsys):
    assert main(["run", "--json", str(MODEL_FILES / "joint_pool.toml")]) == 0
    assert "mttf" in json.loads(capsys.readouterr().out)


def test_as_a_module_on_an_ascii_console():
    command = [sys.executable, "-m", "standfast", "run", MODEL_FILES / "general_parallel.toml"]
    assert b" +- " in subprocess.check_output(
        [*command, "--digits", "17"], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )


FANS = """
[system]
type = "RedundantSystem"
units = 60
required = 57
crews = 2
life = { type = "Empirical", samples = [2100, 4700, 6350, 8020, 9900, 12400, 17300] }
repair = { type = "LogNormal", median = 24, sigma = 0.8 }
[report]
time_unit = "hours"
"""


def test_a_simulated_report_has_one_budget_and_does_not_contradict_itself(run, monkeypatch):
    monkeypatch.setattr("standfast._report.answers.WORK", 2e8)
    printed = run(FANS, "--json")
    entries = json.loads(printed.out)
    for large, small in [("reliability", "unreliability"), ("steady_availability", "steady_unavailability")]:
        assert entries[small]["method"] == "monte_carlo"
        assert np.array_equal(entries[large]["value"], 1 - np.array(entries[small]["value"]))
        assert entries[large]["error"] == pytest.approx(entries[small]["error"])
    assert entries["downtime_per_year"]["value"] == 8760 * entries["steady_unavailability"]["value"]
    assert printed.err.count("budget") == 1
    assert "[report]" in printed.err
    assert "MonteCarlo" not in printed.err


@pytest.mark.parametrize(("unit", "year"), [("hours", 8760), ("years", 1)])
def test_missions_replace_times_of_millions_of_years(run, unit, year):
    reliable = PAIR.replace("scale = 1000", "scale = 1e7")
    times = json.loads(run(f'{reliable}[report]\ntime_unit = "{unit}"', "--json").out)["unreliability"]["t"]
    assert times == [year * years for years in (1, 5, 10, 20, 30)]


@pytest.mark.parametrize("scale", [3e3, 1e4, 1e5, 1e8])
@pytest.mark.parametrize("unit", ["", 'time_unit = "hours"'])
def test_default_times_stay_within_thirty_years(run, scale, unit):
    content = PAIR.replace("scale = 1000", f"scale = {scale}") + f'[report]\nmeasures = ["unreliability"]\n{unit}'
    times = json.loads(run(content, "--json").out)["unreliability"]["t"]
    assert len(times) >= 5
    assert times == sorted(times)
    assert times[-1] <= 30 * 8760


@pytest.mark.parametrize(("interval", "times"), [(1, [0.5, 1, 2, 5, 10]), (10, [5, 10, 20]), (40, [20, 40])])
def test_default_times_go_beyond_thirty_years_only_to_reach_a_proof_test(interval, times):
    unit = sf.Unit(life=sf.Exponential(mean=1e3), repair=sf.Deterministic(value=0), test_interval=interval)
    assert default_times(unit, None, "years") == times


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (15155.6977, 2e-4, "15160"),
        (0.034435721, 1e-10, "0.03444"),
        (0.999998761234, 1e-14, "0.999998761"),
        (0.99999876, 3e-7, "0.9999988 ± 3e-07"),
        (9.99996, 1e-9, "10.00"),
        (2.34567e14, 1e5, "2.346e+14"),
        (3.91234e-18, 1e-26, "3.912e-18"),
        (-0.76923, 1e-7, "-0.7692"),
        (15155.7, 300, "15200 ± 300"),
        (0, 1e-12, "0 ± 1e-12"),
        (0, 0, "0"),
        (1, 0, "1"),
        (np.inf, 0, "inf"),
    ],
)
def test_a_report_shows_four_digits_or_those_that_the_error_supports(value, error, text):
    with rounding_to(4):
        assert readable(value, error) == text


def test_more_digits_are_given_on_request(run):
    assert " 15155.70 " in run(PAIR, "--digits", "7").out
    assert re.search(r"15155\.697\d+ +± ", run(PAIR, "--digits", "17").out)
    assert run(PAIR, "--digits", "2", "--json").out == run(PAIR, "--json").out
    with pytest.raises(SystemExit, match="2"):
        run(PAIR, "--digits", "0")


def test_a_simulated_value_shows_its_error_and_its_method(run):
    text = run(PAIR + '[report]\nmeasures = ["mttf"]\nmethod = "monte_carlo"\nruns = 1000').out
    assert re.search(r"mttf +\d+ ± \d+ +monte_carlo", text)


def test_a_legend_names_the_solver_only_beside_a_simulation(run):
    content = PAIR + '[report]\nmeasures = ["reliability"]\ntimes = [1000, 2000]\nruns = 1000\n'

    def picture(content, *options):
        run(content, "--plot", "out.svg", *options)
        return Path("out.svg").read_text()

    assert "legend" not in picture(content)
    assert re.search("nystrom.*simulated", picture(content, "--check"), re.S)
    assert "simulated" in picture(content + 'method = "monte_carlo"')


def test_times_beyond_any_mission_ask_for_a_time_unit(run):
    assert "time_unit" in run(PAIR.replace("scale = 1000", "scale = 1e7")).out
    assert "time_unit" not in run(PAIR).out


def test_what_a_simulation_never_saw_is_shown_as_a_bound(run):
    text = run(
        f'{PAIR}[report]\nmethod = "monte_carlo"\nruns = 100\nmeasures = [{{ name = "expected_repairs", t = 0.01 }}]'
    )
    assert "below 0.0" in text.out
