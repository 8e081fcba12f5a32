# SPDX-License-Identifier: MIT

PACKAGES.test += spin
PACKAGES.test-long += spin

SUITES += models
models.run = selftests/models/check $(B)/models/quick selftests/models/quick.cases

LONG_SUITES += models-long
models-long.run = OPTIMISE=-O2 selftests/models/check $(B)/models/long selftests/models/long.cases
