"""Runs the benchmarks: standfast beside its peers, with time, achieved error and peak memory."""

import argparse
import importlib
import json
import os
import platform
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

PARTS = {
    "w1": "Two units in parallel: the solver against simulation",
    "groups": "Groups of ageing units",
    "fleets": "Groups of 60 to 1,000 ageing units",
    "everyday": "Five plain questions to 60 everyday models",
    "diagrams": "Block diagrams",
    "maintenance": "Planned work",
    "production": "Capacities, and safety groups",
    "simulator": "The simulator",
    "nets": "Petri nets, and rare failures",
    "reports": "Reports",
    "kernels": "Laplace inversion, renewal functions and cold spares",
    "models": "A curve from each model",
    "scaling": "Ten times the work",
    "growth": "From 2 to 200 units",
    "overhead": "The cost of a call and of the import",
}
"""Each is a module here whose `rows()` yields `harness.Row`s."""

_PACKAGES = ("numpy", "scipy", "numba", "repyability", "relife", "nilt-python", "simpy", "phasedist")


def machine() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip("\t: ")
    facts = {"processor": processor, "cores": str(os.cpu_count()), "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            facts[package] = metadata.version(package)
    return facts


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--markdown", action="store_true", help="print Markdown tables")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the rows and the machine here")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw error against time for the part w1")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part {', '.join(sorted(unknown))}; the parts are {', '.join(PARTS)}")
    if options.plot and "w1" not in parts:
        parser.error("--plot needs the part w1")

    # One thread for the peers too; these are read when NumPy and Numba are first imported.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    from bench.harness import WrongAnswerError
    from bench.tables import table

    facts, rows, wrong = machine(), {part: [] for part in parts}, []
    print(", ".join(f"{name}: {value}" for name, value in facts.items()))
    for part in parts:
        try:
            rows[part].extend(importlib.import_module(f"bench.{part}").rows())
        except WrongAnswerError as error:
            wrong.append(f"The part {part} stopped at a wrong answer. {error}")
        print(f"\n{'### ' * options.markdown}{PARTS[part]}\n\n{table(rows[part], options.markdown)}", flush=True)
    if options.json:
        results = {part: [asdict(row) for row in rows[part]] for part in parts}
        options.json.write_text(json.dumps({"machine": facts, "parts": results}, indent=1) + "\n")
    if options.plot:
        importlib.import_module("bench.w1").plot(rows["w1"], options.plot)
    if wrong:
        raise SystemExit("\n".join(wrong))


if __name__ == "__main__":
    main()
