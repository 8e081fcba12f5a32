# SPDX-License-Identifier: MIT

SUITES += cmake
cmake.needs = installable
cmake.run = selftests/cmake/run

PACKAGES.test += cmake g++ git
