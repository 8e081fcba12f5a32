# SPDX-License-Identifier: MIT
# The standards that the headers need. CMake fails on a standard of a language that the
# user's project has not enabled, so each is asked for only where there is a compiler.

set(_lfxbuf_standards
	"$<$<BOOL:$<C_COMPILER_ID>>:c_std_11>"
	"$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_17>")
