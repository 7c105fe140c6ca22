# Every target installs what it needs into .venv. It takes Python 3.11 or newer, make and a C++17 compiler.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILED_SOURCES := $(shell find src -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' -o -name '*.h')

# cython-lint looks for pycodestyle on PATH.
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo build test lint bench fuzz clean

demo: build
	$(BIN)/maskarea area examples/chip.gds

build: $(VENV)/.built

test: $(VENV)/.dev
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/cython-lint src tests
	$(BIN)/mypy

# An installed wheel has its bytecode, so the timed runs should not compile it.
bench: $(VENV)/.dev
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m benchmarks $(ARGS)

# It builds a copy, apart from the normal modules, with the sanitizers and bounds checks.
fuzz: $(VENV)/.dev
	$(BIN)/python tests/fuzz.py $(ARGS)

clean:
	rm -rf build dist src/*.egg-info $(VENV)/.built
	find src -name '*.so' -delete

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("maskarea needs Python 3.11 or newer: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

# The build tools live in the environment, so that a rebuild needs no network.
$(VENV)/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")' > $@.txt
	$(INSTALL) --requirement $@.txt
	@touch $@

$(VENV)/.built: $(VENV)/.tools setup.py $(COMPILED_SOURCES)
	@echo "Compiling maskarea. The first time takes a few minutes."
	$(INSTALL) --no-build-isolation --editable .
	@touch $@

$(VENV)/.dev: $(VENV)/.tools | $(VENV)/.built
	$(INSTALL) --no-build-isolation --editable '.[dev]'
	@touch $@
