# Every target sets up its own virtual environment. Settings pass through ARGS:
#   make run ARGS="sampler=lev kappa=5"
PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := $(VENV)/.installed
PYTEST = $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# pip would spend half its time compiling modules that are never used. Python compiles the others
# as it meets them, and must be allowed to keep them.
unexport PYTHONDONTWRITEBYTECODE
install = $(BIN)/python -m pip install --no-compile -c constraints.txt $(1) >$(VENV)/pip.log 2>&1 \
	|| { tail -n 30 $(VENV)/pip.log >&2; exit 1; }

# What rcur.precompile imports. pip uses one core, so the other can compile while it goes on.
for_kernels := joblib lazy-loader numba psutil scipy threadpoolctl tqdm

# What each extra is, for the line that announces its installation.
about_test := pytest and its helpers
about_lint := ruff and mypy
about_docs := Sphinx and its extensions
about_peers := UMAP and igraph, for two baselines
about_dev := all optional packages. With PyTorch, that is about 3 GB on Linux

.PHONY: run install data reproduce reproduce-hopkins reproduce-yale paper tables report verify \
	leaderboard reference bench ranks counts ablation ablation-motion ablation-auto docs installed-layout test test-all lint check-wheel
.NOTPARALLEL:

run: $(READY)
	@$(BIN)/rcur run $(ARGS)

install: $(READY)

data: $(READY)
	@$(BIN)/rcur fetch $(filter data_dir=%,$(ARGS))

reproduce-hopkins: $(READY)
	@$(BIN)/rcur fetch hopkins $(filter data_dir=%,$(ARGS))
	@$(BIN)/rcur run experiment=hopkins $(ARGS)

reproduce-yale: $(READY)
	@$(BIN)/rcur fetch yaleb $(filter data_dir=%,$(ARGS))
	@$(BIN)/rcur run experiment=yale $(ARGS)

# MNIST cannot be fetched, and only one claim needs it. Without it, that run exits with 2.
paper: $(READY)
	@$(BIN)/rcur fetch hopkins yaleb $(filter data_dir=%,$(ARGS))
	@$(BIN)/rcur run experiment=paper $(ARGS)
	@$(BIN)/rcur run dataset=mnist $(filter-out subjects=%,$(ARGS)) || { test $$? = 2 \
		&& echo "The claim on MNIST is tested on the bundled results."; }
	@$(BIN)/rcur paper $(filter results_dir=% data_dir=%,$(ARGS))

reproduce: reproduce-hopkins reproduce-yale
	@$(BIN)/rcur run -m experiment=baselines,plus,study $(ARGS)
	@$(BIN)/rcur report $(filter results_dir=% data_dir=%,$(ARGS))

leaderboard: $(READY)-peers
	@$(BIN)/rcur fetch suite wide $(filter data_dir=%,$(ARGS))
	@$(BIN)/rcur leaderboard $(ARGS)

tables report verify: $(READY)
	@$(BIN)/rcur $@ $(ARGS)

# For maintainers: replace results/ by the records in outputs/ (or in FROM=DIR).
# With ARGS=--update, the records that were not run again stay.
reference: $(READY)
	$(BIN)/python -m maintenance.bundle $(or $(FROM),outputs) results $(ARGS)

bench: $(READY)
	$(BIN)/python -m benchmarks.bench $(ARGS)

ablation ranks counts: $(READY)
	$(BIN)/python -m benchmarks.$@ $(ARGS)

ablation-motion ablation-auto: $(READY)
	$(BIN)/python -m benchmarks.$(subst -,_,$@)

# The pages link to each other as they lie in the checkout, so the site keeps that layout.
docs: $(READY)-docs
	rm -rf build/manual build/site && mkdir -p build/manual
	cp -R CHANGELOG.md CONTRIBUTING.md docs results conf build/manual
	cp README.md build/manual/index.md && mv build/manual/docs/gallery build/manual/scripts
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs build/manual build/site
	@echo "Open build/site/index.html"

test: $(READY)-test
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(READY)-dev
	$(PYTEST) $(ARGS)

# mypy cannot follow the mapped folders, so it reads a tree of links in the installed layout.
installed-layout:
	rm -rf build/typed && mkdir -p build/typed/rcur
	cd build/typed/rcur && ln -s ../../../rcur/* ../../../baselines ../../../conf ../../../datasets ../../../experiments .
	cd build/typed && ln -s ../../benchmarks ../../maintenance ../../run.py .

lint: $(READY)-lint installed-layout
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/typed && "$(abspath $(BIN))/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache rcur benchmarks maintenance run.py

check-wheel: $(READY)-dev
	.ci/check-wheel "$(abspath $(BIN))/python"

# The pinned packages have wheels only for these versions, and Numba has left Intel Macs.
check_python = -c 'import platform, sys; \
	newest = 13 if (sys.platform, platform.machine()) == ("darwin", "x86_64") else 14; \
	sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, newest) and \
	"RCUR needs Python 3.11 to 3.%d here, and this is %d.%d. Name another, as in: make PYTHON=python3.%d" \
	% (newest, sys.version_info[0], sys.version_info[1], newest))'

# An environment is kept if its Python is supported and has pip, unless an installation that made
# it has not finished. One that make has never touched may be the user's own, and is not deleted.
UNFINISHED := $(VENV)/.unfinished
is_usable = test ! -e $(UNFINISHED) && $(BIN)/python $(check_python) 2>/dev/null \
	&& $(BIN)/python -m pip --version >/dev/null 2>&1
is_ours = test ! -e $(BIN)/python || test -e $(UNFINISHED) || test -e $(VENV)/pip.log

$(READY): pyproject.toml constraints.txt
	@if ! { $(is_usable); }; then \
		$(PYTHON) $(check_python) || exit 1; \
		if test -e $(VENV)/pyvenv.cfg && { $(is_ours); }; then rm -rf $(VENV); \
		elif test -e $(BIN)/python; then \
			echo "$(VENV) lacks pip or a supported Python. Delete it, or set VENV= to a new folder." >&2; exit 1; \
		fi; \
		mkdir -p $(VENV) && touch $(UNFINISHED) && $(PYTHON) -m venv $(VENV); \
	fi
	@echo "Installing RCUR and its libraries in $(VENV). This happens once; $(VENV)/pip.log shows the progress." >&2
	@$(call install,$(for_kernels))
	@echo "Compiling RCUR's inner loops, while the other libraries are installed." >&2
	@$(BIN)/python -m rcur.precompile & $(call install,-e .); wait $$!
	@rm -f $(UNFINISHED) && touch $@

$(READY)-%: $(READY)
	@echo "Installing $(about_$*). This happens once; $(VENV)/pip.log shows the progress." >&2
	@$(call install,-e ".[$*]")
	@touch $@
