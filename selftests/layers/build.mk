# SPDX-License-Identifier: MIT

SUITES += layers
layers.run = selftests/layers/run
