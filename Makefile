PYTHON ?= python3
BIN := .venv/bin
# Without bytecode, every process that a test starts would compile the site anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-all test-postgres lint released benchmark lock

demo: .venv/.site
	$(BIN)/ringtrial serve --demo $(ARGS)

test: .venv/.tests
	$(BIN)/pytest -n 2 -m 'not slow' $(ARGS)

test-slow: .venv/.tests
	$(BIN)/pytest -n 2 -m slow $(ARGS)

test-all: .venv/.tests
	$(BIN)/pytest -n 2 $(ARGS)

# The other tests do the same on either database, or start one of their own.
test-postgres: .venv/.tests
	RINGTRIAL_TEST_ON_POSTGRES=1 $(BIN)/pytest -n 2 -m 'database and not processes' $(ARGS)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# RELEASED is the folder that lists each release's names and routes.
released: .venv/.site
	$(BIN)/python $(RELEASED)/check.py

benchmark: .venv/.tests .venv/rivals/.ready
	$(BIN)/python -m benchmarks.round_to_pdf
	$(BIN)/python -m benchmarks.refusals
	$(BIN)/python -m benchmarks.pdf_certificates
	$(BIN)/python -m benchmarks.large_round
	$(BIN)/python -m benchmarks.small_server
	$(BIN)/python -m benchmarks.submissions
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.stock
	$(BIN)/python -m benchmarks.provider_year
	$(BIN)/python -m benchmarks.key_comparisons
	$(BIN)/python -m benchmarks.budget_points
	.venv/rivals/bin/python -m benchmarks.monte_carlo
	.venv/rivals/bin/python -m benchmarks.curves
	.venv/rivals/bin/python -m benchmarks.consensus

# The programs that we are timed against stay out of the site's own environment.
.venv/rivals/.ready: .venv/pyvenv.cfg pyproject.toml
	$(PYTHON) -m venv .venv/rivals
	.venv/rivals/bin/python -m pip install --quiet -c requirements.lock -e '.[benchmarks]'
	@touch $@

# Needs uv. The locks hold names and versions only.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.lock
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev -c requirements.lock -o requirements-dev.lock

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit("Ringtrial needs Python 3.11 or later. Try: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.site: .venv/pyvenv.cfg pyproject.toml requirements.lock
	@echo "Installing Ringtrial into .venv. This takes about a minute, once."
	$(BIN)/python -m pip install --quiet -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps -e .
	@touch $@

.venv/.tests: .venv/.site requirements-dev.lock
	$(BIN)/python -m pip install --quiet -r requirements-dev.lock
	@touch $@
