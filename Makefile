# Each target makes its own environment, and needs only Python 3.11 or later.
PYTHON ?= python3

.PHONY: demo test test-oldest lint check-wheel docs gallery validation measurements

demo: .venv/installed
	.venv/bin/wflo optimize borssele --time 60

test: .venv-dev/installed
	.venv-dev/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal

test-oldest: .venv-oldest/installed
	.venv-oldest/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: .venv-dev/installed check-wheel
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy

# The wheel must hold every file of the package. It is built from a copy, so that an earlier build cannot hide a gap.
WHEEL = .venv-dev/wheel
check-wheel: .venv-dev/installed
	rm -rf $(WHEEL) && mkdir $(WHEEL) && cp -R wflo_mdao pyproject.toml setup.py README.md $(WHEEL)
	.venv-dev/bin/python -m build --wheel --quiet --quiet $(WHEEL)
	.venv-dev/bin/python -m zipfile --extract $(WHEEL)/dist/*.whl $(WHEEL)/unpacked
	diff -rq -x __pycache__ -x '.*' wflo_mdao $(WHEEL)/unpacked/wflo_mdao

docs: .venv-dev/installed
	rm -rf build/docs
	.venv-dev/bin/python -m sphinx --quiet --fail-on-warning --conf-dir docs/tools . build/docs

# These three remake pages and pictures that are committed.
gallery: .venv-dev/installed
	.venv-dev/bin/python -m docs.tools.gallery
	.venv-dev/bin/python -m docs.tools.walkthrough
	.venv-dev/bin/python -m docs.tools.tutorial

validation: .venv-dev/installed
	.venv-dev/bin/python -m docs.tools.validation

measurements: .venv-dev/installed
	.venv-dev/bin/python -m docs.tools.measurements

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable .
	touch $@

.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/python -m pip install --quiet --editable ".[dev]"
	touch $@

# Each "name>=version" in pyproject.toml becomes "name==version". What has no lower bound is the newest that fits.
.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^\[project\]/,$$p' pyproject.toml | grep -oE '[][A-Za-z0-9_.-]+>=[0-9.]+' | sed 's/>=/==/' > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet --requirement .venv-oldest/pins.txt --editable ".[dev]"
	touch $@
