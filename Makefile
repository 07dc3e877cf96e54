PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

.PHONY: serve demo test test-slow test-all lint hooks docs notebooks lowest

demo: $(VENV)/installed
	$(BIN)/bayesrel analyse dataset:simulated-log --seed 1 --report report.html

serve: $(VENV)/installed
	$(BIN)/bayesrel serve $(ARGS)

test: $(VENV)/installed-test
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(VENV)/installed-test
	$(PYTEST) -m slow $(ARGS)

test-all: $(VENV)/installed-test
	$(PYTEST) $(ARGS)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

hooks: $(VENV)/installed-lint
	$(BIN)/pre-commit install

docs: $(VENV)/installed-docs
	$(BIN)/mkdocs build --strict
	@echo "Open build/site/index.html. For search: $(BIN)/python -m http.server -b 127.0.0.1 -d build/site"

notebooks: $(VENV)/installed-test
	$(BIN)/python docs/notebooks.py $(ARGS)

lowest: .venv-lowest/installed-lowest
	OMP_NUM_THREADS=1 .venv-lowest/bin/python -m pytest -q tests/test_smoke.py

.venv-lowest/installed-lowest: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install -q -e . pytest $$($(PYTHON) .ci/lowest.py)
	touch $@

# GitHub's own descriptions of its API, against which the slow tests check their stand-in.
build/github-descriptions:
	mkdir -p $@.part
	cd $@.part && tar -xzf "$$(npm pack --silent @octokit/openapi@23.0.2)" --strip-components=2 \
		package/generated/api.github.com.json package/generated/ghes-3.19.json && rm *.tgz
	mv $@.part $@

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
