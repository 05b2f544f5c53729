# Every target does its own set-up, into .venv/. It needs Python 3.11 or later and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# There is a worker for each core already, and idle BLAS threads spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto

CORE := $(shell find cext/core -name '*.[ch]')
WORLD := $(wildcard sim_env/native/*.[ch])
GENERATED := cext/core/constants.% cext/core/state.% cext/core/fpga/fpga_constants.% cext/core/packets/layouts.%
WRITTEN := $(filter-out $(GENERATED),$(CORE)) $(WORLD) $(wildcard cext/leon/*.[ch] examples/*.c tools/safety/fuzz/*.[ch])
WARNINGS := -std=c11 -O2 -Wall -Wextra -Wconversion -Wpedantic -Wshadow -Wvla -Werror

.PHONY: run install test test-long lint coverage sanitize fuzz format generate table bench figures packages clean

# It flies `disturbed`, unless ARGS names another scenario.
run: install
	@ELECTRANAV_SCENARIO=disturbed $(BIN)/electranav run $(ARGS)

install: .venv/installed

test: lint
	@$(BIN)/python -m tools.provision targets
	$(BIN)/python -m tools.safety --optional coverage --quiet --numprocesses auto
	$(PYTEST) -m 'not long' $(ARGS)

test-long: .venv/tools .venv/installed
	@$(BIN)/python -m tools.provision targets
	$(PYTEST) -m long $(ARGS)

lint: .venv/tools .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	@$(BIN)/clang-format --dry-run --Werror $(WRITTEN)
	@set -e; for source in $(filter %.c,$(CORE)); do for wide in -DEN_PORTABLE -UEN_PORTABLE; do \
	    $(CC) $(WARNINGS) -ffreestanding $$wide -Icext/core -c $$source -o /dev/null; done; done
	@set -e; for source in $(filter %.c,$(WORLD)); do \
	    $(CC) $(WARNINGS) -c $$source -o /dev/null; done
	$(BIN)/python -m tools.safety --optional cppcheck

# docs/verification.md describes these three. They build into build/safety/.
coverage sanitize: .venv/tools .venv/installed
	$(BIN)/python -m tools.safety $@ --numprocesses auto $(ARGS)

fuzz: .venv/installed
	$(BIN)/python -m tools.safety fuzz $(ARGS)

format: .venv/tools
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(WRITTEN)

# Copies the constants and packets of flight/ into C and the docs. It needs no build.
generate:
	$(PYTHON) -m tools.generate

# Measures the receiver's bias and jitter again, for the navigator and for the world.
table: install
	$(BIN)/python -m tools.generate.count_errors
	$(MAKE) generate install

bench: .venv/peers .venv/installed
	@$(BIN)/python -m tools.provision peers
	$(BIN)/electranav bench $(ARGS)

figures: install
	$(BIN)/python -m tools.benchmarks $(ARGS)

# Installs the last commit from a wheel, an sdist and git, and flies each. It takes minutes.
packages:
	PYTHON=$(PYTHON) .ci/packages

clean:
	rm -rf .venv build *.egg-info cext/*.so sim_env/native/*.so

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
	    "electranav needs Python 3.11 or later; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt $(CORE) $(WORLD) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/peers: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[bench]'
	@touch $@ .venv/installed

.venv/tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test]'
	@touch $@ .venv/installed
