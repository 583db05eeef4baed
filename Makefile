PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEVELOPING := .venv/.developing

.PHONY: demo test lint bench docs pin

demo: $(INSTALLED)
	$(BIN)/fairledger demo
	@echo 'To put fairledger on your path: . $(BIN)/activate'

test: $(DEVELOPING)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(DEVELOPING)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(DEVELOPING)
	$(BIN)/python -m benchmarks.accounting
	$(BIN)/python -m benchmarks.derivatives
	$(BIN)/python -m benchmarks.evidence
	$(BIN)/python -m benchmarks.real_market

docs: $(INSTALLED)
	$(BIN)/fairledger methodology rules > docs/rules.md
	$(BIN)/fairledger methodology schema > docs/methodology.schema.json

# Writes constraints.txt anew, with the latest versions that fit every supported Python.
pin: $(DEVELOPING)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate --quiet --output-file constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(DEVELOPING): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[test,lint]'
	@touch $@ $(INSTALLED)
