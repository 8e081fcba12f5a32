# SPDX-License-Identifier: MIT
# How userspace code is compiled. The Makefile's head describes the macros.

CFLAGS ?= -O2 -g
CXXFLAGS ?= $(CFLAGS)

# A newer compiler's new warning must not stop somebody who only wants to install.
WERROR ?= $(if $(filter all install deb ros2 install-ros2,$(GOALS)),,-Werror)
WARNINGS := -Wall -Wextra -Wshadow -Wundef -Wformat=2 -Wvla -Wpointer-arith -Wwrite-strings

BASE_FLAGS := -Iuapi -Iuserspace/include -DLFXBUF_VERSION='"$(VERSION)"' -pthread $(WARNINGS)
BASE_FLAGS.c := -std=gnu11 -D_GNU_SOURCE= $(BASE_FLAGS) -Wstrict-prototypes -Wmissing-prototypes
BASE_FLAGS.cpp := -std=gnu++17 $(BASE_FLAGS)

LIBLFXBUF := $(B)/lib/liblfxbuf.a
LIBLFXBUF_SO := $(B)/lib/liblfxbuf.so

KSELFTEST_DIR := $(B)/include/kselftest
# The harness gives tests parameters that they may not use, and makes fixtures global.
KSELFTEST_FLAGS := -isystem $(KSELFTEST_DIR) -Wno-unused-parameter -Wno-missing-prototypes

$(KSELFTEST_DIR)/kselftest_harness.h:
	$(Q)mkdir -p $(@D)
	$(Q)source=$$(userspace/vm/fetch source) && \
		ln -sf $$source/tools/testing/selftests/kselftest.h \
		       $$source/tools/testing/selftests/kselftest_harness.h $(@D)

# Each output has objects of its own, so one source can be built in several ways.
object_dir = $(B)/obj/$(patsubst $(B)/%,%,$1)
objects = $(patsubst %,$(call object_dir,$1)/%.o,$2)

# The flags go through variables, where commas and quotes come to no harm.
define compile_rules
$1.flags := $$3
$1.cc := $$(or $$5,$$(CC))
$1.cxx := $$(or $$5,$$(CXX))
$$(foreach source,$2,$$(eval $$(source).built_with ?= $$$$($1.flags)))

$(call objects,$1,$2): VERSION $(lastword $(filter-out %.d,$(MAKEFILE_LIST)))

$(call object_dir,$1)/%.c.o: %.c
	$$(call step,CC,$$<)$$($1.cc) $$(BASE_FLAGS.c) $$(WERROR) $$(CPPFLAGS) $$(CFLAGS) \
		$$($1.flags) -MMD -MP -c -o $$@ $$<

$(call object_dir,$1)/%.cpp.o: %.cpp
	$$(call step,CXX,$$<)$$($1.cxx) $$(BASE_FLAGS.cpp) $$(WERROR) $$(CPPFLAGS) $$(CXXFLAGS) \
		$$($1.flags) -MMD -MP -c -o $$@ $$<

-include $(patsubst %.o,%.d,$(call objects,$1,$2))
endef

define program_rules
$(compile_rules)
$1.libs := $$4
$1: $(call objects,$1,$2) $(filter $(B)/%,$4)
	$$(call step,LD,$$@)$$($1.$(if $(filter %.cpp,$2),cxx,cc)) -pthread $$(CFLAGS) $$($1.flags) \
		$$(LDFLAGS) -o $$@ $$(filter %.o,$$^) $$($1.libs) $$(LDLIBS)
endef

define archive_rules
$(compile_rules)
$1: $(call objects,$1,$2)
	$$(call step,AR,$$@)rm -f $$@ && $$(AR) rcs $$@ $$^
endef

define kselftest_rules
$(call objects,$1,$2): | $(KSELFTEST_DIR)/kselftest_harness.h
endef

program = $(eval $(program_rules))
archive = $(eval $(archive_rules))
kselftest = $(call program,$1,$2,$(KSELFTEST_FLAGS) $3,$4 $(LIBLFXBUF),$5)$(eval $(kselftest_rules))
