"""Are the reported errors honest? Solves random systems and holds each answer against other routes to it.

    python -m bench.accuracy [--systems 2000] [--first 0] [--jobs N] [--verbose]
    python -m bench.accuracy --seeds 17 400-420 --verbose

The exit status is 1 if a true error is more than three times the reported one, if a call raises anything but a refusal,
or if nothing at all was compared. docs/accuracy.md describes the systems and the routes, and holds the printed tables.
"""

import argparse
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from bench.accuracy_trial import DEFAULT_STOP, Route, Verdict, judge

# A call without `rtol` aims at the first, may stop at the second, and warns beyond the third.
DEFAULT_ERRORS = {"1e-8": 1e-8, "1e-5": DEFAULT_STOP, "3%": 0.03}


def table(header: list[str], rows: Iterable[list[object]]) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in (header, *rows))
    return "\n".join([head, "|---" * len(header) + "|", *body])


def table_of_routes(verdicts: list[Verdict]) -> str:
    rows: list[list[object]] = []
    for route in Route:
        ratios = np.array([ratio for verdict in verdicts for ratio in verdict.ratios.get(route, [])])
        figures = [f"{np.mean(ratios <= 1):.2%}", f"{ratios.max():.2g}"] if ratios.size else ["", ""]
        rows.append([route.value, ratios.size, *figures])
    for how in ("solved", "simulated"):
        rows.append([f"{how}, compared with nothing", sum(verdict.uncompared[how] for verdict in verdicts), "", ""])
    return table(["compared with", "values", "within the reported error", "worst true / reported"], rows)


def table_of_kinds(verdicts: list[Verdict]) -> str:
    rows = []
    for kind in (*sorted({verdict.kind for verdict in verdicts}), "all"):
        group = [verdict for verdict in verdicts if kind in (verdict.kind, "all")]
        shares = [[one.default_error <= limit for one in group] for limit in DEFAULT_ERRORS.values()]
        shares += [[one.met_rtol for one in group], [one.simulated for one in group]]
        counts = np.sum([(len(one.unchecked), one.refused, one.timed_out) for one in group], axis=0)
        seconds = np.mean([one.seconds for one in group])
        rows.append([kind, len(group), *(f"{np.mean(share):.0%}" for share in shares), *counts, f"{seconds:.1f}"])
    header = ["kind", "systems", *(f"within {name}" for name in DEFAULT_ERRORS), "meet `rtol`", "simulated"]
    return table([*header, "unchecked", "refused", "timed out", "seconds a system"], rows)


def summary(verdicts: list[Verdict]) -> str:
    def seeds(condition: Callable[[Verdict], object]) -> str:
        return " ".join(str(verdict.seed) for verdict in verdicts if condition(verdict)) or "none"

    minutes = sum(verdict.seconds for verdict in verdicts) / 60
    lines = [
        f"{len(verdicts):,} systems, in {minutes:.1f} minutes of one core.",
        f"\n{table_of_routes(verdicts)}\n\n{table_of_kinds(verdicts)}\n",
        f"Routes that timed out: {sum(verdict.routes_timed_out for verdict in verdicts)}.",
        f"Seeds with an answer that timed out: {seeds(lambda verdict: verdict.timed_out)}.",
        f"Seeds that failed: {seeds(lambda verdict: verdict.failed)}.",
    ]
    return "\n".join(lines)


def passed(verdicts: list[Verdict]) -> bool:
    compared = any(route is not Route.ITSELF for verdict in verdicts for route in verdict.ratios)
    return compared and not any(verdict.failed for verdict in verdicts)


def seed_range(text: str) -> range:
    """One seed, or FIRST-LAST with both ends."""
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--systems", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--seeds", type=seed_range, nargs="+", help="seeds and ranges FIRST-LAST, in place of those two"
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes, of one thread each")
    parser.add_argument("--verbose", action="store_true", help="print the misses and warnings of seeds that pass, too")
    options = parser.parse_args()
    seeds = [seed for part in options.seeds or [range(options.first, options.first + options.systems)] for seed in part]
    if not seeds:
        parser.error("there are no seeds to run")
    os.environ["STANDFAST_THREADS"] = "1"
    verdicts = []
    with ProcessPoolExecutor(options.jobs) as executor:
        for verdict in executor.map(judge, seeds):
            verdicts.append(verdict)
            for note in verdict.notes if options.verbose or verdict.failed else ():
                print(f"seed {verdict.seed}{' FAILED' * verdict.failed}, {verdict.kind}: {note}", flush=True)
    print(summary(verdicts))
    raise SystemExit(not passed(verdicts))


if __name__ == "__main__":
    main()
