"""Logs with a row for each event of an asset, and rows that hold several failures. All data here is synthetic."""

import datetime as dt
import itertools
import math
import pickle
import random
import re

import pandas as pd
import pytest

import standfast as sf
from standfast._command import main
from workbooks import workbook

INF = math.inf
METER = {"asset": "pump", "meter": "reading"}
AT = {"asset": "pump", "at": "on", "time_unit": "days"}
OUTAGES = {"asset": "pump", "start": "down", "end": "up", "between": True, "time_unit": "days"}


def failed(*lives):
    return [(life, life) for life in lives]


def dated(header, *rows):
    """With each number as that day of January."""
    lines = (",".join(f"2031-01-{cell:02}" if isinstance(cell, int) else cell for cell in row) for row in rows)
    return "\n".join([header, *lines])


READINGS = ["A,100,1", "B,40,1", "A,350,1", "B,110,1", "A,380,0", "B,500,1"]


@pytest.mark.parametrize("rows", [READINGS, READINGS[::-1], sorted(READINGS, key=lambda row: row[0])])
def test_lives_are_the_differences_of_a_meter(rows, read):
    lives = read("\n".join(["pump,reading,f", *rows]), failed="f", **METER)
    assert sorted(lives) == [(30, INF), *failed(40, 70, 100, 250, 390)]


def test_without_an_asset_all_rows_are_one_history(read):
    assert read("reading\n100\n250\n", meter="reading") == failed(100, 150)
    with pytest.warns(UserWarning, match='does not use "line" .* of the same asset.* name it as asset'):
        assert read("line,reading\nA,100\nB,130\nA,250\n", meter="reading") == failed(100, 30, 120)


def test_a_meter_that_falls_warns(read):
    log = "pump,reading\nA,100\nA,900\nA,50\n"
    with pytest.warns(UserWarning, match="line 4: the readings are out of order.* reset"):
        assert read(log, **METER) == failed(50, 50, 800)
    read(log, **METER, ignore="reading")


def test_a_subtotal_is_no_asset(read):
    with pytest.warns(UserWarning, match="line 4: 'A Total' counts as an observation"):
        read("pump,reading\nA,100\nA,900\nA Total,1000\n", **METER)


def test_a_row_that_is_no_failure_renews_its_asset(read):
    with pytest.warns(UserWarning, match="line 3: the row is no failure, .* made the asset new"):
        lives = read("pump,reading,f\nA,0,0\nA,100,0\nA,300,0\nA,300,1\n", failed="f", **METER)
    assert lives == [(100, INF), (200, 200)]


def test_assets_are_told_apart_as_people_would(read):
    assert read("pump,reading\nP 1,10\np 1 ,30\n1.1,5\n1.10,7\n", **METER) == failed(10, 20, 5, 7)
    assert read("pump,reading\n1.11,10\n11.1,30\n", **METER) == failed(10, 30)
    for name in ("Pump-01", "Pu\tmp 1", "<b>Pump1</b>"):
        with pytest.warns(UserWarning, match="and 'Pump1' count as two assets"):
            read(f"pump,reading\n{name},10\nPump1,30\n", **METER)


@pytest.mark.parametrize("name", ["N/A", "?", "Unknown", '""""', "ditto"])
def test_a_placeholder_is_no_asset(name, read):
    with pytest.raises(ValueError, match=r"'pump' is empty; fill it in \(2 rows: lines 3, 5\)"):
        read(f"pump,reading\nA,10\n{name},30\nB,20\n{name},70\n", **METER)


def test_lives_are_the_gaps_between_failures(read):
    log = dated("pump,on", ("A", 9), ("B", 3), ("A", 2), ("C", 20), ("B", 8), ("A", 10))
    assert read(log, **AT) == failed(7, 1, 5)
    assert read(log, **AT, as_of="2031-01-21") == [(7, 7), (1, 1), (11, INF), (5, 5), (13, INF), (1, INF)]
    with pytest.warns(UserWarning, match="line 5: the row is later than as_of"):
        assert (1, INF) not in read(log, **AT, as_of="2031-01-19")
    with pytest.raises(ValueError, match="no asset has a gap between two rows; set as_of"):
        read(dated("pump,on", ("A", 9), ("B", 3)), **AT)


