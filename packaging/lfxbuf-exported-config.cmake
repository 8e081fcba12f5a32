# SPDX-License-Identifier: MIT
# What find_package(lfxbuf) reads if CMake has installed lfxbuf.

include("${CMAKE_CURRENT_LIST_DIR}/lfxbuf-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/lfxbuf-generate.cmake")
