"""The processor time of a first install of the last commit, on one core."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

TARGET_SECONDS = 360


def install_seconds() -> float:
    """The user and system time of making a wheel from a new clone, with pip's own work."""
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], clone], check=True)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "."],
            cwd=clone,
            env=os.environ | {"CMAKE_BUILD_PARALLEL_LEVEL": "1"},
            check=True,
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    seconds = install_seconds()
    print(f"{seconds:.0f} s; target: at most {TARGET_SECONDS} s, {'met' if seconds <= TARGET_SECONDS else 'MISSED'}")
