# SPDX-License-Identifier: MIT

# What the programs that include party.h or route_test.h link with.
LIBPARTY := $(B)/lib/libparty.a
$(call archive,$(LIBPARTY),selftests/harness/common/party.c)
