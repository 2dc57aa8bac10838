PYTHON ?= python3
BIN := .venv/bin
RELEASE := 2c9db54
CORE := python/roadwright/_core.abi3.so
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

# Modules are compiled once, when first imported: most of what pip installs never is.
unexport PYTHONDONTWRITEBYTECODE
export PIP_COMPILE := false
export PIP_QUIET := 1

.PHONY: build demo test docs lint lint-python lint-rust format bench-setup bench-release clean

build: $(CORE)

demo: build
	$(BIN)/roadwright demo

test: build
	cargo test --quiet --package roadwright-core
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

docs: build
	$(BIN)/mkdocs build --strict

lint: lint-python lint-rust

lint-python: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest roadwright._core

lint-rust:
	cargo fmt --all --check
	PYO3_PYTHON=$(PYTHON) cargo clippy --quiet --workspace --all-targets -- -D warnings

format: .venv/installed
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
	cargo fmt --all

bench-setup: .venv/installed
	. $(BIN)/activate && maturin develop --quiet --release --extras bench

bench-release: build .release/$(RELEASE)
	.release/venv/bin/pip install pyogrio pyproj python-calamine shapely
	$(BIN)/python benches/release.py $(WORKS)

.release/$(RELEASE):
	rm -rf .release && mkdir -p .release/source
	git archive $(RELEASE) | tar -x -C .release/source
	$(PYTHON) -m venv .release/venv
	.release/venv/bin/pip install ./.release/source
	touch $@

clean:
	rm -rf .release .venv target dist site $(CORE)

.venv/installed: pyproject.toml
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install 'maturin>=1.9.4,<2'
	. $(BIN)/activate && maturin develop --quiet --release --extras dev,docs
	touch $@ $(CORE)

$(CORE): .venv/installed $(RUST)
	. $(BIN)/activate && maturin develop --quiet --release --skip-install
	touch $@
