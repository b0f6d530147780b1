"""Maintenance logs: what their columns mean, and what is said when that is in doubt. All data here is synthetic."""

import csv
import datetime as dt
import io
import json
import locale
import math
import re
import shutil
import subprocess

import pytest

import standfast as sf
from folders import TESTS
from standfast._command import main
from workbooks import workbook

CASES = json.loads((TESTS / "logs" / "synthetic.json").read_text())
FITTED = [case for case in CASES if "mean" in case]
UNIT = 'type = "RedundantSystem"\nunits = 1'
PAIR = 'type = "GeneralParallel"\nrepair = { type = "LogNormal", median = 20, sigma = 0.8 }'
INF = math.inf


def model_file(folder, case, content, report='time_unit = "hours"'):
    (folder / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "model.toml").write_text(
        f'[system]\n{PAIR if "pair_bounds" in case else UNIT}\nlife = {{ data = "log", {case["law"]} }}\n'
        f'[report]\n{report}\nmeasures = ["mttf"]\n'
    )
    return str(folder / "model.toml")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_a_log_gives_its_known_result(case, tmp_path, capsys):
    status = main(["run", model_file(tmp_path, case, case["csv"]), "--json"])
    output = capsys.readouterr()
    if "mentions" in case:
        assert case["mentions"] in output.err.replace(str(tmp_path), "")
        return
    assert status == 0
    assert " set " not in output.err
    mttf = json.loads(output.out)["mttf"]
    if "pair_bounds" in case:
        assert [mttf["confidence"]["low"], mttf["confidence"]["high"]] == pytest.approx(case["pair_bounds"], rel=1e-3)
    else:
        median = sf.load_model(tmp_path / "model.toml").life.ppf(0.5)
        assert [mttf["value"], median] == pytest.approx([case["mean"], case["median"]], rel=1e-6)


def typed(text):
    for kind in (float, dt.datetime.fromisoformat):
        try:
            return kind(text)
        except ValueError:
            pass
    return text or None


def joined(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


SAVED = {
    "unicode text": lambda rows: joined(rows, "\t").encode("utf-16"),
    "german": lambda rows: joined(
        [["Prüfbericht"], [], *([c.replace(".", ",") if c.count(".") == 1 else c for c in row] for row in rows)], ";"
    ).encode("cp1252"),
    "quoted": lambda rows: joined(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "workbook": lambda rows: workbook([["Export of pumps"], [], *([*map(typed, row)] for row in rows)], Sheet2=[]),
}


@pytest.mark.parametrize("form", SAVED)
def test_logs_saved_in_other_ways_give_the_same_fits(form, tmp_path):
    for case in FITTED:
        rows = list(csv.reader(io.StringIO(case["csv"]), delimiter=";" if ";" in case["csv"] else ","))
        life = sf.load_model(model_file(tmp_path, case, SAVED[form](rows))).life
        assert life.mean() == pytest.approx(case["mean"], rel=1e-6), case["id"]


PERIOD = {"start": "down", "end": "up"}


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2031-02-25T22:00:00Z", "2031-02-26T13:30:00+01:00"),
        ("2031-02-25 22:00:00.000", "2031-02-26 12:30:00.0000000"),
        ("2031-02-25 22:00:00 -0500", "2031-02-26 17:30 UTC"),
        ("2031-02-25 22:00 CET", "2031-02-26 13:30 CEST"),
        ("2031-02-25 22:00 GMT+5:30", "2031-02-26 07:00:00 +00"),
        ("2031-02-25T22:00+01:00[Europe/Berlin]", "2031-02-26 12:30:00 +0100 CET"),
        ("20310225T220000", "20310226T1230"),
        ("2031/2/25 22:00", "2031/2/26 12:30"),
        ("2031-02-25 22.00", "2031-02-26 12.30"),
        ("25.02.2031 22:00 Uhr", "26. 2. 2031 12:30"),
        ("25/02/31 22:00", "26/02/31 12:30"),
        ("2/25/2031 10:00 PM", "2/26/2031 12:30 PM"),
        ("2/25/31 12:00:00 a.m.", "2/25/31 2:30pm"),
        ("Tue, 25 Feb 2031 22:00:00", "Wednesday, February 26th, 2031 at 12:30 PM"),
        ("25-FEB-31 10.00.00.000000 PM", "26FEB2031:12:30:00"),
        ("Sept 25 2031 9:30AM", "25.09.2031 24:00:00"),
        ("2031年2月25日 22:00", "2031年2月26日 12:30"),
    ],
)
def test_timestamps_as_systems_export_them(start, end, read):
    assert read(joined([["down", "up"], [start, end]]), **PERIOD) == [(14.5, 14.5)]


