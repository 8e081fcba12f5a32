# SPDX-License-Identifier: MIT

SUITES += layers
layers.run = selftests/project/layers/run
