PYTHON ?= python3
BIN := .venv/bin
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))

.PHONY: run test test-install lint format bench docs environment

run: .venv/requirements.done
	$(BIN)/python -m epimodels serve

test: .venv/tests/requirements.done
	$(BIN)/python -m pytest -n 2 --dist worksteal

test-install: .venv/tests/requirements.done
	FRESH_INSTALL=1 $(BIN)/python -m pytest tests/test_install.py

lint: node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/hadolint Dockerfile
	$(NPM) run --silent lint

format: node_modules/.package-lock.json
	$(BIN)/ruff format .
	$(NPM) run --silent format

bench: .venv/benchmarks/requirements.done
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/requirements.done
	$(BIN)/python -m epimodels validation > docs/validation.md
	$(BIN)/python -m epimodels parameters > docs/models.md

# Node itself comes with tests/requirements.txt.
node_modules/.package-lock.json: package-lock.json .venv/tests/requirements.done
	$(NPM) ci --no-audit --no-fund --ignore-scripts

.venv/%.done: %.txt requirements.txt | environment
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@mkdir -p $(@D) && touch $@

# Keeps a .venv that works. One that is half made, or from too old a Python, is made afresh.
environment:
	@$(BIN)/python -c 'import pip; $(NEW_ENOUGH)' 2>/dev/null || { \
		$(PYTHON) -c '$(NEW_ENOUGH)' || { \
			echo "This needs Python 3.11 or later, and $(PYTHON) is not. Name one: make PYTHON=python3.11 $(MAKECMDGOALS)" >&2; \
			exit 1; \
		}; \
		$(PYTHON) -m venv --clear .venv; \
	}
