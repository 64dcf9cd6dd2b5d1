# Needs Python 3.11 or later and make. Everything else is installed into .venv.

PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test lint install kernels

demo: kernels
	@CUTPLAN_REDIS_URL= $(BIN)/python examples/demo.py

test: kernels
	$(BIN)/python -m pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(INSTALLED)

kernels: install
	@$(BIN)/python -c 'import cutplan; \
	cutplan.warm_up(lambda: print("Compiling the solver. This takes up to a minute, once.", flush=True))'

$(INSTALLED): pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo "cutplan needs Python 3.11 or later" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@