def test_the_time_of_day_of_an_event_may_have_its_own_column(read):
    log = "on,clock\n25.01.2031 00:00:00,06:00\n26.01.2031 00:00:00,18:00\n"
    assert read(log, at=["on", "clock"]) == failed(36)
    with pytest.warns(UserWarning, match=r'set at = \["on", "clock"\]'):
        read(log, at="on")


def test_the_twelve_hour_clock(read):
    log = "\n".join(["on", *(f"2031-01-05 {clock}" for clock in ("12:30 AM", "1:00 AM", "12:00:00 PM", "11:30 PM"))])
    assert read(log, at="on") == failed(0.5, 11, 11.5)
    with pytest.raises(ValueError, match="has no valid time of day"):
        read(f"{log}\n2031-01-06 13:00 AM", at="on")


def test_a_mistyped_year_warns(read):
    with pytest.warns(UserWarning, match="line 3: '2013-03-09' is far from every other date"):
        read("on\n2031-01-05\n2013-03-09\n2031-04-01\n", at="on")


def test_two_records_of_one_failure(read):
    log = dated("pump,on", ("A", 2), ("A", 5), ("A", 5), ("A", 9))
    with pytest.warns(UserWarning, match="line 4: .* a life of 0"):
        assert read(log, **AT) == failed(3, 0, 4)
    with pytest.warns(UserWarning, match="line 4: .* left out as a second record"):
        assert read(log, **AT, skip_bad_rows=True) == failed(3, 4)
    assert read(log, **AT, resolution=1) == [(3, 4), (0, 1), (4, 5)]


def test_up_times_lie_between_outages(read):
    log = dated("pump,down,up", ("A", 1, 2), ("B", 2, 6), ("A", 5, 7), ("B", 16, ""), ("A", 11, 12))
    assert read(log, **OUTAGES) == failed(3, 4, 10)
    assert read(log, **OUTAGES, as_of="2031-01-20") == [(3, 3), (4, 4), (8, INF), (10, 10)]
    with pytest.raises(ValueError, match="line 5: 'up' is empty, though a later outage follows"):
        read(log + "\nB,2031-01-19,2031-01-20", **OUTAGES)


def test_outages_that_overlap_are_one(read):
    with pytest.warns(UserWarning, match="lines 3, 4: the outage begins during an earlier one"):
        assert read(dated("pump,down,up", ("A", 1, 9), ("A", 2, 3), ("A", 5, 6), ("A", 11, 12)), **OUTAGES) == failed(2)


WORK = dated("pump,work,on", ("A", "Repair", 1), ("A", "Greasing", "soon"), ("A", "PM", 4), ("A", "repair", 7))


def test_where_chooses_rows_before_any_difference(read):
    assert read(WORK, **AT, where={"Work": "Repair"}) == failed(6)
    assert read(WORK, **AT, where={"work": ["Repair", "PM"], "pump": ["A"]}) == failed(3, 3)
    assert read("code,t\n2.0,5\n1,7\n", "t", where={"code": [2]}) == failed(5)
    with pytest.warns(UserWarning, match="where has 'Grease', .* did you mean 'Greasing'"):
        read(WORK, **AT, where={"work": ["Repair", "Grease"]})
    with pytest.raises(ValueError, match="where has 'Fault', but \"work\" has no such entry"):
        read(WORK, **AT, where={"work": "Fault"})
    with pytest.warns(UserWarning, match='does not use "work" .* keep them with where'):
        read(WORK.replace("soon", "2031-01-02"), **AT)


