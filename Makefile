PYTHON ?= $(shell command -v python3.11 >/dev/null 2>&1 && python3.11 -c "" 2>/dev/null && echo python3.11 || echo python3)
BIN := .venv/bin
READY := .venv/.ready
# The pins go into .venv, whatever is on PYTHONPATH and wherever the reader's pip usually installs.
PIP := $(BIN)/python -I -m pip
unexport PIP_PREFIX PIP_ROOT PIP_TARGET
# The range of Pythons on which the pins must install.
OLDEST := 3.11.2
NEWEST := 3.14
UPGRADE ?= --upgrade

.PHONY: setup book pdf test quick lint lint-js bench notebooks check-pages check-build check-latex check-compiler check-released check-install check-pins pins

book: setup
	$(BIN)/jb build -W --keep-going book

pdf: setup
	$(BIN)/jb build -W --keep-going --builder latex book
	cd book/_build/latex && latexmk -pdfxe -interaction=nonstopmode -halt-on-error -quiet nonlocal-traffic-kmc.tex
	cp book/_build/latex/nonlocal-traffic-kmc.pdf book/_build/

# The workers fill the cores, so threads of linear algebra would only wait for each other.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test: setup
	$(PYTEST)

quick: setup
	$(PYTEST) tests/test_checks.py tests/engines tests/runs tests/theory --ignore tests/runs/test_executors.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m book._cell_format --check
	$(BIN)/mypy

lint-js:
	cd book/_ext/live_ring && npm ci --ignore-scripts --no-audit --no-fund && npm run lint

bench: setup
	$(PIP) install --no-user --quiet rebop==0.9.2 || echo "rebop could not be installed; its row will be skipped"
	$(BIN)/python benchmarks/run.py $(ARGS)

notebooks: setup
	$(BIN)/python -m book._cell_format
	$(BIN)/python -m book._notebook_export

check-pages: setup
	$(BIN)/pytest -m browser

check-build: setup
	$(BIN)/pytest -n 2 -m building

check-latex: setup
	KMC_DRAFT=1 $(BIN)/jb build -W --keep-going --builder latex book

check-compiler: setup
	$(BIN)/pytest -n 2 -m recompiling

check-released: setup
	$(BIN)/pytest -n 2 -m released

check-install: setup
	$(BIN)/pytest -m packaging

check-pins: setup
	mkdir -p build && grep == requirements.txt > build/pins.txt
	for version in $(OLDEST) $(NEWEST); do for platform in linux windows aarch64-apple-darwin; do \
		echo "Python $$version, $$platform"; \
		MACOSX_DEPLOYMENT_TARGET=14.0 $(BIN)/uv pip install --quiet --dry-run --python $(BIN)/python --target build/pins \
			--python-version $$version --python-platform $$platform --only-binary :all: \
			--requirement build/pins.txt || exit 1; \
	done; done

pins: setup
	mkdir -p build && grep == requirements.txt > build/pins.txt
	$(BIN)/uv pip compile --quiet pyproject.toml --extra book --extra cluster --extra dev $(UPGRADE) --universal \
		--python-version $(OLDEST) --fork-strategy fewest --no-header --no-annotate --output-file build/pins.txt
	{ echo "# Written by 'make pins', for Python $(OLDEST) to $(NEWEST)."; echo "--editable ."; \
		cat build/pins.txt; } > requirements.txt
	$(MAKE) check-pins

# The first step may empty .venv, so only a second make can tell whether the pins must be installed.
setup:
	@$(PYTHON) book/_environment.py $(OLDEST) $(NEWEST) $(if $(findstring command,$(origin PYTHON)),--chosen)
	@$(MAKE) --silent $(READY)

# A .venv that uv has made has no pip.
$(READY): requirements.txt pyproject.toml
	@echo "Installing requirements.txt into .venv. The first time, this takes a few minutes."
	$(PIP) --version >/dev/null 2>&1 || $(BIN)/python -I -m ensurepip --default-pip
	$(PIP) install --no-user --requirement requirements.txt
	touch $@
