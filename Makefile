PYTHON ?= python3
BIN := .venv/bin
TESTS ?= not full_size

.PHONY: demo serve test test-all test-minimum lint format docs pictures benchmark

demo: .venv/base
	$(BIN)/gateplan demo

serve: .venv/base
	$(BIN)/gateplan demo --serve

# The tests start many processes. Where Python is told to keep no bytecode, each would compile the packages again.
# Some of them wait, so three workers keep two cores busy.
test: .venv/dev
	$(BIN)/python -m compileall -q terminal scenarios planner sim gateplan
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m "$(TESTS)"

# With the long searches, and the tests that need a browser, which it installs on Debian if there is none.
test-all:
	bash .ci/browser
	CI=1 $(MAKE) test TESTS=

# The same tests with the oldest version of each dependency that pyproject.toml allows.
test-minimum: | $(BIN)/python
	$(BIN)/python -m venv --clear .venv/minimum
	sed -n '/^dependencies/,/^]/s/ *"\([a-z-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv/minimum/oldest.txt
	.venv/minimum/bin/python -m pip install --quiet --constraint .venv/minimum/oldest.txt --editable '.[test]'
	.venv/minimum/bin/pytest --numprocesses 2 --dist loadfile

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# The manual as a site, in site/. A broken link or a page that is in no menu fails it.
docs: .venv/dev
	$(BIN)/mkdocs build

# Runs the tutorials, and writes their output and all pictures anew.
pictures: .venv/dev
	$(BIN)/python -m docs.refresh

benchmark: .venv/benchmark
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gateplan needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/dev .venv/benchmark: .venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ .venv/base
