# SPDX-License-Identifier: MIT

waiting_libs.uring := -luring

$(foreach name,sleep poll hangup wake service uring,$(call kselftest,$(B)/tests/wait-$(name), \
	selftests/kernel/waiting/$(name).c,,$(LIBPARTY) $(waiting_libs.$(name))))

GUEST_TESTS += $(addprefix $(B)/tests/wait-,sleep poll hangup wake service)
# There is no liburing to cross-build with.
GUEST_TESTS.x86 += $(B)/tests/wait-uring
