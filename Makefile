# Every target installs what it needs into .venv. PYTHON may be 3.10 to 3.13; see docs/install.md for PyBullet.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow ros test-ros test-install test-train lint docs models

demo: .venv/.installed  ## Cut the skin phantom with and without the fixture
	$(BIN)/vftwin demo skin --out out/demo

test: .venv/.installed-test  ## All tests but the slow ones and those that need ROS 2 or PyTorch
	$(BIN)/pytest -q -n auto --maxprocesses 8 -m "not slow"

test-slow: .venv/.installed-test  ## The manual's commands, the real window, and the longest runs
	$(BIN)/pytest -q -n auto --maxprocesses 8 -m slow

ros: .venv/.installed-test  ## Build .venv-ros, with ROS 2 from wheels, to try the emulator
	tests/ros/run --exec true

test-ros: .venv/.installed-test  ## The ROS 2 tests alone, in .venv-ros, on loopback
	tests/ros/run

test-install:  ## Build the wheel and run it outside the checkout
	tests/install/run $(PYTHON)

test-train: .venv/.installed-train  ## Stable-Baselines3's checker, and the training example
	$(BIN)/pytest -q tests/training/check_stable_baselines.py

lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.installed-test  ## Build the manual and the API reference into out/site, and run the notebook
	$(BIN)/mkdocs build --strict
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter execute examples/stiffness_sweep.ipynb

models: .venv/.installed  ## Generate the URDF files from models/dvrk.yaml
	$(BIN)/python -m vftwin.robots.urdf

$(BIN)/python:
	$(PYTHON) -m venv .venv

# `doctor` also compiles the inner loops, once.
.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/vftwin doctor
	touch $@

.venv/.installed-test: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable ".[test,lint,docs]"
	touch $@

.venv/.installed-train: .venv/.installed-test
	$(BIN)/python -m pip install --quiet torch==2.13.0 --editable ".[train]"
	touch $@
