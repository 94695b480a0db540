PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint manual gallery wheel-check lowest-check platform-check

demo: .venv/installed-base
	$(BIN)/coupler run sandeel --out runs/demo --overwrite

# "make test SELECT=" runs every test. Two test processes each keep to one BLAS thread.
SELECT ?= -m "not slow"
test: .venv/installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(SELECT)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

manual: .venv/installed-dev
	$(BIN)/mkdocs build --strict

# Runs every shipped config in full, which takes about an hour.
gallery: .venv/installed-dev
	$(BIN)/python scripts/draw_gallery.py

# A wheel, installed with its own dependencies alone, must work outside the checkout.
wheel-check: .venv/installed-dev
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/uv venv --quiet --python $(BIN)/python "$$away/venv"; \
	$(BIN)/uv build --quiet --wheel --python $(BIN)/python --no-build-isolation --out-dir "$$away"; \
	$(BIN)/uv pip install --quiet --python "$$away/venv" "$$away"/coupler-*.whl; \
	cd "$$away"; unset COUPLER_DATA; export COUPLER_CACHE=cache; \
	venv/bin/python "$(CURDIR)/scripts/try_configs.py"; \
	venv/bin/coupler run pelagic-twin --set reanalysis.members=20

# The lowest versions that pyproject.toml allows must install from wheels, and run the demo.
lowest-check: .venv/installed-dev
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/uv venv --quiet --python $(BIN)/python "$$away/venv"; \
	$(BIN)/uv build --quiet --wheel --python $(BIN)/python --no-build-isolation --out-dir "$$away"; \
	$(BIN)/uv pip install --quiet --python "$$away/venv" --only-binary :all: \
		--resolution lowest-direct --requirements pyproject.toml "$$away"/coupler-*.whl; \
	cd "$$away"; unset COUPLER_DATA; export COUPLER_CACHE=cache; \
	venv/bin/coupler run sandeel \
		--set larvae.per_cell=5 --set drift.years=2004-2004 --set forecast.members=2

platform-check: .venv/installed-dev
	$(BIN)/python scripts/check_wheels.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed-base