def test_entries_that_where_may_have_missed_warn(read):
    log = "t,work\n1,Break down\n2,\n3,PM\n4,Breakdown\n"
    with pytest.warns(UserWarning, match="rows with 'Break down', '' under \"work\" are left out"):
        assert read(log, "t", where={"work": "Breakdown"}) == failed(4)
    assert read(log, "t", where={"work": ["Breakdown", "Break down", ""]}) == failed(1, 2, 4)


@pytest.mark.parametrize("entry", ["Repiar", "Repairs", "Repair (urgent)", "Repair\tseal"])
def test_so_does_an_entry_that_is_misspelled_or_goes_on(entry, read):
    with pytest.warns(UserWarning, match=re.escape(f"rows with {entry!r} under")):
        assert read(f"t,work\n1,Repair\n2,{entry}\n3,Replace\n", "t", where={"work": "Repair"}) == failed(1)


@pytest.mark.parametrize(
    ("kept", "other"),
    [("Planned", "Unplanned"), ("PM01", "PM02"), ("P1", "P1 A"), ("Line A", "Line B"), ("100231", "100232"), (1, 1.5)],
)
def test_entries_that_are_only_similar_do_not(kept, other, read):
    assert read(f"t,work\n1,{kept}\n2,{other}\n", "t", where={"work": kept}) == failed(1)


def test_rows_that_where_leaves_out_still_settle_the_order_of_day_and_month(read):
    log = "work,on\nCM,01/02/2031\nPM,25/02/2031\nCM,01/03/2031\n"
    assert read(log, at="on", where={"work": "CM"}, time_unit="days") == failed(28)


def test_numbers_of_failures_fit_only_an_exponential_law():
    data = sf.read_life_data(pd.DataFrame({"t": [900, 400, 200], "n": [4, 0, 1]}), "t", failures="n")
    fitted = sf.fit(sf.Exponential, data)
    assert (data.failures, fitted.law.mean()) == (5, pytest.approx(300))
    assert fitted.log_likelihood == pytest.approx(-5 * math.log(300) - 5)
    assert fitted.plot().lines[0].get_xdata().size == 0  # no single life is known
    with pytest.raises(ValueError, match="only an Exponential distribution, not Weibull"):
        sf.fit(sf.Weibull, pickle.loads(pickle.dumps(data)))
    with pytest.raises(ValueError, match="not one with a loc"):
        sf.fit(sf.Exponential, data, loc=5)


def test_units_that_were_inspected_once():
    frame = pd.DataFrame({"age": [5, 10], "seen": [50, 20], "cracked": [0, 8]})
    data = sf.read_life_data(frame, "age", count="seen", found="cracked")
    rows = [row for row in zip(data.after, data.by, data.count, strict=True) if row[2]]
    assert rows == [(5, INF, 50), (0, 10, 8), (10, INF, 12)]


@pytest.mark.parametrize(
    ("log", "keys", "advice"),
    [
        ("t,failures\n900,4\n400,0\n", {}, ["failures", "found"]),
        ("t,Number of failures\n900,2\n400,1\n", {}, ["failures", "found"]),
        ("t,repairs\n900,4\n400,0\n", {}, ["failures", "found"]),
        ("t,nfail\n900,4\n400,0\n", {}, ["failures", "found"]),
        ("t,events\n900,9\n400,7\n", {}, []),
        ("pump,t,count\nA,900,9\nB,400,7\n", {}, []),
        ("pump,t,failures\nA,900,4\nB,400,2\n", {"count": "failures"}, ["failures"]),
        ("t,n,failed\n5,50,3\n10,20,8\n", {"count": "n"}, ["found"]),
    ],
)
def test_a_number_of_failures_is_not_called_a_count(log, keys, advice, read):
    with pytest.warns(UserWarning) as caught:
        read(log, "t", **keys)
    assert [re.findall(r"set (\w+) =", str(warning.message)) for warning in caught] == [[*advice, "ignore"]]


