# SPDX-License-Identifier: MIT

lib_sources := $(wildcard userspace/lib/*/*.c)
lib_map := userspace/lib/liblfxbuf.map
lib_soname := liblfxbuf.so.2

# A C++ exception may pass through lfxbuf_update().
$(call archive,$(LIBLFXBUF),$(lib_sources),-fPIC -fexceptions)

# Binding at load time keeps the dynamic linker off a real-time thread's first call.
$(B)/lib/$(lib_soname): $(call objects,$(LIBLFXBUF),$(lib_sources)) $(lib_map)
	$(call step,LD,$@)$(CC) -shared $(CFLAGS) $(LDFLAGS) -Wl,-soname,$(lib_soname) \
		-Wl,--version-script,$(lib_map) -Wl,-z,defs -Wl,-z,now -o $@ $(filter %.o,$^)

$(LIBLFXBUF_SO): $(B)/lib/$(lib_soname)
	$(Q)ln -sf $(lib_soname) $@

ALL += $(LIBLFXBUF) $(LIBLFXBUF_SO)
