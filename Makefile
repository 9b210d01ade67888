PYTHON ?= python3
CORES ?= all
ARGS ?=
BIN := .venv/bin

.PHONY: reproduce quick setup lint check test revisions
.PHONY: test-cluster test-kills test-arm benchmark benchmark-peers

reproduce: setup
	@$(BIN)/snakemake --cores $(CORES) $(ARGS)

quick: setup
	@$(BIN)/snakemake --cores $(CORES) --workflow-profile quick $(ARGS)

setup: .venv/installed

.venv/installed: pyproject.toml envs/requirements.txt
	@$(PYTHON) envs/check_system.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt --editable .
	touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-dev.txt
	touch $@

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

check: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --quiet -m 'not slow'

test: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

# After an edit to a solver: see docs/contributing.md.
revisions: setup
	$(BIN)/python -m dkp.study.identity.revise $(CHANGED)

# Needs root and Debian's slurmctld, slurmd, slurm-client and munge.
test-cluster: setup
	bash tests/cluster/slurm.sh

test-kills: setup
	$(BIN)/python -m tests.workflow.kills 20

# Needs Debian's qemu-user.
test-arm: setup
	bash tests/arm.sh

benchmark: setup
	$(BIN)/python -m benchmarks

# Without its dependencies, because mealpy pins an old NumPy that it does not need.
benchmark-peers: setup
	$(BIN)/python -m pip install --quiet --no-deps mealpy==3.0.3
	$(BIN)/python -m benchmarks
