PYTHON ?= python3
PORT ?= 8000
COURSE ?= course
BIN := .venv/bin
READY := .venv/installed
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: book pdf test test-site serve lab refresh studies lint data clean
.PHONY: worksheets assignments book-without-solutions test-classroom

book: $(READY)  ## build the site; a warning is an error. With PLANTCAP_PYODIDE, it serves Python itself
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	@echo "Open $(CURDIR)/_build/html/index.html in a browser, or run: make serve"

test: $(READY)  ## the library's tests, and every notebook against its stored outputs
	$(PYTEST) -n auto --maxprocesses 4 --dist loadscope --nbval index.ipynb chapters tests plantcap_lite

test-site: book  ## the browser tests; these need Chromium or Chrome
	$(PYTEST) -n auto --maxprocesses 4 --dist loadgroup tests/site

pdf: book  ## the whole book as one PDF; this needs Chromium or Chrome
	$(BIN)/python -m tools.pdf

worksheets: $(READY)  ## a worksheet for each chapter, and a zip of them with the library
	$(BIN)/python -m tools.worksheets _build/worksheets

assignments: $(READY)  ## the worksheets as an nbgrader course, in the folder COURSE
	$(BIN)/python -m tools.assignments "$(COURSE)"

book-without-solutions: $(READY)  ## the site for a class, built afresh in a folder of its own
	rm -rf _build/without-solutions
	PLANTCAP_NO_SOLUTIONS=1 $(BIN)/jupyter-book build . --path-output _build/without-solutions \
		--all --warningiserror --keep-going
	@echo "Publish the folder $(CURDIR)/_build/without-solutions/_build/html"

test-classroom: book book-without-solutions  ## worksheets, marking and both sites, end to end
	$(PYTEST) -n auto --maxprocesses 4 tests/classroom

serve: book  ## serve the site to this machine
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

lab: $(READY)  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab index.ipynb

refresh: $(READY)  ## re-execute the notebooks, or those in NOTEBOOKS, and store their outputs
	$(BIN)/python -m tools.notebooks $(NOTEBOOKS)

studies: $(READY)  ## run the large studies, or those in STUDIES, and store their tables
	OMP_NUM_THREADS=1 $(BIN)/python -m tools.large_studies $(STUDIES)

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
