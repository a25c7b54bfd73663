# Needs only Python 3.11 or later. Everything is installed under .venv, from the pinned requirements.
PORT ?= 8000
HOST ?= 127.0.0.1
VENV := .venv
BIN := $(VENV)/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)

.PHONY: run test lint openapi snapshots bench requirements image-test lowest-test

run: $(VENV)/.runtime
	@exec $(BIN)/fieldlife serve --host $(HOST) --port $(PORT) $(ARGS)

test: $(VENV)/.development
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
ifeq ($(shell uname),Linux)
	$(BIN)/hadolint Dockerfile
endif

openapi: $(VENV)/.runtime
	$(BIN)/python -m service.api.reference

snapshots: $(VENV)/.development
	$(BIN)/python -m tests.snapshots.record

bench: $(VENV)/.development
	$(BIN)/python -m benchmarks.speed $(ARGS)

# Needs Docker, Podman or Buildah. ENGINE chooses one, and ARGS go to its build.
image-test: $(VENV)/.development
	$(BIN)/python -m tests.image $(ARGS)

# The tests, on the lowest version of each direct dependency that pyproject.toml allows.
LOWEST := .venv-lowest
lowest-test: $(VENV)/.created
	$(PIP_INSTALL) uv
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile pyproject.toml --quiet --resolution lowest-direct --python $(LOWEST) > $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable '.[dev]'
	$(LOWEST)/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

# Pins again from pyproject.toml. Versions that still fit are kept, unless ARGS=--upgrade.
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
requirements: $(VENV)/.created
	$(PIP_INSTALL) uv
	$(COMPILE) --output-file requirements.txt $(ARGS)
	$(COMPILE) --extra dev --constraint requirements.txt --output-file requirements-dev.txt $(ARGS)

$(VENV)/.created:
	@test -n "$(PYTHON)" || { echo "Fieldlife needs Python 3.11 or later. Name it with PYTHON=/path/to/python." >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.runtime: requirements.txt pyproject.toml $(VENV)/.created
	$(PIP_INSTALL) --requirement requirements.txt
	$(PIP_INSTALL) --no-deps --editable .
	@touch $@

$(VENV)/.development: requirements-dev.txt $(VENV)/.runtime
	$(PIP_INSTALL) --requirement requirements-dev.txt
	@touch $@
