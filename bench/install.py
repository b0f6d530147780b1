"""The processor time of a first install of the last commit, as a share of an earlier commit's.

The speed of a shared machine drifts, so both are built at the same time, on one core each. The last commit is built
twice in a row, which takes about as long as the earlier one if it is near the target.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

TARGET = 0.5


def install_seconds(commit: str) -> float:
    """The user and system time of making a wheel from a new clone, with pip's own work."""
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "."],
            cwd=clone,
            env=os.environ | {"CMAKE_BUILD_PARALLEL_LEVEL": "1"},
            check=True,
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.install", description=__doc__)
    parser.add_argument("commit", nargs="?", default="6e9ec5e", help="the earlier commit (default: %(default)s)")
    earlier = parser.parse_args().commit
    with ProcessPoolExecutor(2) as pool:
        then, first, second = pool.map(install_seconds, [earlier, "HEAD", "HEAD"])
    share = (first + second) / 2 / then
    print(f"{earlier}: {then:.0f} s; HEAD: {first:.0f} s and {second:.0f} s")
    print(f"share: {share:.2f}; target: at most {TARGET}, {'met' if share <= TARGET else 'MISSED'}")


if __name__ == "__main__":
    main()