@pytest.fixture
def german_locale(tmp_path, monkeypatch):
    """It is compiled for the test if the system has only its source."""
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], capture_output=True)
        monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_TIME)
    try:
        locale.setlocale(locale.LC_TIME, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("needs a German locale")
    yield
    monkeypatch.undo()
    locale.setlocale(locale.LC_TIME, before)


def test_english_month_names_under_another_locale(german_locale, read):
    assert f"{dt.date(2031, 10, 1):%b}" == "Okt"
    assert read("on\n30 May 2031\n01-OCT-31\nDecember 1st 2031\n", at="on", time_unit="days") == [(124, 124), (61, 61)]


def test_the_order_of_day_and_month_is_that_of_the_whole_log(read):
    log = "down,up\n01/02/2031,03/02/2031\n"
    assert read(log + "05/03/2031,13/03/2031\n", **PERIOD, time_unit="days")[0] == (2, 2)
    assert read(log + "03/05/2031,03/13/2031\n", **PERIOD, time_unit="days")[0] == (59, 59)
    assert [read(log, **PERIOD, day_first=order, time_unit="days")[0][0] for order in (True, False)] == [2, 59]
    assert read("down,up\n07/07/2031,08/08/2031\n", **PERIOD, time_unit="days") == [(32, 32)]


@pytest.mark.parametrize("as_of", ["2031-01-03", dt.date(2031, 1, 3), dt.datetime(2031, 1, 3), "3 Jan 2031 00:00"])
@pytest.mark.parametrize("empty", ["", "NULL"])
def test_an_empty_end_is_running_at_as_of(as_of, empty, read):
    log = f"down,up\n2031-01-01T00:00+02:00,{empty}\n2031-01-01T00:00+02:00,2031-01-01T06:00+02:00\n"
    assert read(log, **PERIOD, as_of=as_of) == [(48, INF), (6, 6)]


def test_dates_with_a_status_an_entry_and_times_of_day_apart(read, tmp_path):
    log = "down,at,up,until,why,watched\n2031-01-01,06:00,2031-01-05,18:00,OK,2031-01-02\n"
    log += "2031-01-03,0:00,2031-01-04,0:00,F,2031-01-02"
    keys = {"failed": "why", "entry": "watched", "time_unit": "days"}
    assert read(log, start=["down", "at"], end=["up", "until"], **keys) == [(4.5, INF), (1, 1)]
    with pytest.warns(UserWarning, match=r'set end = \["up", "until"\]'):
        data = sf.read_life_data(tmp_path / "log", start=["down", "at"], end="up", **keys)
    assert data.entry.tolist() == [0.75, 0]


def test_timestamps_are_converted_to_the_unit_of_the_report(tmp_path):
    case = {"law": 'type = "Exponential", start = "down", end = "up", as_of = 2031-01-15'}
    path = model_file(tmp_path, case, "down,up\n2031-01-01,2031-01-08\n2031-01-01,\n", 'time_unit = "weeks"')
    assert sf.load_model(path).life == sf.Exponential(mean=3)


@pytest.mark.parametrize(
    "text",
    ["26:30", "26:30:00", "1 days 02:30:00", "1 day, 2:30:00", "1.02:30:00", "1d 2h 30m", "P1DT2H30M", "1590 min"],
)
def test_durations_with_units(text, read):
    assert read(joined([["job", "took"], [1, text]]), "took") == [(26.5, 26.5)]
    assert read(joined([["job", "took"], [1, text]]), "took", time_unit="minutes") == [(1590, 1590)]


def test_one_column_settles_the_decimal_mark_of_another(read):
    assert read("t;e\n1.500;0,5\n2.000;1.200\n", "t", entry="e") == [(1500, 1500), (2000, 2000)]


def test_intervals(read):
    log = "a,b,state\n,5,LC\n5,9,IC\n7,7,exact\n9,,RC\n9,Inf,S\n9,12,S\n"
    assert read(log, after="a", by="b", failed="state") == [(0, 5), (5, 9), (7, 7), (9, INF), (9, INF), (12, INF)]
    assert read("t,f\n0,1\n3,1\n4,0\n", "t", "f", resolution=0.5) == [(0, 0.5), (3, 3.5), (4, INF)]


@pytest.mark.parametrize(
    ("failed", "running"),
    [("Failed", "In service"), ("NOK", "OK"), ("Uncensored", "Right-censored"), ("F", "still running"), ("f", "RC")],
)
@pytest.mark.parametrize("key", ["failed", "censored"])
def test_status_words_mean_the_same_under_either_key(failed, running, key, read):
    assert read(f"t,x\n1,{failed}\n2,{running}\n", "t", **{key: "x"}) == [(1, 1), (2, INF)]


@pytest.mark.parametrize(
    ("entries", "values"), [(("2.0", "1"), [2]), (("Seal", ""), ["seal"]), (("x", "removed"), "X"), (("0", "1"), ["0"])]
)
def test_failed_values(entries, values, read):
    assert read("t,CNSR\n1,{}\n2,{}\n".format(*entries), "t", "cnsr", failed_values=values) == [(1, 1), (2, INF)]


@pytest.mark.parametrize("name", ["CNSR", "is_censored", "RightCensored", "Censor flag", "os_censor", "In service"])
def test_ones_that_mean_censored_are_not_read_as_failures(name, read):
    with pytest.raises(ValueError, match=f'set censored = "{name}"'):
        read(f"t,{name}\n1,0\n2,1\n", "t", name)
    assert read(f"t,{name}\n1,0\n2,1\n", "t", censored=name) == [(1, 1), (2, INF)]


@pytest.mark.parametrize("name", ["c", "uncensored", "not censored", "status (1=failed 0=censored)"])
def test_names_that_only_mention_censoring_are_let_through(name, read):
    assert read(f"t,{name}\n1,1\n2,0\n", "t", name) == [(1, 1), (2, INF)]


@pytest.mark.parametrize("word", ["LC", "left censored", "faild", "unsuspended", "not running", "out of service"])
def test_an_unknown_status_gets_no_guess(word, read):
    with pytest.raises(ValueError, match=f"line 3: '{word}' ") as caught:
        read(f"t,x\n1,F\n2,{word}\n3,C\n", "t", "x")
    assert "did you mean" not in str(caught.value)


def with_column(name, values):
    rows = zip([310, 720, 1150, 1500, 2600, 3000], [1, 1, 1, 0, 1, 0], values, strict=True)
    return joined([["hours", "f", name], *rows])


@pytest.mark.parametrize(
    ("name", "values", "key"),
    [
        ("Number in State", [2, 2, 3, 4, 2, 3], "count"),
        ("Anzahl", [1, 1, "", 2, 1, 1], "count"),
        ("units", ["1 pc", "2 pcs", "1 pc", "9 pcs", "1 pc", "1 pc"], "count"),
        ("AgeAtStart", [0, 0, 0, 10, 0, 0], "entry"),
        ("last inspection", [300, 700, 1100, 1500, 2500, 3000], "after"),
        ("suspended", [0, 1, 0, 1, 0, 1], "censored"),
    ],
)
def test_an_unused_column_that_would_change_the_fit_is_named(name, values, key, read):
    with pytest.warns(UserWarning, match=f'set {key} = "{name}"') as caught:
        read(with_column(name, values), "hours", "f")
    assert (len(caught), caught[0].filename) == (1, read.__code__.co_filename)
    read(with_column(name, values), "hours", "f", ignore=[name.upper()])


@pytest.mark.parametrize(
    ("name", "values", "key"),
    [
        ("event", [1, 0, 1, 1, 0, 1], "failed"),
        ("status", [2, 1, 2, 2, 1, 2], "failed"),
        ("x", ["Failed", "In service"] * 3, "failed"),
        ("CNSR", [0, 0, 1, 0, 0, 1], "censored"),
    ],
)
def test_an_unused_status_is_named(name, values, key, read):
    with pytest.warns(UserWarning, match=f'set {key} = "{name}"'):
        read(with_column(name, values), "hours", ignore=["f"])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("k", [1, 2, 1, 40, 3, 250]),
        ("number of readings", [4, 9, 2, 7, 7, 3]),
        ("reading count", [4, 9, 2, 7, 7, 3]),
        ("z", [100, 0, 800, 900, 2000, 1000]),
        ("x", [1, 0, 1, 1, 0, 1]),
        ("x", [2, 1, 2, 2, 1, 2]),
        ("state", ["LC"] * 6),
        ("status", ["Active"] * 6),
        ("remark", ["seal", "In service", "bearing", "seal", "leak", "worn"]),
        ("Failure mode", ["seal", "", "bearing", "seal", "", "worn"]),
        ("Removal reason", ["Failure", "Upgrade"] * 3),
        ("Work type", ["CM", "PM"] * 3),
        ("Event type", ["Repair", "Inspection"] * 3),
        ("reason", ["Repair", "Cleaning"] * 3),
        ("Outcome", ["scrapped", "kept", "scrapped", "kept", "kept", "kept"]),
    ],
)
def test_a_column_that_may_mean_several_things_is_named_without_a_guess(name, values, read):
    with pytest.warns(UserWarning, match=f'does not use "{name}" .* keep them with where') as caught:
        read(with_column(name, values), "hours", ignore=["f"])
    assert [re.findall(r"set (\w+) =", str(warning.message)) for warning in caught] == [["ignore"]]
    read(with_column(name, values), "hours", ignore=["f", name])


