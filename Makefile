PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEVELOPING := .venv/.developing
BENCHING := .venv/.benching

.PHONY: demo test npm lint bench docs pin

demo: $(INSTALLED)
	@echo 'For the commands below, first put fairledger on your path: . $(BIN)/activate'
	@$(BIN)/fairledger demo

test: $(DEVELOPING)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# The audits that `make test` runs where they are installed: graphql-http and axe-core.
npm:
	cd tests/graphql_api/npm && npm install --no-package-lock --ignore-scripts --no-audit --no-fund

lint: $(DEVELOPING)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# For one part, a smaller size or a kept folder: make bench BENCH='--help'
bench: $(BENCHING)
	@$(BIN)/python -m benchmarks $(BENCH)

docs: $(DEVELOPING)
	$(BIN)/fairledger methodology rules > docs/rules.md
	$(BIN)/fairledger methodology schema > docs/methodology.schema.json
	$(BIN)/python -m graphql_api.snapshot docs/schema.graphql
	$(BIN)/python -m tests.promises.interface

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

$(BENCHING): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bench]'
	@touch $@ $(INSTALLED)
