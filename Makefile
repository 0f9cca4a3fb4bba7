PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

SOURCES := pyproject.toml meson.build $(shell find pysnopt_cli -type f -not -name '*.pyc')
CYTHON := $(filter %.pyx %.pxd,$(SOURCES))
# The build folder is kept, so that only the kernels that changed are compiled again.
INSTALL := $(BIN)/pip install --quiet --no-build-isolation --config-settings=build-dir=build/release

.PHONY: generate manual check-install run test lint bench clean

run: $(VENV)/installed
	$(BIN)/pysnopt problems/diet.mps problems/diet.spc

test: $(VENV)/installed $(VENV)/with-test
	$(BIN)/pytest -n auto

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
	$(BIN)/pip install --quiet meson-python ninja "Cython>=3.1"
	touch $@

$(VENV)/installed: $(VENV)/created $(SOURCES)
	$(INSTALL) .
	touch $@

$(VENV)/with-%: $(VENV)/created pyproject.toml
	$(INSTALL) ".[$*]"
	touch $@
