PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-install lint compiled test-lowest bench assets

run: $(VENV)/installed
	$(BIN)/baryflow serve

test: lint compiled chromium
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m "not install"

# These take minutes: they install the wheel, or compile the solver from nothing.
test-install: chromium
	$(BIN)/pytest -m install

# deno.json names the older scripts that are not linted. Any other script is.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --permit-no-files

# Once here, instead of in every process that the tests start.
compiled: $(VENV)/installed-dev
	$(BIN)/python -c "from baryflow.transport import warm_up; warm_up()"
	$(BIN)/python -c "from baryflow.transport import warm_up_listed; warm_up_listed()"
	$(BIN)/python -c "from baryflow.bounds.dual import warm_up; warm_up()"

# Every dependency at the lowest version that pyproject.toml admits. Run it after changing a bound.
test-lowest:
	$(MAKE) VENV=.venv-lowest PINS="$$($(PYTHON) .ci/lowest.py)" compiled chromium
	.venv-lowest/bin/pytest --numprocesses 2 --dist loadgroup -m "not install"

bench: $(VENV)/installed-dev chromium
	for name in solver large refine free_masses bounds distances plans spaces scale readers \
			classifier clustering start app surface mix lessons styles pictures shapes load; do \
		printf '\n## %s\n\n' $$name; $(BIN)/python -m benchmarks.$$name || exit; \
	done

assets: $(VENV)/installed-dev chromium
	$(BIN)/python -m assets.record

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Baryflow needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv --upgrade-deps $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --no-compile --editable ".[dev]" $(PINS)
	touch $@ $(VENV)/installed

.PHONY: chromium
chromium: $(VENV)/installed-dev
	@test -n "$$BARYFLOW_CHROMIUM" || command -v chromium-headless-shell || command -v chromium \
		|| command -v chromium-browser || command -v google-chrome \
		|| $(BIN)/playwright install chromium \
		|| { echo "The browser tests need Chromium. Install it (Debian: sudo apt-get install chromium;" \
			"macOS: brew install --cask chromium), or set BARYFLOW_CHROMIUM to its path."; exit 1; }
