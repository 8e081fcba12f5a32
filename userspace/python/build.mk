# SPDX-License-Identifier: MIT
# The Python package. setup.py builds it, so that pip needs no make.

# Debian's packages serve this Python, which need not be the first on the PATH.
PYTHON ?= $(or $(wildcard /usr/bin/python3),python3)

python_dir := userspace/python
python_sources := $(wildcard $(python_dir)/src/*.c)
python_modules := $(wildcard $(python_dir)/lfxbuf/*.py)
python_inputs := VERSION $(wildcard uapi/lfxbuf/*.h uapi/lfxbuf/protocol/*.h userspace/include/*.h \
	userspace/include/lfxbuf/*.h userspace/lib/*/*.[ch] \
	$(addprefix $(python_dir)/,setup.py pyproject.toml src/* lfxbuf/*.*))

# The wheel, unpacked. With this folder in PYTHONPATH, "import lfxbuf" works.
PYTHON_SITE := $(B)/python/site

# Debian's Python has setuptools from a package. For another, pip fetches it.
pip_flags := --quiet --no-deps $(if $(filter /usr/bin/python3,$(PYTHON)),--no-build-isolation)

# setuptools writes beside the sources, so it gets a copy.
define build_wheel
rm -rf $(B)/lfxbuf-*.whl $(PYTHON_SITE) $(B)/python/source && \
	cp -RL $(python_dir) $(B)/python/source && \
	$(PYTHON) -m pip wheel $(pip_flags) --wheel-dir $(B) $(B)/python/source && \
	$(PYTHON) -m zipfile -e $(B)/lfxbuf-*.whl $(PYTHON_SITE)
endef

$(PYTHON_SITE): $(python_inputs)
	$(call step,WHEEL,$(B))$(build_wheel)

# It is always built anew, since PYTHON may be another than the last time.
.PHONY: wheel
wheel:
	$(Q)mkdir -p $(B)/python; $(call announce,WHEEL,$(B)) $(build_wheel)

# For the benchmark: the same extension, with the project's warnings, on channels in a memfd.
python_native := $(B)/python/native/lfxbuf
python_flags := -fPIC -fvisibility=hidden -DNDEBUG -Ikmod \
	-isystem `$(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))'`

$(call program,$(python_native)/_core.so,$(python_sources) $(python_dir)/bench/memfd_open.c \
	$(wildcard userspace/lib/*/*.c userspace/memfd/*.c),$(python_flags), \
	-shared -Xlinker --wrap=lfxbuf_open_typed -Xlinker --wrap=lfxbuf_type_text \
	-Xlinker --wrap=lfxbuf_type_of)

$(python_native)/%.py: $(python_dir)/lfxbuf/%.py
	$(Q)mkdir -p $(@D) && cp $< $@

PYTHON_BENCH_NEEDS := $(python_native)/_core.so \
	$(python_modules:$(python_dir)/lfxbuf/%=$(python_native)/%)
PYTHON_BENCH = PYTHONPATH=$(B)/python/native:selftests/harness/tap $(PYTHON) -B $(python_dir)/bench/bench.py

$(call bench_program,python,$(PYTHON_BENCH_NEEDS),$(PYTHON_BENCH) $(if $(RUNS),--runs $(RUNS)) \
	$(filter python%,$(ONLY)))

WHEEL_PACKAGES := gcc libc6-dev python3 python3-dev python3-pip python3-setuptools python3-wheel
PYTHON_PACKAGES := $(WHEEL_PACKAGES) python3-numpy

# The example and the benchmark import the package.
lint/mypy/$(python_dir)/%: export MYPYPATH := $(python_dir):selftests/harness/tap

PACKAGES.wheel += $(WHEEL_PACKAGES)
PACKAGES.bench += $(PYTHON_PACKAGES)
PACKAGES.lint += $(PYTHON_PACKAGES)

HELP += 'wheel: the Python package, as $(B)/lfxbuf-*.whl; PYTHON= picks the interpreter'
