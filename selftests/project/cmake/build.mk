# SPDX-License-Identifier: MIT

SUITES += cmake
cmake.needs = installable lfxbuf-vm $(PYTHON_SITE)
cmake.run = selftests/project/cmake/run $(PYTHON) $(PYTHON_SITE)

LONG_SUITES += ctest
ctest.needs = lfxbuf-vm
ctest.run = selftests/project/cmake/run ctest

PACKAGES.test += cmake g++ git
PACKAGES.test-long += cmake g++
