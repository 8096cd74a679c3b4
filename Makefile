PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
SOURCE = twin ext protocol clients seeds
CYTHON = $(shell find $(SOURCE) -name '*.pyx' -o -name '*.pxd')
STUBS = $(shell find $(SOURCE) -name '*.pyi' | sed 's|^twin/||; s|^|ledtwin/|; s|\.pyi$$||; y|/|.|')
SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-wrapv

.PHONY: demo test quick lint sanitize docs bench clean

demo: $(VENV)/built
	$(BIN)/ledtwin test examples/drivers/bd1754hfn.toml
	$(BIN)/python examples/first_run.py

test: $(VENV)/dev $(VENV)/built
	-if command -v npm >/dev/null; then $(BIN)/ledtwin firmware --setup; fi
	$(BIN)/pytest -n auto

# All but the tests that are marked slow.
quick: $(VENV)/dev $(VENV)/built
	$(BIN)/pytest -n auto -m 'not slow'

lint: $(VENV)/dev $(VENV)/built
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(CYTHON)
	mkdir -p build/mypy/root build/mypy/parts/ledtwin
	ln -sfn ../../../twin build/mypy/root/ledtwin
	for part in ext protocol clients seeds; do ln -sfn ../../../../$$part build/mypy/parts/ledtwin/$$part; done
	$(BIN)/mypy
	echo '.*\.__test__' > build/mypy/cython-adds
	$(BIN)/stubtest --mypy-config-file pyproject.toml --allowlist build/mypy/cython-adds $(STUBS)

# It builds a copy, so that the editable install stays as it is.
sanitize: $(VENV)/dev
	CFLAGS="$(SANITIZE)" LDFLAGS="$(SANITIZE)" $(BIN)/python setup.py -q build --force --build-base build/sanitize --build-lib build/sanitize/lib
	PYTHONPATH=$(CURDIR)/build/sanitize/lib LD_PRELOAD=$$(gcc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
		$(BIN)/pytest -n auto -k 'not cap_on and not spice and not floods' $(addprefix tests/,api boards captures chips formats port properties scripts)
	CFLAGS="$(SANITIZE)" $(BIN)/pytest -n auto tests/exec

docs: $(VENV)/built
	for part in $$($(BIN)/ledtwin chips | awk '{print $$1}'); do \
		$(BIN)/ledtwin chips $$part --markdown > docs/chips/$$part.md; done

bench: $(VENV)/dev $(VENV)/built
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf build dist *.egg-info $(VENV)
	find $(SOURCE) -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An editable install keeps stale binaries, so it is made again whenever the Cython changes. It also
# writes the headers of aliases.toml.
$(VENV)/built: pyproject.toml setup.py clients/sdk/aliases.toml $(CYTHON) | $(BIN)/python
	@echo 'Compiling the engine. This takes a minute or two.'
	find $(SOURCE) -name '*.so' -delete
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/dev: pyproject.toml | $(BIN)/python
	@echo 'Installing the test tools and compiling the engine. This takes a few minutes.'
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/built
