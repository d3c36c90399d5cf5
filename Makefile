# Each target sets up its virtual environment first, so all it needs is Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# Tests start hundreds of processes, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all test-oldest lint reference docs benchmarks

run: .venv/.run
	$(BIN)/bidboard run lightning-talks --explain

test: .venv/.test
	$(BIN)/$(PYTEST) -m "not slow"

test-all: .venv/.test
	$(BIN)/$(PYTEST)

# All the tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: .venv-oldest/.test
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-oldest/kernels .venv-oldest/bin/$(PYTEST)

lint: .venv/.lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/eslint --max-warnings 0 bidboard/viewer/assets

reference: .venv/.docs
	$(BIN)/python docs/make_reference.py

docs: .venv/.docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/docs
	@echo "Open build/docs/index.html"

# Measures every table of docs/benchmarks.md again, which takes over an hour.
benchmarks: .venv/.peers
	$(BIN)/python -m benchmarks page $(or $(AUCTIONS),$(error set AUCTIONS to the folder of auctions))

$(BIN)/python:
	$(PYTHON) -m venv .venv

EXTRAS_test := [test]
EXTRAS_lint := [test,lint]
EXTRAS_docs := [docs]
EXTRAS_peers := [test,peers]

.venv/.run .venv/.test .venv/.lint .venv/.docs .venv/.peers: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing bidboard$(EXTRAS_$*) and its dependencies into .venv"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".$(EXTRAS_$*)"
	@touch $@

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

.venv-oldest/.test: pyproject.toml
	$(PYTHON) -m venv .venv-oldest
	sed -n '/^dependencies/,/^peers /p' $< | grep -oE '"[a-z]+>=[0-9.]+' | tr -d '"' | sed 's/>=/==/' > $@.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint $@.txt --editable ".[test]"
	touch $@
