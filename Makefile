PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/installed
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: book test test-site serve lab refresh lint data clean

book: $(READY)  ## build the site; a warning is an error
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	@echo "Open $(CURDIR)/_build/html/index.html in a browser, or run: make serve"

test: $(READY)  ## the library's tests, and every notebook against its stored outputs
	$(PYTEST) -n auto --maxprocesses 4 --dist loadscope --nbval index.ipynb chapters tests plantcap_lite

test-site: book  ## the browser tests; these need Chromium or Chrome
	$(PYTEST) tests/site

serve: book  ## serve the site to this machine
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

lab: $(READY)  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab index.ipynb

refresh: $(READY)  ## re-execute the notebooks, or those in NOTEBOOKS, and store their outputs
	$(BIN)/python -m tools.notebooks $(NOTEBOOKS)

lint: $(READY)  ## ruff on all the code, and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

data: $(READY)  ## download the robin and bat data
	$(BIN)/python -m plantcap_lite.datasets

clean:  ## remove the built site and its cache
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	@touch $@
