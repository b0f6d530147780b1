"""A 200-point curve from each model, the largest pool, and the tables of the pool paper."""

from collections.abc import Iterator

from bench.harness import Row, measure, relative_error
from bench.references import TOLERANCE, case, curve_row, fresh_model

_CURVES = (
    ("GeneralParallel", "Weibull life, lognormal repair", "gp_weibull2_lognormal", "reliability"),
    ("GeneralParallel", "Weibull 0.7 life, Weibull repair", "gp_weibull07_weibull15", "reliability"),
    ("CommonCauseParallel", "lognormal repair", "cc_lognormal_all_up", "reliability"),
    ("CommonCauseParallel", "the same, availability", "cc_lognormal_all_up", "availability"),
    ("ParallelWithStandby", "the paper's example", "standby_paper_mixture_crews2", "reliability"),
    ("ParallelWithStandby", "lognormal repair", "standby_lognormal_crews2", "reliability"),
    ("PriorityStandby", "marginal coupling", "ps_base_marginal", "reliability"),
    ("PriorityStandby", "realized coupling", "ps_base_realized", "reliability"),
    ("RedundantSystem", "2 of 4, warm spares, Erlang repair", "rs_everything_one_crew", "unreliability"),
    ("RedundantSystem", "Erlang lives, a spare, two crews", "rs_wear_spare_two_crews", "unreliability"),
    ("ColdStandbyPool", "5 Weibull units", "pool_table8", "reliability"),
)
_TABLES = [f"pool_table{number}" for number in range(1, 12)]


def rows() -> Iterator[Row]:
    for model, who, name, curve in _CURVES:
        yield curve_row(model, who, name, curve).under(0.05)
    yield curve_row("ColdStandbyPool", "50 different Weibull units", "pool_n50_weibull").under(5)
    yield curve_row("ColdStandbyPool", "50 Weibull and lognormal units", "pool_n50_mixed").under(5)
    yield _tables().under(2)


def _tables() -> Row:
    """The MTTF and the reliabilities of each table."""
    checks = {name: [c for c in case(name)["checks"] if c["measure"] in ("mttf", "reliability")] for name in _TABLES}
    truth = [check["value"] for name in _TABLES for check in sorted(checks[name], key=lambda c: c["measure"])]

    def run() -> list[float]:
        values = []
        for name in _TABLES:
            pool, times = fresh_model(name), [check["args"]["t"] for check in checks[name] if check["args"]]
            values += [pool.mttf().value, *pool.reliability(times).value]
        return values

    who = "the paper's eleven tables"
    return measure("ColdStandbyPool", who, run, lambda values: relative_error(values, truth, 0.01), TOLERANCE)
