"""The command line: `standfast run MODEL.toml`."""

import argparse
import os
import sys
from collections.abc import Sequence

from standfast._brief import DEFAULT_DIGITS, MOST_DIGITS, printable
from standfast._core import __version__
from standfast._files.text import write_whole
from standfast._mistakes import located
from standfast._report.exports import as_csv, as_json
from standfast._report.figure import as_picture, check_format
from standfast._report.findings import make_report
from standfast._report.text import as_text, caveats

_STANDARD_OUTPUT = "-"
_EPILOG = """\
a model file:
  [system]
  type = "GeneralParallel"
  life = { type = "Weibull", data = "fans.csv", time = "hours", failed = "status" }
  repair = { type = "LogNormal", median = 20, sigma = 0.8 }

  [report]  # optional
  time_unit = "hours"
  times = [8760, 87600]

exit status: 0 on success, 1 if --check finds a disagreement, 2 for an error
"""


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    try:
        return _run(options)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader has had enough; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        message = f"{error.filename or 'output'}: {error.strerror}"
    except (MemoryError, RuntimeError) as error:  # the second is how the core says that a method broke down
        message = f"{options.model}: {str(error) or 'out of memory'}"
    except (ValueError, ImportError) as error:
        message = str(error)
    print("standfast:", " ".join(printable(message).split()), file=sys.stderr)
    return 2


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="standfast", description="Reliability and availability of redundant systems.")
    parser.add_argument("--version", action="version", version=f"standfast {__version__}")
    run = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "run",
        help="report on the system in a model file",
        usage="%(prog)s MODEL.toml [--check] [--digits N] [--json [FILE]] [--csv [FILE]] [--plot FILE]",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.add_argument("model", nargs="?", metavar="MODEL.toml")
    run.add_argument("--check", action="store_true", help="simulate each measure too, and compare")
    run.add_argument(
        "--digits",
        type=int,
        default=DEFAULT_DIGITS,
        metavar="N",
        help=f"significant digits of the report: {DEFAULT_DIGITS} by default, {MOST_DIGITS} for all that are known",
    )
    for name in ("json", "csv"):
        purpose = f"print {name.upper()} in place of the report, or write it to FILE"
        run.add_argument(f"--{name}", nargs="?", const=_STANDARD_OUTPUT, metavar="FILE", help=purpose)
    run.add_argument(
        "--plot", metavar="FILE", help="draw any diagram, the curves and the studies into a .png, .svg or .pdf"
    )
    options = parser.parse_args(arguments)
    for name in ("json", "csv"):  # in `run --json MODEL.toml` the option has taken the model for its FILE
        if options.model is None and getattr(options, name) not in (None, _STANDARD_OUTPUT):
            options.model = getattr(options, name)
            setattr(options, name, _STANDARD_OUTPUT)
    if options.model is None:
        run.error("name a model file")
    if not 1 <= options.digits <= MOST_DIGITS:
        run.error(f"--digits must be from 1 to {MOST_DIGITS}, got {options.digits}")
    if options.json and options.json == options.csv:
        run.error("--json and --csv cannot go to the same place; give one of them a FILE of its own")
    return options


def _run(options: argparse.Namespace) -> int:
    suffix = os.path.splitext(options.plot or "")[1][1:].lower()
    if options.plot is not None:
        with located(f"--plot {options.plot}"):
            check_format(suffix)
    report = make_report(options.model, options.check)

    texts = {path: export(report) for path, export in ((options.json, as_json), (options.csv, as_csv)) if path}
    printed = texts.pop(_STANDARD_OUTPUT, None)
    # Excel reads a CSV file as UTF-8 only after a byte-order mark. JSON is ASCII.
    files = {path: text.encode("ascii" if text.isascii() else "utf-8-sig", "replace") for path, text in texts.items()}
    if options.plot is not None:
        with located(f"{options.model}: --plot"):
            files[options.plot] = as_picture(report, suffix)
    inputs = [options.model, *(source.path for source in report.file.sources.values())]
    for path in filter(os.path.exists, files):
        if any(os.path.samefile(path, source) for source in inputs):
            raise ValueError(f"{path} is an input of this run; choose another name for the output")
    for path, content in files.items():
        write_whole(path, content)

    _print(as_text(report, options.digits) if printed is None else printed)
    for note in [] if printed is None else caveats(report):
        print("standfast: note:", printable(note), file=sys.stderr)
    return 1 if report.disagreements() else 0


def _print(text: str) -> None:
    """Also to a console that has no ±."""
    encoding = sys.stdout.encoding or "utf-8"
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+-")
    print(text.encode(encoding, "replace").decode(encoding), end="", flush=True)
