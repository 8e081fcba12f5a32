# SPDX-License-Identifier: MIT

SUITES += python
LONG_SUITES += python-long python-install python-freeze python-bench

python.needs = lfxbuf-vm $(PYTHON_SITE) $(B)/examples/example-camera $(ROBOT_EXAMPLE)
python.run = PYTEST_ADDOPTS="-m 'not slow' $$PYTEST_ADDOPTS" \
	selftests/userspace/python/run $(PYTHON) $(LFXBUF_VM) -t 900

# Python's development mode checks each use of its allocator, and poisons what is freed.
python-long.needs = $(python.needs)
python-long.run = PYTHONDEVMODE=1 selftests/userspace/python/run $(PYTHON) $(LFXBUF_VM) -t 3000

python-install.needs = $(PYTHON_SITE)
python-install.run = selftests/userspace/python/install $(PYTHON)

python-freeze.needs = $(PYTHON_SITE)
python-freeze.run = selftests/userspace/python/freeze $(PYTHON)

python-bench.needs = $(PYTHON_BENCH_NEEDS)
python-bench.run = $(PYTHON_BENCH) --check

PACKAGES.test += $(PYTHON_PACKAGES) python3-pytest
PACKAGES.test-long += $(PYTHON_PACKAGES) binutils git mypy python3-pytest python3-setuptools-whl \
	python3-venv python3-wheel-whl
