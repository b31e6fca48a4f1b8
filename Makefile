PYTHON ?= python3
BIN := .venv/bin
# Without bytecode, every process that a test starts would compile the site anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-all test-postgres lint released benchmark lock wheels site tools

demo:
	$(PYTHON) run.py demo $(ARGS)

test:
	$(PYTHON) run.py test $(ARGS)

test-slow:
	$(PYTHON) run.py test -m slow $(ARGS)

test-all:
	$(PYTHON) run.py test -m '' $(ARGS)

# The other tests do the same on either database, or start one of their own.
test-postgres:
	RINGTRIAL_TEST_ON_POSTGRES=1 $(PYTHON) run.py test -m 'database and not processes' $(ARGS)

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# RELEASED is the folder that lists each release's names and routes.
released: site
	$(BIN)/python $(RELEASED)/check.py

benchmark: tools .venv/rivals/.ready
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
.venv/rivals/.ready: pyproject.toml | site
	$(PYTHON) -m venv .venv/rivals
	.venv/rivals/bin/python -m pip install --quiet -c requirements.lock -e '.[benchmarks]'
	@touch $@

# Needs uv. The locks hold names and versions only.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.lock
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev -c requirements.lock -o requirements-dev.lock

# Resolves the locks for Windows, macOS and Linux. uv stays out of the site's own environment.
wheels: site
	$(BIN)/python -m venv .venv/uv
	.venv/uv/bin/python -m pip install --quiet uv
	.venv/uv/bin/python .ci/wheels.py

site:
	@$(PYTHON) run.py install

tools:
	@$(PYTHON) run.py install --dev
