# Needs Python 3.11 or newer, a C++20 compiler and make. Everything else is installed into $(VENV).
#
#   make demo       solve and simulate two pumps in parallel
#   make test       the Python and C++ tests; PYTEST_FLAGS go to pytest
#   make bench      the benchmarks beside their peers; BENCH_FLAGS go to `python -m bench`
#   make lint       formatting, static checks, types and the stub of the extension module
#   make docs       the manual and the API reference as a site; view it with `python3 -m http.server -d build/site`
#   make sanitize   the C++ tests under the address and undefined-behaviour sanitizers, or SANITIZERS=thread
#   make arm        the C++ tests for Linux on Arm under qemu; docs/architecture.md lists the Debian packages for it
#   make wheel      a manylinux wheel in dist/, tried in a new environment that has no compiler
#   make format     format the sources, and write the stub
#   make clean      remove the builds and the environment

PYTHON ?= python3
VENV ?= .venv
SANITIZERS ?= address,undefined
PYTEST_FLAGS ?= -n auto --maxprocesses 4 --dist loadfile
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

comma := ,
bin := $(abspath $(VENV))/bin
export PATH := $(bin):$(PATH)
export CMAKE_BUILD_PARALLEL_LEVEL := $(JOBS)
export PIP_DISABLE_PIP_VERSION_CHECK := 1
# The tools are installed without bytecode, which is quicker as long as it gets cached on first use.
unexport PYTHONDONTWRITEBYTECODE

release := build/release
release_settings := --config-settings=build-dir=$(release) --config-settings=cmake.define.STANDFAST_TESTS=ON
trial := $(abspath build/wheel/trial)
sanitized := build/sanitize-$(subst $(comma),-,$(SANITIZERS))
core := CMakeLists.txt $(shell find cpp cmake)
cpp_files := $(shell find cpp tests examples -name '*.[ch]pp' -o -name '*.inc')
stub := python/standfast/_core.pyi

# Prints the requirements that pyproject.toml lists under the given keys.
requirements = $(VENV)/bin/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1), sep="\n")'
# Where CMake finds Eigen, Boost and doctest.
dependencies = CMAKE_PREFIX_PATH="$$($(VENV)/bin/pgm-build-setup-local-prefix)"
configure = $(dependencies) $(VENV)/bin/cmake -S . -G Ninja --log-level=WARNING

.PHONY: demo test bench docs lint sanitize arm wheel format clean
.PRECIOUS: $(VENV)/.extra-%
.NOTPARALLEL:

demo: $(release)/.installed
	$(VENV)/bin/standfast run examples/pumps.toml --check

test: $(release)/.installed $(VENV)/.extra-test
	$(dependencies) $(VENV)/bin/cmake --build $(release) --target standfast_tests
	$(release)/standfast_tests
	$(dependencies) STANDFAST_BUILD_DIR=$(release) $(VENV)/bin/python -m pytest $(PYTEST_FLAGS)

bench: $(release)/.installed $(VENV)/.extra-bench
	$(VENV)/bin/python -m bench $(BENCH_FLAGS)

# The docstrings are read from the sources, so the core need not be built.
docs: $(VENV)/.extra-docs
	NO_MKDOCS_2_WARNING=1 $(VENV)/bin/mkdocs build --strict

lint: build/stubs/standfast/_core.pyi
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	@$(VENV)/bin/clang-format --dry-run --Werror $(cpp_files)
	diff -u $(stub) $< || { echo "$(stub) does not match the module: run make format"; exit 1; }
	$(VENV)/bin/mypy
	$(configure) -B build/lint -DSTANDFAST_PYTHON=ON -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON \
	    -Dpybind11_DIR="$$($(VENV)/bin/pybind11-config --cmakedir)"
	$(VENV)/bin/run-clang-tidy.py -p build/lint -j $(JOBS) -quiet -config-file .clang-tidy

format: build/stubs/standfast/_core.pyi
	cp $< $(stub)
	$(VENV)/bin/ruff format .
	@$(VENV)/bin/clang-format -i $(cpp_files)

# Without optimisation, nothing that the sanitizers should see is optimised away.
sanitize: $(VENV)/.tools
	$(configure) -B $(sanitized) -DSTANDFAST_TESTS=ON -DCMAKE_BUILD_TYPE=Sanitize \
	    -DCMAKE_CXX_FLAGS="-g1 -D_GLIBCXX_ASSERTIONS -fsanitize=$(SANITIZERS) -fno-sanitize-recover=all"
	$(dependencies) $(VENV)/bin/cmake --build $(sanitized)
	$(sanitized)/standfast_tests

arm: $(VENV)/.tools
	$(VENV)/bin/cmake -S . -G Ninja --log-level=WARNING -B build/arm --toolchain cmake/aarch64.cmake \
	    -DSTANDFAST_TESTS=ON -DBoost_DIR="$(wildcard /usr/lib/*/cmake/Boost-1.*)"
	$(VENV)/bin/cmake --build build/arm
	$(VENV)/bin/ctest --test-dir build/arm --verbose

# The trial's PATH holds only its own environment, and pip may not build anything for it.
wheel: $(release)/.installed $(VENV)/.extra-wheel
	rm -rf build/wheel
	$(dependencies) $(VENV)/bin/python -m pip wheel --quiet --no-build-isolation --no-deps . --wheel-dir build/wheel \
	    $(release_settings)
	$(VENV)/bin/auditwheel repair --strip --wheel-dir build/wheel/repaired build/wheel/*.whl
	$(PYTHON) -m venv $(trial)
	PATH=$(trial)/bin pip install --quiet --only-binary :all: build/wheel/repaired/*.whl
	PATH=$(trial)/bin standfast run examples/pumps.toml --check
	mkdir -p dist && cp build/wheel/repaired/*.whl dist

clean:
	rm -rf build dist $(VENV)

$(VENV)/.tools: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("needs Python 3.11+: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@$(call requirements,["build-system"]["requires"]) > $@.txt
	$(VENV)/bin/python -m pip install --quiet --no-compile cmake ninja -r $@.txt
	@touch $@

$(VENV)/.extra-%: $(VENV)/.tools
	@$(call requirements,["project"]["optional-dependencies"]["$*"]) > $@.txt
	$(VENV)/bin/python -m pip install --quiet --no-compile -r $@.txt
	@touch $@

# An editable install whose build directory is kept, so that the C++ tests and the consumer link the same library.
$(release)/.installed: $(VENV)/.tools $(core) $(shell find python -name '*.py')
	@echo "Building standfast; the first time takes a few minutes."
	$(dependencies) $(VENV)/bin/python -m pip install --quiet --no-build-isolation --editable . $(release_settings)
	@touch $@

build/stubs/standfast/_core.pyi: $(release)/.installed $(VENV)/.extra-lint
	$(VENV)/bin/pybind11-stubgen standfast._core --output-dir build/stubs
	$(VENV)/bin/ruff format --quiet --config pyproject.toml $@
