"""Rows that cannot be read are all listed, and are left out on request. All data here is synthetic."""

import math

import pytest

MESSY = """job,hours,status,qty
1,10.5,1,1
2,NA,1,1
3,20,maybe,1
4,,1,1
5,pending,0,1
6,30,0,2
7,-4,1,1
8,40,1,1.5
9,50,1,1,spill
10,2 days,1,1
11,#REF!,1,1
Total,150,,
"""
KEYS = {"time": "hours", "failed": "status", "count": "qty"}
KINDS = [
    "line 3: 'NA' is not a number; write a plain number (2 rows: lines 3, 6)",
    "line 4: 'maybe' does not say whether the unit failed",
    "line 5: 'hours' is empty",
    "line 8: '-4' is not a duration",
    "line 9: count must be a whole number",
    "line 10: the row has more cells",
    "line 11: '2 days' is not a number like",
    "line 12: '#REF!' is an error value",
    "line 13: 'Total' looks like a summary",
]


def test_one_message_lists_every_kind_of_bad_row(read):
    with pytest.raises(ValueError) as caught:
        read(MESSY, **KEYS)
    assert [kind for kind in KINDS if kind not in str(caught.value)] == []
    assert "skip_bad_rows" not in str(caught.value)  # most of the log would go


def test_skipped_rows_are_listed_in_the_same_way(read):
    with pytest.warns(UserWarning, match="left out 10 rows") as caught:
        assert read(MESSY, **KEYS, skip_bad_rows=True) == [(10.5, 10.5), (30, math.inf)]
    assert [kind for kind in KINDS if kind not in str(caught[0].message)] == []


def test_many_lines_are_cut_short(read):
    with pytest.raises(ValueError, match=r"\(30 rows: lines 3, .* and 20 more\). To leave out 30 rows, set skip_bad"):
        read("t\n" + "5\nNA\n" * 30, "t")


def test_bad_timestamps_are_skipped(read):
    rows = ["25.01.2031,26.01.2031", "31.02.2031,27.01.2031", "28.01.2031,27.01.2031", "25.01.2031,31.12.9999"]
    with pytest.warns(
        UserWarning, match="line 3: .* valid date.* line 4: .* before the start.* line 5: .* placeholder"
    ):
        assert read("\n".join(["a,b", *rows]), start="a", end="b", skip_bad_rows=True) == [(24, 24)]


@pytest.mark.parametrize(
    ("log", "keys", "message"),
    [
        ("t;x\n1.200;a\nn.a.;a\n450;a\n", {"time": "t"}, "may have three decimals or a thousands mark"),
        ("t;x\n1.200;a\n0,5;a\n0.5;a\n", {"time": "t"}, "may have three decimals or a thousands mark"),
        ("on\n01/02/2031\n45/45/2031\n03/02/2031\n", {"at": "on"}, "set day_first"),
        ("on\n25/02/2031\n02/26/2031\n03/02/2031\n", {"at": "on"}, "with the day first, as in the other rows"),
        ("t\nNA\n?\n", {"time": "t"}, "line 2: 'NA' is not a number"),
        ("on\nNA\n?\n", {"at": "on"}, "line 2: 'NA' is not a timestamp"),
        ("on\n2031-01-01\n?\n2031-01-05\n", {"at": "on"}, "every gap may span a bad row"),
    ],
)
def test_what_concerns_the_whole_column_is_not_skipped(log, keys, message, read):
    with pytest.raises(ValueError, match=message):
        read(log, **keys, skip_bad_rows=True)


@pytest.mark.parametrize("cell", ["#N/A", "#WERT!", "#DIV/0!", "Err:502", "=B2"])
def test_an_error_value_is_no_survivor(cell, read):
    with pytest.raises(ValueError, match=f"line 3: '{cell}' is (an error value|a formula)"):
        read(f"t,cause\n1,seal\n2,{cell}\n3,#4 bearing\n", "t", "cause", failed_values=["seal"])


def test_an_error_value_is_not_left_out_by_where(read):
    with pytest.raises(ValueError, match="line 3: '#N/A' is an error value"):
        read("t,work\n1,CM\n2,#N/A\n", "t", where={"work": "CM"})
