# SPDX-License-Identifier: MIT

PACKAGES.test += spin
PACKAGES.test-long += spin

SUITES += models
models.run = selftests/algorithms/models/check $(B)/models/quick selftests/algorithms/models/quick.cases

LONG_SUITES += models-long
models-long.run = OPTIMISE=-O2 selftests/algorithms/models/check $(B)/models/long selftests/algorithms/models/long.cases
