# SPDX-License-Identifier: MIT

# As in a user's program, only the program is instrumented, and not the library.
checkers_flags := -O1 -Wno-unused-parameter
$(call program,$(B)/tests/checkers-tsan,selftests/userspace/checkers/pointers.c, \
	$(checkers_flags) -fsanitize=thread,$(LIBLFXBUF_SO))
$(call program,$(B)/tests/checkers-plain,selftests/userspace/checkers/pointers.c, \
	$(checkers_flags),$(LIBLFXBUF))

SUITES += checkers
checkers.needs = lfxbuf-vm $(B)/tests/checkers-tsan
checkers.run = $(LFXBUF_VM) selftests/userspace/checkers/run $(B)/tests/checkers-tsan tsan

LONG_SUITES += checkers-valgrind
checkers-valgrind.needs = lfxbuf-vm $(B)/tests/checkers-plain
checkers-valgrind.run = $(LFXBUF_VM) selftests/userspace/checkers/run $(B)/tests/checkers-plain \
	memcheck helgrind drd

# The library uses Valgrind's headers where it finds them.
PACKAGES.test-long += valgrind
PACKAGES.lint += valgrind
