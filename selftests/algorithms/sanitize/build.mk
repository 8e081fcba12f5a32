# SPDX-License-Identifier: MIT

sanitize_sources := $(wildcard selftests/algorithms/sanitize/*.c) $(lib_sources) \
	$(addprefix selftests/harness/native/,calls.c) userspace/memfd/memfd.c

sanitize_flags.asan := -fsanitize=address,undefined -fno-sanitize-recover=all
# GCC warns that ThreadSanitizer ignores fences. They order only the racy copy and the wake-ups,
# which the interleave suite covers.
sanitize_flags.tsan := -fsanitize=thread $(if $(findstring clang,$(CC)),,-Wno-tsan)

# Older sanitizers cannot start where the kernel randomises many bits of an address.
sanitize_run = TSAN_OPTIONS=halt_on_error=1 \
	$$(setarch -R true 2>/dev/null && echo setarch -R) $(B)/tests/sanitize-$1

define sanitize_suite
$(call program,$(B)/tests/sanitize-$1,$(sanitize_sources),-Ikmod -O1 $(sanitize_flags.$1))
SUITES += sanitize-$1
sanitize-$1.needs = $(B)/tests/sanitize-$1
sanitize-$1.run = $$(call sanitize_run,$1)
LONG_SUITES += sanitize-$1-long
sanitize-$1-long.needs = $(B)/tests/sanitize-$1
sanitize-$1-long.run = $$(call sanitize_run,$1) --long
endef
$(foreach sanitizer,asan tsan,$(eval $(call sanitize_suite,$(sanitizer))))
