PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The chapters' kernel is found by the name "python", so the environment goes first on PATH.
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: book test lint clean

book: $(VENV)/with-book  ## Run every chapter and write the site to _build/html
	$(BIN)/jupyter-book build . --all -W -n --keep-going

test: $(VENV)/with-test  ## Run the tests and every chapter
	$(BIN)/pytest -n 2 --dist loadscope

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf _build

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/with-%: pyproject.toml constraints.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -c constraints.txt -e ".[$*]"
	touch $@