def test_failures_at_one_age_are_a_count_but_those_in_a_running_time_are_not(read):
    assert read("hours,failures\n900,4\n400,2\n", "hours", count="failures") == failed(900, 400)
    with pytest.warns(UserWarning, match='set failures = "failures" in place of count'):
        read("operating hours,failures\n900,4\n400,2\n", "operating hours", count="failures")


@pytest.mark.parametrize(
    ("name", "rows", "keys"),
    [
        ("pump", READINGS, {}),
        ("pump", READINGS, {"asset": "pump"}),
        ("pump", READINGS[::-1], {}),
        ("conveyor", [f"{'AB'[row % 2]},{100 * row + 900 * (row % 2)},1" for row in range(1, 9)], {}),
        ("truck", ["A,100,1", "B,150,1", "A,420,1", "B,600,1", "A,800,1", "B,950,1"], {}),
        ("Functional Location", ["A,1000,1", "B,150,1", "A,1420,1", "B,600,1", "A,1800,1", "B,950,1"], {}),
        ("tag", [f"A,{1 if row == 9 else row * row},1" for row in range(1, 40)], {}),
    ],
)
def test_readings_that_are_given_as_lives_warn(name, rows, keys, read):
    log = "\n".join([f"{name},hours,f", *rows])
    with pytest.warns(UserWarning, match='set meter = "hours" in place of time'):
        read(log, "hours", "f", **keys)
    read(log, "hours", "f", **keys, ignore="hours")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"])
def test_so_do_readings_that_rise_only_in_the_order_of_their_dates(form, read):
    def log(hours):
        rows = (f"A,{dt.date(2031, month, 12 - month):{form}},{hours(month)}" for month in (3, 1, 6, 2, 5, 4))
        return "\n".join(["pump,on,hours", *rows])

    with pytest.warns(UserWarning, match='set meter = "hours" in place of time'):
        read(log(lambda month: 100 * month), "hours")
    assert read(log(lambda month: 3 * month % 7), "hours") == failed(2, 3, 4, 6, 1, 5)


@pytest.mark.parametrize(
    ("name", "lives"),
    [("pump", [5, 9, 2, 3, 8, 1, 7, 4]), ("rig", range(1, 9)), ("supplier", [1, 11, 2, 12, 3, 13, 4, 14])],
)
def test_lives_that_are_only_grouped_or_sorted_do_not(name, lives, read):
    assert len(read("\n".join([f"{name},hours", *(f"{'XY'[i % 2]},{x}" for i, x in enumerate(lives))]), "hours")) == 8


def lives_by_hand(rows, bad):
    """Of rows (asset, day) in order of time. A gap goes if a bad row of its own asset, or of none, lies in it."""
    for asset in {asset for asset, _ in rows}:
        days = [day for row, (own, day) in enumerate(rows) if own == asset and row not in bad]
        lost = [rows[row][1] for row, fault in bad.items() if fault == "asset" or rows[row][0] == asset]
        for begin, end in itertools.pairwise([*days, 400]):
            if not any(begin < day < end for day in lost):
                yield end - begin, end - begin if end < 400 else INF


@pytest.mark.parametrize("seed", range(12))
def test_no_life_spans_a_bad_row(seed, read):
    draw, start = random.Random(seed), dt.date(2031, 1, 1)
    rows = [(draw.choice("ABCD"), day) for day in sorted(draw.sample(range(400), 60))]
    bad = {row: draw.choice(["asset", "date", "status"]) for row in draw.sample(range(60), 5)}
    lines = [
        f"{asset * (bad.get(row) != 'asset')},{'?' if bad.get(row) == 'date' else start + dt.timedelta(day)},"
        + ("?" if bad.get(row) == "status" else "1")
        for row, (asset, day) in enumerate(rows)
    ]
    log = "\n".join(["pump,on,f", *lines[:: 1 if seed % 2 else -1]])
    with pytest.warns(UserWarning, match="left out"):
        lives = read(log, **AT, failed="f", as_of=start + dt.timedelta(400), skip_bad_rows=True, ignore="on")
    assert sorted(lives) == sorted(lives_by_hand(rows, bad))


