# run, test, fuzz, bench, lint, rom, clean. ARGS goes to getc or pytest: make run ARGS="--freq 860".
# Paths are all relative, because make cannot handle spaces in them.

PYTHON ?= python3.11 python3

VENV_PYTHON = .venv/bin/python
PIP_INSTALL = $(VENV_PYTHON) -m pip install -qq --disable-pip-version-check
PYTEST = $(VENV_PYTHON) -m pytest

NATIVE_SOURCES = $(sort $(wildcard emu/*.[ch] hw/*.[ch] dsp/*.[ch])) getc/mcs51/opcodes.py build_native.py setup.py
FUZZ_TESTS = $(wildcard tests/differential tests/native) tests/common/test_input_fuzz.py

# Each stamp in .venv is written last, so an interrupted step is done again. This one's name changes
# with what file times do not show: a moved checkout, a deleted source, another compiler or other flags.
BUILT := .venv/built-$(firstword $(shell { pwd -P; echo $(NATIVE_SOURCES) '$(CC)' '$(CFLAGS)'; } | cksum))

run: $(BUILT)
	@$(VENV_PYTHON) -m getc run $(ARGS)

test: $(BUILT) .venv/has-test
	@$(PYTEST) -q -n auto $(ARGS)

fuzz: $(BUILT) .venv/has-test
	@GETC_FUZZ_SCALE=$(or $(GETC_FUZZ_SCALE),20) $(PYTEST) -q -n auto $(FUZZ_TESTS) $(ARGS)

bench: $(BUILT) .venv/has-bench
	@$(PYTEST) -q bench --benchmark-quiet $(ARGS)

lint: .venv/has-run .venv/has-lint
	$(VENV_PYTHON) -m ruff check
	$(VENV_PYTHON) -m ruff format --check
	$(VENV_PYTHON) -m mypy

rom: $(BUILT)
	$(MAKE) -C firmware_stubs PYTHON=$(VENV_PYTHON)

# .venv stays: it may hold packages of your own.
clean:
	rm -rf build dist *.egg-info getc/_native*.so .benchmarks .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find . -name .venv -prune -o -name __pycache__ -prune -exec rm -rf {} +

.venv/made:
	@for python in $(PYTHON); do \
	    if "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then \
	        echo "Making .venv" >&2; "$$python" -m venv .venv && touch $@; exit; \
	    fi; \
	done; \
	echo "Python 3.11 or newer is needed: install it, or name it with make PYTHON=/path/to/python" >&2; exit 1

# has-run is what building and running need; the others are the extras of pyproject.toml.
# A list that is still there means that pip was cut short, and may have left half a package.
.venv/has-%: pyproject.toml .venv/made
	@echo "Installing dependencies ($*)" >&2
	@again=$$(test ! -e $@.txt || echo --ignore-installed); \
	$(VENV_PYTHON) .ci/requirements.py $* > $@.txt && $(PIP_INSTALL) $$again -r $@.txt
	@touch $@.txt && mv $@.txt $@

$(BUILT): $(NATIVE_SOURCES) .venv/has-run $(if $(wildcard getc/_native*.so),,no-extension)
	@echo "Building the engine" >&2
	@rm -f .venv/built-*
	@$(PIP_INSTALL) --no-build-isolation --no-deps --editable .
	@touch $@

.PHONY: run test fuzz bench lint rom clean no-extension
.NOTPARALLEL:
