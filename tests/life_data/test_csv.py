"""The forms in which a CSV file is saved. All data here is synthetic."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import standfast as sf

CLEAN = "unit,hours,status\nA,450.5,1\nB,1200,0\nC,3.25,1\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [450.5, 1200, 3.25], [True, False, True]


@pytest.fixture
def read(tmp_path):
    def from_content(content, time="hours", failed="status", **options):
        (tmp_path / "log.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tuple(column.tolist() for column in sf.read_durations(tmp_path / "log.csv", time, failed, **options))

    return from_content


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.replace("A,", "Lüfter,").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "dos": CLEAN + "\x1a",
    "semicolons": GERMAN,
    "separator line": "sep=;\n" + GERMAN,
    "title": 'Fan log, hours in service\n"Plant 3\n\n' + CLEAN,
    "padded title": "Fan log;;\n;;\n" + GERMAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "case and spaces": " Unit , HOURS ,Status\u00a0\nA, 450.5 , 1\nB,1200 ,0 \nC,\u00a03.25,1",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "quoted": '"unit","hours","status"\n"A, north","450.5","1"\n"B\nspare","1,200","0"\n"C","3.25","1"\n',
    "grouped thousands": GERMAN.replace("1200", "1.200,00"),
    "spaced thousands": GERMAN.replace("1200", "1\u202f200"),
    "scientific": CLEAN.replace("1200", "1.2E+03"),
    "kept as text": CLEAN.replace("1200", "'1200").replace("3.25", '="3.25"'),
    "joined files": CLEAN.replace("C,", "\ufeffunit,hours,status\nC,"),
} | {
    f"{yes}/{no}": CLEAN.replace(",1\n", f",{yes}\n").replace(",0\n", f",{no}\n")
    for yes, no in [("Yes", "no"), ("TRUE", "FALSE"), ("Failed", "suspended"), ("F", "S"), ("T", "F"), ("1.0", "0.0")]
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_forms_read_as_the_clean_file(content, read):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(("name", "encoding"), [("Durée", "mac_roman"), ("часы", "cp1251"), ("時間", "cp932")])
def test_the_code_page_is_the_one_that_has_the_column(name, encoding, read):
    assert read(CLEAN.replace("hours", name).encode(encoding), time=name) == EXPECTED


@pytest.mark.parametrize("content", ["hours\n0.2\n12\n", "hours\n0,2\n12\n", 'hours\n"0,2"\n12\n', "hours;\n0,2;\n12;"])
@pytest.mark.parametrize("time", ["hours", None])
def test_one_column(content, time, read):
    assert read(content, time, None) == ([0.2, 12], [True, True])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("hours,status\n", "no rows under the header"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (CLEAN.replace("hours", "Hour"), "no column is named 'hours'; did you mean 'Hour'"),
        ("Title\n" + GERMAN.replace("status", "x"), "no column is named 'status'.*'unit', 'hours', 'x'"),
        (CLEAN.replace("unit", "Hours"), "line 1: 2 columns"),
        (CLEAN.replace("1200", ""), "line 3: 'hours' is empty"),
        (CLEAN.replace("1200", "n/a"), "line 3: 'n/a' is not a number"),
        (CLEAN.replace("1200", "nan"), "line 3: 'nan' is not a number"),
        (CLEAN.replace("1200", "1:30"), "line 3: '1:30' is not a number"),
        (CLEAN.replace("1200", "-5"), "line 3: '-5' is not a duration"),
        (CLEAN.replace("1200", "1e999"), "line 3: '1e999' is not a duration"),
        (CLEAN.replace("1200", "1,200"), "line 3: the row has more cells"),
        (CLEAN.replace("1200,0", "1200,2"), "line 3: '2' does not say"),
        (CLEAN.replace("1200,0", "1200"), "line 3: 'status' is empty"),
        ("hours,status\n1,F\n2,N\n", "line 2: 'F' does not say"),
        (GERMAN.replace("3,25", "3.25"), "line 4: '3.25' has another decimal mark"),
        ("hours;status\n450;1\n1.200;0\n", "line 3: '1.200' may have three decimals or a thousands mark"),
        ('hours,status\n450,1\n"1,200",0\n', "line 3: '1,200' may have"),
        (CLEAN + "Total,1653.75,1\n", "line 5: 'Total' looks like a summary"),
        ('hours,status,remark\n1,1,"3 inch\n2,1,ok\n3,0,ok\n', "line 2: a quoted cell runs on"),
        ('hours,status,remark\n1,1,"3 inch\n2,1\n', "line 2: a quoted cell runs on"),
        ('hours,status\n1,"' + "x" * 200_000, "line 2: a cell is too long"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_is_wrong_or_ambiguous_is_named(content, message, read):
    with pytest.raises(ValueError, match=r"log\.csv: .*" + message):
        read(content)


def test_decimal_settles_an_ambiguity(read):
    assert read("hours;status\n1.200;1\n", decimal=",")[0] == [1200]
    assert read("hours;status\n1.200;1\n", decimal=".")[0] == read("hours,status\n1.200,1\n")[0] == [1.2]


def test_a_column_of_censoring_is_not_read_backwards(read):
    content = CLEAN.replace("status", "Censored")
    assert read(content, failed=None, censored="censored")[1] == [False, True, False]
    with pytest.raises(ValueError, match='set censored = "censored"'):
        read(content, failed="censored")


def test_a_forgotten_status_column_warns(read):
    with pytest.warns(UserWarning, match='set failed = "status"'):
        assert read(CLEAN, failed=None)[1] == [True] * 3


def test_the_limit_on_lines(read):
    with pytest.raises(ValueError, match="limit of 2,000,000 lines"):
        read(CLEAN + "D,1,1\n" * 2_000_000)


@settings(max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.text('0123.,;" -e', min_size=1, max_size=6).filter(lambda row: row.strip(',;" ')), min_size=1))
def test_no_row_is_dropped(read, rows):
    try:
        times, _ = read("\n".join(["hours,remark", *rows]), failed=None)
    except ValueError as error:
        assert "line " in str(error)
    else:
        assert len(times) == len(rows) or any('"' in row for row in rows)