def test_a_bad_row_among_unsorted_ones_may_lie_in_any_gap_of_its_asset(read):
    log = dated("pump,on", ("A", 9), ("A", 2), ("A", "?"), ("A", 20), ("B", 3), ("B", 8))
    with pytest.warns(UserWarning, match="left out") as caught:
        assert read(log, **AT, skip_bad_rows=True) == failed(5)
    assert "2 gaps that may span a bad row are left out too" in str(caught[1].message)


def test_a_bad_reading_or_outage_takes_its_gap_with_it(read):
    with pytest.warns(UserWarning, match="left out"):
        assert read("pump,reading\nA,?\nA,50\nA,70\nB,5\nB,#REF!\nB,9\n", **METER, skip_bad_rows=True) == failed(20, 5)
    log = dated("pump,down,up", ("A", 1, 2), ("A", 5, "?"), ("A", 9, 10), ("A", 14, 15))
    with pytest.warns(UserWarning, match="left out"):
        assert read(log, **OUTAGES, skip_bad_rows=True) == failed(4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"meter": "a", "time": "b"}, "only one of"),
        ({"time": "a", "between": True}, "between needs start"),
        ({"meter": "a", "as_of": "2031-01-01"}, "as_of needs start and end, or at"),
        ({"meter": "a", "failures": "b"}, "failures needs time"),
        ({"time": "a", "failures": "b", "count": "b"}, "failures or count, not both"),
        ({"time": "a", "found": "b", "failed": "b"}, "found or failed, not both"),
        ({"time": "a", "found": "b"}, "found = 2 is more than the count of 1; set count"),
        ({"meter": "a", "entry": "b"}, "meter or entry, not both"),
        ({"time": "a", "where": "b"}, "where must map columns"),
        ({"time": "a", "where": {"b": []}}, "where.b must list at least one"),
        ({"time": "a", "where": {"c": 1}}, "no column is named 'c'"),
        ({"time": "a", "skip_bad_rows": "yes"}, "skip_bad_rows must be true or false"),
    ],
)
def test_keys_that_do_not_go_together(keys, message, read):
    with pytest.raises((ValueError, TypeError), match=message):
        read("a,b\n1,2\n", **keys)


def test_an_asset_without_effect_warns(read):
    with pytest.warns(UserWarning, match="asset has no effect.* between = true"):
        read(dated("pump,down,up", ("A", 1, 2)), **OUTAGES | {"between": False})


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ('asset = "pump", meter = "reading", where = { work = ["CM"] }', 700 / 3),
        ('asset = "pump", at = "down", as_of = 2031-01-11, where = { work = "CM" }', 24 * (10 + 7)),
        ('asset = "pump", start = "down", end = "up", between = true, where = { work = "CM" }', 24 * 7),
        ('time = "reading", failures = "n", skip_bad_rows = true', 1200 / 6),
    ],
)
def test_the_keys_in_a_model_file(keys, mean, tmp_path):
    day = [dt.datetime(2031, 1, number) for number in range(1, 11)]
    rows = [["A", "CM", 100, day[0], day[1], 1], ["A", "PM", 400, day[4], day[5], 0]]
    rows += [["B", "CM", 200, day[3], day[4], 2], ["A", "CM", 500, day[8], day[9], 3]]
    (tmp_path / "log.xlsx").write_bytes(workbook([["pump", "work", "reading", "down", "up", "n"], *rows]))
    life = f'life = {{ type = "Exponential", data = "log.xlsx", ignore = ["n"], {keys} }}'
    (tmp_path / "model.toml").write_text(f'[system]\ntype = "Unit"\n{life}\n')
    assert sf.load_model(tmp_path / "model.toml").life.mean() == pytest.approx(mean)
    assert main(["run", str(tmp_path / "model.toml"), "--plot", str(tmp_path / "report.svg")]) == 0
