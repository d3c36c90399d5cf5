# Each target sets up its virtual environment first, so all it needs is Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# Tests start hundreds of processes, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-oldest lint

run: .venv/.run
	$(BIN)/bidboard run lightning-talks --explain

test: .venv/.test
	$(BIN)/$(PYTEST)

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: .venv-oldest/.test
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-oldest/kernels .venv-oldest/bin/$(PYTEST)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv .venv

EXTRAS_test := [test]
EXTRAS_lint := [test,lint]

.venv/.run .venv/.test .venv/.lint: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".$(EXTRAS_$*)"
	touch $@

.venv-oldest/.test: pyproject.toml
	$(PYTHON) -m venv .venv-oldest
	sed -n '/^dependencies/,/^peers /p' $< | grep -oE '"[a-z]+>=[0-9.]+' | tr -d '"' | sed 's/>=/==/' > $@.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint $@.txt --editable ".[test]"
	touch $@
