PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-install lint bench docs

run: .venv/requirements.done
	$(BIN)/python -m epimodels serve

test: .venv/tests/requirements.done
	$(BIN)/python -m pytest -n 2 --dist worksteal

test-install: .venv/tests/requirements.done
	FRESH_INSTALL=1 $(BIN)/python -m pytest tests/test_install.py

lint: .venv/tests/requirements.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/hadolint Dockerfile

bench: .venv/benchmarks/requirements.done
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/requirements.done
	$(BIN)/python -m epimodels validation > docs/validation.md
	$(BIN)/python -m epimodels parameters > docs/models.md

.venv/%.done: %.txt requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@mkdir -p $(@D) && touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
