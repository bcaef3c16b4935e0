PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# uv is many times quicker, but does not read pip's settings.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python -e $(1) || $(PIP) -e $(1)

# uv installs no bytecode, so with this set every process would compile all of its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test lint bench screenshots

run: .venv/run
	$(BIN)/cupviz

# The tests that need no browser and no long search.
quick: .venv/dev
	$(BIN)/cupviz compute example:sampled-rp2 > /dev/null
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow" --ignore tests/browser

# Without Chromium the browser tests are skipped, and pytest lists them.
test: .venv/dev
	-$(BIN)/python -m tests.browser.chromium
	$(BIN)/cupviz compute example:sampled-rp2 > /dev/null  # compile once, not in each worker
	$(BIN)/pytest -n 2 --dist worksteal --durations 5

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/bench
	$(BIN)/cupviz compute example:sampled-rp2 > /dev/null  # or the compiler counts in the first peak of memory
	$(BIN)/python -m benchmarks

screenshots: .venv/dev
	$(BIN)/python -m docs.screenshots

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("cupviz needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) uv

.venv/run: requirements.txt pyproject.toml | $(BIN)/python
	$(call install,.)
	touch $@

.venv/dev: requirements.txt pyproject.toml | $(BIN)/python
	$(call install,'.[dev]')
	touch $@

.venv/bench: requirements.txt pyproject.toml | $(BIN)/python
	$(call install,'.[bench]')
	touch $@
