"""The C++ library as another project sees it. `make test` names the finished build in STANDFAST_BUILD_DIR."""

import importlib.metadata
import math
import os
import re
import shutil
import subprocess

import pytest
from scipy import stats

import standfast
from folders import PROJECT

CONSUMER = PROJECT / "examples" / "consumer"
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
    include = PROJECT / "cpp" / "include"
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


def compiled(program, prefix, folder):
    (folder / "main.cpp").write_text(program, encoding="utf-8")
    (library,) = prefix.rglob("libstandfast.a")
    compiler, executable = os.environ.get("CXX", "c++"), folder / "main"
    run(compiler, "-std=c++20", f"-I{prefix}/include", folder / "main.cpp", library, "-pthread", "-o", executable)
    return executable


@needs_build
def test_program_in_the_docs(prefix, tmp_path):
    (program,) = re.findall(
        r"```cpp\n(#include.*?)```", (PROJECT / "docs" / "cpp.md").read_text(encoding="utf-8"), re.S
    )
    assert run(compiled(program, prefix, tmp_path)).startswith("15155.69")


@needs_build
def test_the_linker_cannot_mix_its_eigen_or_boost_with_a_programs(prefix):
    (library,) = prefix.rglob("libstandfast.a")
    symbols = run("nm", "--demangle", "--extern-only", library)
    assert "standfast_eigen::" in symbols and "standfast_boost::" in symbols
    shared = [line for line in symbols.splitlines() if re.search(r"\bEigen::|\bboost::", line)]
    assert shared == []


@needs_build
def test_numbers_have_a_decimal_point_in_any_locale(prefix, tmp_path, monkeypatch):
    """The C++ locale is one made here. The C locale is German too where `localedef` has that to give."""
    program = r"""
        #include <clocale>
        #include <iostream>
        #include <locale>
        #include <standfast/standfast.hpp>

        struct Comma : std::numpunct<char> {
            char do_decimal_point() const override { return ','; }
        };

        int main() {
            std::locale::global(std::locale(std::locale::classic(), new Comma));
            std::setlocale(LC_ALL, "de_DE");
            std::cout.imbue(std::locale());
            const standfast::Weibull life({.shape = 1.5, .scale = 2.5});
            std::cout << life.describe() << '\n' << standfast::RedundantSystem({.units = 1, .life = life}).mttf();
        }
    """
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], capture_output=True)
        monkeypatch.setenv("LOCPATH", str(tmp_path))
    law, mean = run(compiled(program, prefix, tmp_path)).splitlines()
    assert law == "Weibull(shape=1.5, scale=2.5)"
    assert re.match(r"2\.256863\d* ± [\d.e-]+ ", mean)


@needs_build
def test_both_packages_carry_the_notices_of_what_is_compiled_in(prefix):
    notices = {path.name for path in (PROJECT / "licenses").iterdir()}
    assert all(any(library in name for name in notices) for library in ("eigen", "boost", "pybind11"))
    assert notices <= {path.name for path in prefix.rglob("*")}
    assert notices <= {path.name for path in importlib.metadata.files("standfast")}


@needs_build
def test_consumer_of_the_sources(tmp_path):
    """Only the consumer's own file is compiled, since a second build of the library would take minutes."""
    run("cmake", "-S", CONSUMER, "-B", tmp_path, "-G", "Ninja", f"-DSTANDFAST_SOURCE={PROJECT}", *WITHOUT_PYTHON)
    run("cmake", "--build", tmp_path, "--target", "CMakeFiles/consumer.dir/main.cpp.o")
    assert "standfast/libstandfast.a" in run("ninja", "-C", tmp_path, "-t", "query", "consumer")
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (tmp_path / "CMakeCache.txt").read_text()  # the parent's choice stands
