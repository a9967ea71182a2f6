VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif

# As pip does for an installed package: a start without bytecode takes half a second longer.
COMPILE := $(BIN)/python -m compileall -q hvpapp integrals observables

PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: run test slow-test lint bench accuracy secdec notebooks tables wheel-check links-check

run: $(VENV)/.installed
	$(BIN)/hvpapp run physical

test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(PYTEST) -m "not slow"

slow-test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(PYTEST) -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.installed-dev
	$(COMPILE)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1 $(BIN)/python -m benchmarks.speed

accuracy: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.accuracy

secdec: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[secdec]"
	$(BIN)/python -m benchmarks.secdec

notebooks: $(VENV)/.installed-dev
	$(BIN)/python scripts/run_notebooks.py

tables: $(VENV)/.installed
	$(BIN)/python scripts/build_tables.py

wheel-check: $(VENV)/.installed-dev
	bash scripts/check_wheel.sh $(BIN)/python

links-check: $(VENV)/.installed
	bash scripts/check_without_links.sh $(BIN)/python

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	$(COMPILE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	$(COMPILE)
	touch $@ $(VENV)/.installed