def test_such_columns_are_named_in_one_warning(read):
    with pytest.warns(UserWarning, match=r'set ignore = \["work type", "no of readings"\]') as caught:
        read("hours,work type,no of readings\n5,CM,3\n9,PM,8\n", "hours")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("n", [1, 2, 3, 4, 5, 6]),
        ("serial number", [4711, 12, 993, 1, 1, 77]),
        ("pump", [1, 1, 1, 2, 2, 3]),
        ("x", [1, 2, 3, 1, 2, 3]),
        ("qty", [1] * 6),
        ("entry", [0] * 6),
        ("cost", [200, 410, 800, 300, 1900, 1000]),
        ("days", [12.9, 30, 47.9, 62.5, 108.3, 125]),
        ("T", [60, 75, 80, 65, 70, 72]),
        ("cause", ["seal", "bearing", "seal", "leak", "seal", "wear"]),
        ("status", ["Failed"] * 6),
        ("half", ["AM", "PM"] * 3),
        ("frame", ["S", "M"] * 3),
        ("running hours", [31, 72, 115, 150, 260, 300]),
        ("entry date", ["2031-01-05"] * 6),
    ],
)
def test_columns_that_would_change_nothing_are_passed_over(name, values, read):
    assert len(read(with_column(name, values), "hours", "f")) == len(
        read(with_column(name, values), "hours", ignore="f")
    )


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("t,x\n1,a\n2,b\n", {"failed": "x", "failed_values": ["c"]}, "failed_values has 'c'"),
        ("t,x\n1,a\n2,Failed\n", {"failed": "x", "failed_values": ["a"]}, "'Failed' .* counts as still running"),
        ("t,failed\n1,F\n2,F\n", {"failed": "failed"}, "not as false"),
        ("t,failed\n1,1\n2,0\n", {"censored": "failed"}, 'set failed = "failed"'),
        ("t,x\n1,C\n2,N\n", {"failed": "x"}, "every entry .* still running"),
        ("t,qty failed,qty running\n10,2,30\n20,3,40\n", {"count": "qty failed"}, "rows of their own"),
        ("t,failed,suspended\n900,1,30\n950,0,40\n", {"failed": "failed"}, "rows of their own"),
        ("t,Unit\n30,MIN\n2,H\n", {}, "gives their units"),
        ("pump,t\nA,100\nB,250\n,350\n", {}, "line 4: the time is the sum"),
        ("t\n10\n25\n40\n5\n70\n150\n", {}, "line 7: the time is the sum"),
        ("pump,t\nA,100\nA,250\nA Total,350\nB,7\n", {}, "line 4: 'A Total' counts as"),
        ("pump,t\nA,100\nB,250\nGesamtergebnis,175\n", {}, "line 4: 'Gesamtergebnis' counts as"),
        (
            "down,up\n2031-02-01,2031-03-01\n1970-01-01 00:00,2031-04-01\n",
            {**PERIOD, "time": None},
            "line 3: '1970-01-01 00:00' is far",
        ),
        ("down,up\n01.02.2031,31.12.2049\n02.02.2031,13.04.2031\n", {**PERIOD, "time": None}, "line 2: .* is far"),
        ("Pumps\nAVAL\n1\n2\n", {"time": None}, "line 2 is taken as the header"),
        (
            "down,up\n2031-01-01,2031-03-01\n",
            {**PERIOD, "time": None, "as_of": "2031-02-01"},
            "line 2: the end is later",
        ),
    ],
)
def test_what_may_be_meant_otherwise_warns(content, keys, message, read):
    with pytest.warns(UserWarning, match=message):
        read(content, **{"time": "t"} | keys)


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("1,1\n2,1.5", {"time": "a", "count": "b"}, "line 3: count must be a whole number"),
        ("1,1\n2,-1", {"time": "a", "count": "b"}, "line 3: count must be a whole number"),
        ("1,1\n2,", {"time": "a", "count": "b"}, "line 3: 'b' is empty"),
        ("5,1\n2,3", {"time": "a", "entry": "b"}, "line 3: the entry age 3 is past the time 2"),
        ("1,2\n5,4", {"after": "a", "by": "b"}, "line 3: by = 4 is less than after = 5"),
        ("1,2\n-,NA", {"after": "a", "by": "b"}, "line 3: after and by are both empty"),
        ("1,2\n3,soon", {"after": "a", "by": "b"}, "line 3: 'soon' is not a number"),
        ("9,1\n2,1", {"time": "a", "loc": 5}, "line 3: a failure by 2 is before loc = 5"),
        ("1,2\n2,1\n3,", {"time": "a", "failed": "b", "failed_values": [2]}, "line 4: 'b' is empty"),
        ("1:30,1\n1:75,1", {"time": "a"}, "line 3: '1:75' is not a number, nor a duration"),
        ("1:30,1\n4.30,1", {"time": "a"}, "line 2: '1:30' is not a number like '4.30'"),
        ("20 min,1\n45,1", {"time": "a"}, "line 2: '20 min' is not a number like '45'"),
        ("1.5,1\n>100,1", {"time": "a"}, "line 3: '>100' is not a number; say that a time is censored"),
        ("2031-01-05,1", {"time": "a"}, "line 2: .* start and end"),
        ("2031-01-05,2031-01-04", {}, "line 2: the end '2031-01-04' is before the start"),
        ("2031-01-05,", {}, "line 2: 'b' is empty; .* set as_of"),
        (",2031-01-05", {}, "line 2: 'a' is empty"),
        ("2031-01-05,", {"as_of": "2031-01-01"}, "line 2: as_of is before the start"),
        ("25/01/2031,", {"as_of": "03/06/2031"}, "as_of: .* set day_first"),
        ("2031-01-05,", {"as_of": "2031-02-01T00:00Z"}, "as_of: leave its time zone out"),
        ("2031-01-05,2031-02-30", {}, "line 2: '2031-02-30' is not a valid date"),
        ("2031-01-05 08:00 IST,2031-01-06 08:00 IST", {}, "line 2: .* time zone IST"),
        ("2031-01-05,2031-01-06 25:00", {}, "line 2: .* no valid time of day"),
        ("1/25/2031 1:00 AM,1/25/2031 13:00 AM", {}, "line 2: .* no valid time of day"),
        ("2031-01-05,9999-12-31", {}, "line 2: '9999-12-31' looks like a placeholder"),
        ("47853.5,47854", {}, "line 2: '47853.5' is a number, not a date"),
        ("2031-01-05 08:00,2031-01-05 09:00Z", {}, "line 2: .* has a time zone"),
        ("03.02.2031,04.02.2031", {}, "line 2: '03.02.2031' may have the day or the month first; set day_first"),
        ("24/01/05,24/02/17\n24/03/28,24/04/02", {}, "line 2: .* year first or last"),
        ("25/01/2031,26/01/2031\n01/27/2031,28/01/2031", {}, "line 3: .* with the day first, as in the other rows"),
        ("25/01/2031,26/01/2031", {"day_first": False}, "line 2: .* as day_first = false says"),
    ],
)
def test_a_bad_row_gives_its_line_and_the_cause(rows, keys, message, read):
    with pytest.raises(ValueError, match=f"log: {message}"):
        read(f"a,b\n{rows}\n", **({} if keys.keys() & {"time", "after"} else {"start": "a", "end": "b"}), **keys)


