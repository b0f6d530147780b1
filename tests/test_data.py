"""The CSV reader and the fits. All data here is synthetic."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import optimize, special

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
        (CLEAN.replace("1200,0", "1200"), "line 3: '' does not say"),
        ("hours,status\n1,F\n2,F\n", "line 2: 'F' does not say"),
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


@pytest.fixture
def censored_sample():
    random = np.random.default_rng(1)
    lives, ends = random.weibull(1.7, 60), random.uniform(0, 1.2, 60)
    return np.minimum(lives, ends), lives < ends


@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_weibull_solves_its_likelihood_equations(censored_sample, unit):
    times, failed = censored_sample

    def score(k):
        return 1 / k + np.log(times[failed]).mean() - np.average(np.log(times), weights=times**k)

    shape = optimize.brentq(score, 0.1, 20, xtol=1e-14)
    law = sf.fit_law(sf.Weibull, times * unit, failed)
    assert law.shape == pytest.approx(shape, rel=1e-8)
    assert law.scale == pytest.approx(unit * (np.sum(times**shape) / failed.sum()) ** (1 / shape), rel=1e-8)


def test_a_known_shape(censored_sample):
    times, failed = censored_sample
    law = sf.fit_law(sf.Weibull, times, failed, shape=2)
    assert (law.shape, law.scale) == (2, pytest.approx(np.sqrt(np.sum(times**2) / failed.sum()), rel=1e-8))
    assert sf.fit_law(sf.Erlang, times, stages=3).mean() == pytest.approx(times.mean(), rel=1e-8)
    assert sf.fit_law(sf.Weibull, [5.0], shape=3).scale == pytest.approx(5, rel=1e-8)


@pytest.mark.parametrize("spread", [1e-2, 1, 4])
def test_complete_samples_have_their_classical_fits(spread):
    logs = np.random.default_rng(2).normal(3, spread, 40)
    lognormal, gamma = sf.fit_law(sf.LogNormal, np.exp(logs)), sf.fit_law(sf.Gamma, np.exp(logs))
    assert (lognormal.mu, lognormal.sigma) == pytest.approx((logs.mean(), logs.std()), rel=1e-8)
    assert gamma.mean() == pytest.approx(np.exp(logs).mean(), rel=1e-6)
    gap = np.log(np.exp(logs).mean()) - logs.mean()
    assert np.log(gamma.shape) - special.digamma(gamma.shape) == pytest.approx(gap, rel=1e-5)


@pytest.mark.parametrize(("kind", "names"), [(sf.LogNormal, ("median", "sigma")), (sf.Gamma, ("shape", "scale"))])
def test_censored_fits_are_maxima(censored_sample, kind, names):
    times, failed = censored_sample

    def log_likelihood(law):
        return np.log(law.pdf(times[failed])).sum() + np.log(law.sf(times[~failed])).sum()

    best = sf.fit_law(kind, times, failed)
    for factors in [(1, 1.0001), (1, 0.9999), (1.0001, 1), (0.9999, 1)]:
        near = kind(**{name: getattr(best, name) * factor for name, factor in zip(names, factors, strict=True)})
        assert log_likelihood(near) < log_likelihood(best)


@pytest.mark.parametrize(
    ("kind", "times", "failed", "message"),
    [
        (sf.Empirical, [1, 2], [1, 0], "Empirical cannot use the 1 censored"),
        (sf.Weibull, [1, 2], [0, 0], "at least one failure"),
        (sf.Weibull, [], None, "at least one failure"),
        (sf.Weibull, [3, 3, 3], None, "too few or too alike"),
        (sf.Weibull, [1, 2, 3], [0, 0, 1], "too few or too alike"),
        (sf.LogNormal, [0, 1, 2], None, "failure at time 0"),
        (sf.Weibull, [1, 2], [1, 2], "failed must hold"),
        (sf.Weibull, [1, 2], [1], "one length"),
        (sf.Weibull, [1, np.nan], None, "times must be finite"),
        (sf.Erlang, [1, 2], None, "stages"),
        (sf.Uniform, [1, 2], None, "only Weibull"),
    ],
)
def test_fits_that_do_not_exist(kind, times, failed, message):
    with pytest.raises(ValueError, match=message):
        sf.fit_law(kind, times, failed)
