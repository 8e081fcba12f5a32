# SPDX-License-Identifier: MIT

# What the command needs beyond the C library, each as PACKAGE:HEADER:LIBRARY. The module and
# liblfxbuf need none of it. RapidJSON is only headers, in C++.
command_needs := rapidjson-dev:rapidjson/rapidjson.h libutf8proc-dev:utf8proc.h:utf8proc \
	libsmartcols-dev:libsmartcols/libsmartcols.h:smartcols libzstd-dev:zstd.h:zstd \
	liblz4-dev:lz4frame.h:lz4 zlib1g-dev:zlib.h:z
need_part = $(word $1,$(subst :, ,$2))

command_packages := $(foreach need,$(command_needs),$(call need_part,1,$(need)))
COMMAND_PACKAGES := g++ $(command_packages)
COMMAND_LIBS := $(foreach need,$(command_needs),$(addprefix -l,$(call need_part,3,$(need))))
COMMAND_FLAGS := -fno-exceptions
command_sources := $(wildcard userspace/cli/*.c userspace/cli/*/*.c userspace/cli/*/*.cpp \
	userspace/recording/*.c \
	userspace/recording/*/*.c userspace/base/*.c)

ifneq ($(filter arm64%,$(KERNEL)),)
# A cross compiler comes without these libraries. They are linked into the command, except
# libsmartcols: Debian has no archive of it, so the guest gets it from this folder.
command_arm64 := $(B)/command-libraries
COMMAND_FLAGS += -idirafter $(command_arm64)/usr/include
COMMAND_LIBS := -L$(command_arm64)/usr/lib/aarch64-linux-gnu \
	-Wl,-Bstatic $(filter-out -lsmartcols,$(COMMAND_LIBS)) -Wl,-Bdynamic -lsmartcols

.PHONY: command-libraries
command-libraries:
	$(Q)mkdir -p $(B) && \
		folder=$$(userspace/cli/fetch-arm64-libraries $(command_packages) libsmartcols1) && \
		ln -sfn "$$folder" $(command_arm64)
else
has_header = $(shell $(CXX) $(CPPFLAGS) $(CXXFLAGS) -E -include $1 -x c++ /dev/null \
	>/dev/null 2>&1 && echo yes)
command_missing = $(strip $(if $(call has_header,cstddef),$(foreach need,$(command_needs), \
	$(if $(call has_header,$(call need_part,2,$(need))),,$(call need_part,1,$(need)))), \
	$(COMMAND_PACKAGES)))
say_command_missing = echo "Not building the command: it needs $1." \
	"Install that with apt, or your distribution's equivalent." >&2

.PHONY: command-libraries no-command
command-libraries:
	$(Q)missing='$(command_missing)'; \
		[ -z "$$missing" ] || { $(call say_command_missing,$$missing); exit 1; }

no-command:
	$(Q)$(call say_command_missing,$(command_missing))
endif

# With the static library, the command runs from the build folder and from any PREFIX.
$(call program,$(B)/bin/lfxbuf,$(command_sources),$(COMMAND_FLAGS),$(LIBLFXBUF) $(COMMAND_LIBS))
$(call objects,$(B)/bin/lfxbuf,$(command_sources)): | command-libraries

# Plain "make" builds all else without them. Goals that install packages need no such test.
ALL += $(if $(and $(filter all,$(GOALS)),$(command_missing)),no-command,$(B)/bin/lfxbuf)

# Every guest has the command.
VM_PACKAGES += $(COMMAND_PACKAGES)
PACKAGES.bench += $(COMMAND_PACKAGES)
PACKAGES.deb += $(COMMAND_PACKAGES)

.PHONY: lint/command-manual
lint/command-manual:
	$(Q)mandoc -Tlint userspace/cli/lfxbuf.1

LINTS += lint/command-manual
PACKAGES.lint += mandoc $(COMMAND_PACKAGES)

# lfxbuf-generate is installed for CMake. GENERATOR is one that runs on this machine.
generator_sources := $(wildcard userspace/cli/generate/*.c userspace/cli/generate/program/*.c) \
	userspace/base/memory.c
GENERATOR := $(B)/bin/lfxbuf-generate
ifneq ($(filter arm64%,$(KERNEL)),)
$(call program,$(GENERATOR),$(generator_sources) $(wildcard userspace/lib/types/*.c) \
	userspace/lib/explain/line.c,,,gcc)
else
$(call program,$(GENERATOR),$(generator_sources),,$(LIBLFXBUF))
endif

# $(call headers_of,FOLDER) has headers made for the types in FOLDER/PACKAGE/msg/NAME.msg, and
# expands to the paths of those for C++. They may hold the types of the examples.
GENERATED := $(B)/generated
messages_in = $(wildcard $1/*/msg/*.msg)
header_of = $(GENERATED)/lfx/msg/$(subst /msg/,/,$(2:$1/%.msg=%)).hpp
define header_rules
$(call header_of,$1,$2): $(GENERATOR) $(call messages_in,$1) $(call messages_in,userspace/examples/types)
	$$(call step,GEN,$$@)$(GENERATOR) --path $1 --path userspace/examples/types \
		$$(basename $$@) $(2:$1/%.msg=%) && touch $$@ $$(basename $$@).h
endef
headers_of = $(foreach file,$(call messages_in,$1), \
	$(eval $(call header_rules,$1,$(file)))$(call header_of,$1,$(file)))

# $(call uses_headers,PROGRAM,SOURCES,HEADERS) has them made first. Compile with -I$(GENERATED).
uses_headers = $(eval $(call objects,$1,$2) $(2:%=lint/tidy/%): $3)
