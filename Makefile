PYTHON ?= python3
BIN := .venv/bin

# The editable install links file by file, so it is redone when the list of files changes.
# Pip leaves linked files uncompiled, which slows every start where Python writes no bytecode.
SOURCES := $(sort $(shell find kernels solver cases -type f -not -path '*/__pycache__/*' -not -path 'cases/*/results/*'))
INSTALLED := .venv/installed-$(firstword $(shell echo $(SOURCES) | cksum))

# Every file in benchmarks/ is a script, except the modules that the scripts import.
BENCHMARKS := $(filter-out common farms foam pywake,$(basename $(notdir $(wildcard benchmarks/*.py))))
TINY := $(addprefix tiny-,$(sort $(BENCHMARKS)))

# Two processes run side by side, so each gets one thread. They start Python hundreds of times,
# which is much faster with cached bytecode.
QUICK := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=

.PHONY: demo test test-slow test-lowest benchmarks-tiny $(TINY) lint install clean

demo: $(INSTALLED)
	test -d demo || $(BIN)/kazashio new demo --from jacksboro
	$(BIN)/kazashio run demo

test: $(INSTALLED)
	$(QUICK) $(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-slow: $(INSTALLED)
	$(QUICK) $(BIN)/pytest -m slow

# A second environment has each dependency at the lowest version that pyproject.toml allows.
LOWEST := .venv/lowest
test-lowest: $(INSTALLED)
	test -x $(LOWEST)/bin/pip || $(PYTHON) -m venv $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --no-compile -c $(LOWEST)/pins.txt -e . --config-settings editable_mode=strict \
		pytest pytest-xdist hypothesis jsonschema openpyxl geopandas
	$(QUICK) NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest -n 2 --dist loadfile \
		tests/test_smoke.py tests/case tests/inputs --ignore tests/inputs/test_damage.py -k 'not windkit'

benchmarks-tiny: $(TINY)

$(TINY): tiny-%: $(INSTALLED)
	$(QUICK) $(BIN)/python benchmarks/$*.py --tiny

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e '.[dev,wave]' --config-settings editable_mode=strict
	$(BIN)/python -m compileall -q build
	rm -f .venv/installed-*
	touch $@

clean:
	rm -rf .venv build demo *.egg-info
