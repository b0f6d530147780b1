"""The C++ library as another project sees it. `make test` names the finished build in STANDFAST_BUILD_DIR."""

import math
import os
import re
import subprocess
from pathlib import Path

import pytest
from scipy import stats

import standfast

ROOT = Path(__file__).parents[1]
CONSUMER = ROOT / "examples" / "consumer"
WITHOUT_PYTHON = ["-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_pybind11=ON"]

needs_build = pytest.mark.skipif("STANDFAST_BUILD_DIR" not in os.environ, reason="run by `make test`")


def run(*command):
    result = subprocess.run(command, capture_output=True, text=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Installed in one place and then moved, as a package manager would."""
    folder = tmp_path_factory.mktemp("package")
    run("cmake", "--install", os.environ["STANDFAST_BUILD_DIR"], "--component", "cpp", "--prefix", folder / "staged")
    return (folder / "staged").rename(folder / "installed")


def test_umbrella_header_includes_every_header():
    include = ROOT / "cpp" / "include"
    included = re.findall(r'#include "(.*)"', (include / "standfast" / "standfast.hpp").read_text())
    headers = {path.relative_to(include).as_posix() for path in include.rglob("*.hpp")}
    assert set(included) == headers - {"standfast/standfast.hpp"}


@needs_build
def test_consumer_of_the_installed_package(prefix, tmp_path):
    hidden = [*WITHOUT_PYTHON, "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON"]
    run("cmake", "-S", CONSUMER, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", *hidden)
    run("cmake", "--build", tmp_path)
    output = run(tmp_path / "consumer")
    assert output.startswith(f"standfast {standfast.__version__}\n")

    life = standfast.Weibull(shape=2, scale=1000)
    expected = [15155.697749, standfast.GeneralParallel(life=life, repair=stats.fisk(3, scale=20)).mttf().value]
    solved = re.findall(r"MTTF solved +(\S+) ± \S+ \(nystrom\)", output)
    simulated = re.findall(r"MTTF simulated +(\S+) ± (\S+) \(monte_carlo\)", output)
    for truth, value, (mean, error) in zip(expected, solved, simulated, strict=True):
        assert math.isclose(float(value), truth, rel_tol=1e-7)
        assert abs(float(mean) - truth) < 2.5 * float(error) < 0.03 * truth


@needs_build
def test_program_in_the_docs(prefix, tmp_path):
    (program,) = re.findall(r"```cpp\n(#include.*?)```", (ROOT / "docs" / "cpp.md").read_text(encoding="utf-8"), re.S)
    (tmp_path / "main.cpp").write_text(program, encoding="utf-8")
    (library,) = prefix.rglob("libstandfast.a")
    compiler, executable = os.environ.get("CXX", "c++"), tmp_path / "main"
    run(compiler, "-std=c++20", f"-I{prefix}/include", tmp_path / "main.cpp", library, "-pthread", "-o", executable)
    assert run(executable).startswith("15155.69")


@needs_build
def test_consumer_of_the_sources(tmp_path):
    """Only the consumer's own file is compiled, since a second build of the library would take minutes."""
    run("cmake", "-S", CONSUMER, "-B", tmp_path, "-G", "Ninja", f"-DSTANDFAST_SOURCE={ROOT}", *WITHOUT_PYTHON)
    run("cmake", "--build", tmp_path, "--target", "CMakeFiles/consumer.dir/main.cpp.o")
    assert "standfast/libstandfast.a" in run("ninja", "-C", tmp_path, "-t", "query", "consumer")
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (tmp_path / "CMakeCache.txt").read_text()  # the parent's choice stands