def test_an_s_beside_an_n_is_yes(read):
    assert read("horas;fallo\n12;S\n34;N\n", "horas", "fallo") == [(12, 12), (34, math.inf)]
    assert read("horas;censurado\n12;S\n34;N\n", "horas", censored="censurado") == [(12, math.inf), (34, 34)]


def test_a_firm_called_total_is_no_summary(read):
    assert len(read("site,t\nTotal Leuna,100\nTotal Leuna,250\nBasel,70\n", "t")) == 3


def test_titles_above_one_column(read):
    assert read("Repair times, plant 3\n2031-01-05\n\nRepair time (h)\n4\n") == [(4, 4)]


def test_a_column_without_a_name_goes_by_its_number(read):
    with pytest.warns(UserWarning, match='set failed = "column 2"'):
        read("hours,\n5,F\n7,S\n", "hours")
    assert read("hours,\n5,F\n7,S\n", "hours", "column 2") == [(5, 5), (7, INF)]


@pytest.mark.parametrize("first", ["n/a", "-", "pending", "12 km", ">100", "about 3 hours"])
def test_a_bad_first_row_is_not_taken_for_the_header(first, read):
    with pytest.raises(ValueError, match=f"line 3: '{first}' is not a number"):
        read(f"Repair times 2031\nhours\n{first}\n4\n5\n")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"after": "a"}, "both after and by"),
        ({"time": "a", "start": "a", "end": "b"}, "only one of"),
        ({"time": "a", "failed_values": [1]}, "failed_values needs failed"),
        ({"time": "a", "day_first": True}, "day_first needs start"),
        ({"time": "a", "resolution": -1}, "resolution must be"),
        ({"time": "a", "sheet": "x"}, "sheet is for an .xlsx"),
        ({"time": "a", "count": 3}, "count must be a name"),
    ],
)
def test_keys_that_do_not_go_together(keys, message, read):
    with pytest.raises((ValueError, TypeError), match=message):
        read("a,b\n1,2\n", **keys)
