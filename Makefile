PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses auto --dist loadgroup
SLOW := servers or browser or corpus or faults

.PHONY: demo test test-all lint bench soak docs

demo: $(VENV)/installed
	$(BIN)/lodserver demo $(ARGS)

# The quick tests, which need nothing but Python.
test: $(VENV)/installed-test
	$(PYTEST) -m 'not ($(SLOW))' $(ARGS)

# The quick tests, then all the others, and then the tests of sites again with each registry in PostgreSQL.
test-all: test $(VENV)/installed-full
	$(PYTEST) -m '$(SLOW)' $(ARGS)
	$(PYTEST) --postgresql $(ARGS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks $(ARGS)

soak: $(VENV)/installed
	$(BIN)/python -m benchmarks.soak $(ARGS)

# Rewrites the reference pages that are made from the code's own tables.
docs: $(VENV)/installed
	$(BIN)/python docs/generate.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
