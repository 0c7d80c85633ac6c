PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all lint pins

run: .venv/installed
	$(BIN)/sunramp serve $(ARGS)

# The tests start many processes, each of which would otherwise compile the source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

test: .venv/installed-dev
	@sh tests/system-packages.sh
	$(PYTEST) -m "not exhaustive" $(ARGS)

test-all: .venv/installed-dev
	@sh tests/system-packages.sh
	$(PYTEST) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Pins what pyproject.toml asks for, for every supported Python and system. Needs uv.
PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet $(ARGS)
pins:
	$(PIN) --output-file requirements.txt
	$(PIN) --extra cluster --extra dev --constraints requirements.txt --output-file requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sunramp needs Python 3.11 to 3.13. Try: make PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform, sys; sys.exit((sys.platform, platform.machine()) == ("darwin", "x86_64") and "Sunramp needs numba, which has no wheel for Intel Macs. On Apple silicon use an arm64 Python; on an Intel Mac, a Linux container.")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --requirement requirements.txt --editable .
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --requirement requirements-dev.txt
	touch $@
