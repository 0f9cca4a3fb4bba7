PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

SOURCES := pyproject.toml meson.build $(shell find pysnopt_cli -type f -not -name '*.pyc')
CYTHON := $(filter %.pyx %.pxd %.pxi,$(SOURCES))
# The build folder is kept, so that only the kernels that changed are compiled again.
BUILD ?= build/release
INSTALL := $(BIN)/pip install --quiet --no-build-isolation --config-settings=build-dir=$(BUILD) \
	$(addprefix --config-settings=setup-args=,$(SETUP))

.PHONY: generate manual check-install run test lint bench clean test-checked test-clients bench-dymos fuzz fuzz-each

run: $(VENV)/installed
	$(BIN)/pysnopt problems/diet.mps problems/diet.spc

test: $(VENV)/installed $(VENV)/with-test
	$(WITH) $(BIN)/pytest -n auto

# The real clients, each with pysnopt installed from a wheel. Needs micromamba. There are two
# environments: conda-forge's pyOptSparse allows NumPy 2 only on Python 3.13, and the wheels of
# pygmo and of its plugins that fit each other end at 3.11.
CLIENTS ?= build/clients
CONDA_dymos := python=3.13 pyoptsparse=2.13.0
PIP_dymos := casadi openmdao==3.45.1 dymos==1.15.1 parameterized matplotlib
CONDA_pygmo := python=3.11
PIP_pygmo := pygmo==2.19.5 pygmo_plugins_nonfree==0.24

test-clients: $(CLIENTS)/dymos/installed $(CLIENTS)/pygmo/installed
	$(CLIENTS)/dymos/bin/pytest tests/hosts tests/clients/test_pyoptsparse.py tests/clients/test_openmdao.py
	$(CLIENTS)/pygmo/bin/pytest tests/clients/test_pygmo.py

# make bench-dymos ARGS="ssto --log"
bench-dymos: $(CLIENTS)/dymos/installed
	$(CLIENTS)/dymos/bin/python -m benchmarks dymos $(ARGS)

.PRECIOUS: $(CLIENTS)/%/created
$(CLIENTS)/%/created:
	micromamba create --yes --quiet --prefix $(abspath $(@D)) --channel conda-forge \
		$(CONDA_$*) "numpy>=2" pip
	$(@D)/bin/python -m pip install --quiet "meson-python>=0.19" ninja "Cython>=3.1" pytest $(PIP_$*)
	touch $@

$(CLIENTS)/%/installed: $(CLIENTS)/%/created $(SOURCES)
	PATH="$(abspath $(@D))/bin:$$PATH" $(@D)/bin/python -m pip install --quiet --no-build-isolation \
		--config-settings=build-dir=$(CLIENTS)/$*-build .
	touch $@

# The kernels with bounds checks and AddressSanitizer (Linux). Python's own allocator would hide
# small overruns, and the C++ runtime must be loaded early for the peers' exceptions to work.
CHECKED := -Dchecked=true -Doptimization=1 -Ddebug=true -Db_sanitize=address -Db_lundef=false
SANITIZED := PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1
RUNTIMES = $$(gcc -print-file-name=libasan.so):$$(gcc -print-file-name=libstdc++.so)

test-checked:
	CC=gcc $(MAKE) test VENV=build/checked-venv BUILD=build/checked SETUP="$(CHECKED)" \
		WITH="$(SANITIZED) LD_PRELOAD=$(RUNTIMES)"

# Needs clang. make fuzz PARSERS=mps FUZZ_SECONDS=60 is a short run of one.
PARSERS ?= mps lp start specs basis checkpoint nl smps
FUZZ_SECONDS ?= 600
fuzz:
	CC=clang $(MAKE) fuzz-each VENV=build/fuzz-venv BUILD=build/fuzz \
		SETUP="$(CHECKED) -Dc_args=-fsanitize=fuzzer-no-link"

fuzz-each: $(VENV)/installed $(VENV)/with-fuzz
	for parser in $(PARSERS); do \
		$(SANITIZED) LD_PRELOAD=$$($(BIN)/python -c "import atheris; print(atheris.path())")/asan_with_fuzzer.so \
		$(BIN)/python fuzz/run.py $$parser -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/ || exit; \
	done

lint: $(VENV)/installed $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench MODELS=folder ARGS="--time-limit 10"; `python -m benchmarks --help` has more.
MODELS ?= $(firstword $(wildcard ../shared/corpus/netlib) problems)
bench: $(VENV)/installed $(VENV)/with-bench
	$(BIN)/python -m benchmarks solve $(MODELS) $(ARGS)

generate: $(VENV)/installed
	$(BIN)/python tools/generate.py

manual: $(VENV)/created $(VENV)/with-docs
	$(BIN)/mkdocs build --strict --site-dir build/manual

# Compiles everything twice, from what is committed. MODEL= names another model to solve.
check-install:
	$(PYTHON) tools/check_install.py $(MODEL)

clean:
	rm -rf build $(VENV)

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet "meson-python>=0.19" ninja "Cython>=3.1"
	touch $@

$(VENV)/installed: $(VENV)/created $(SOURCES)
	$(INSTALL) .
	touch $@

$(VENV)/with-%: $(VENV)/created pyproject.toml
	$(INSTALL) ".[$*]"
	touch $@
