# SPDX-License-Identifier: MIT
# Virtual machines: "make vm", and the guest/KERNEL targets that everything else builds on.

KERNELS := 5.10 6.1 6.12-rt newest-rt debug kcsan coverage arm64 arm64-16k
VM := userspace/vm/run

ifneq ($(filter-out $(KERNELS),$(KERNEL)),)
$(error There is no kernel '$(KERNEL)'. Choose one of: $(KERNELS))
endif

MODULE_PACKAGES := gcc libc6-dev libelf1 xz-utils
KERNEL_PACKAGES := $(MODULE_PACKAGES) bc bison flex libelf-dev perl
ARM64_PACKAGES := gcc-aarch64-linux-gnu g++-aarch64-linux-gnu libc6-dev-arm64-cross qemu-system-arm
VM_PACKAGES := $(MODULE_PACKAGES) cpio debian-archive-keyring qemu-system-x86 \
	$(if $(filter debug kcsan coverage,$(KERNEL)),$(KERNEL_PACKAGES)) \
	$(if $(filter arm64%,$(KERNEL)),$(ARM64_PACKAGES))

# EXTRAS=n leaves out the sample driver and the KUnit module.
EXTRAS ?= y
KBUILD_VERBOSITY := $(if $(filter 1,$(V)),V=1,-s)
# BTF would need the kernel's vmlinux, which Debian's headers lack.
GUEST_KBUILD_FLAGS := $(KBUILD_VERBOSITY) W=1 KCFLAGS=-Werror LFXBUF_EXTRAS=$(EXTRAS) \
	CONFIG_DEBUG_INFO_BTF_MODULES=
GUEST_KBUILD_FLAGS.coverage := GCOV_PROFILE=y
GUEST_KBUILD_FLAGS.arm64 := ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-
GUEST_KBUILD_FLAGS.arm64-16k := $(GUEST_KBUILD_FLAGS.arm64)

.PHONY: vm demo $(foreach step,kernel module guest,$(KERNELS:%=$(step)/%))

$(KERNELS:%=kernel/%): kernel/%:
	$(Q)userspace/vm/fetch $* >/dev/null

$(KERNELS:%=module/%): module/%: kernel/%
	$(Q)$(call announce,KBUILD,$(B)/kmod/$*) kernel=$$(userspace/vm/fetch $*) && \
		PATH="$$kernel/tools:$$PATH" scripts/build-module "$$kernel/build" $(B)/kmod/$* \
		$(GUEST_KBUILD_FLAGS) $(GUEST_KBUILD_FLAGS.$*)

$(KERNELS:%=guest/%): guest/%: module/% $(LIBLFXBUF_SO) $(B)/bin/lfxbuf

# All that scripts/lfxbuf-vm needs. A suite lists it in its needs, and then runs $(LFXBUF_VM).
LFXBUF_VM := scripts/lfxbuf-vm --no-build
host_files := userspace/vm/host-files
$(call program,$(B)/vm/relay,$(host_files)/relay.c $(host_files)/link.c)
$(call program,$(B)/vm/agent,$(host_files)/agent.c $(host_files)/mounts.c $(host_files)/link.c)

.PHONY: lfxbuf-vm
lfxbuf-vm: guest/$(or $(KERNEL),6.1) $(B)/vm/relay $(B)/vm/agent
	@:

vm_options = $(if $(TIMEOUT),-t $(call quote,$(TIMEOUT))) $(if $(MEM),-m $(call quote,$(MEM))) \
	$(if $(OUT),-o $(call quote,$(OUT)))
vm_files = $(foreach file,$1,-f $(call quote,$(file)))

# CMD travels in the environment under another name, so make never expands it.
unexport CMD
export LFXBUF_CMD := $(value CMD)
vm: guest/$(or $(KERNEL),6.1) $(filter $(B)/%,$(FILES))
	$(Q)$(VM) -k $(or $(KERNEL),6.1) $(vm_options) $(call vm_files,$(FILES)) -- "$$LFXBUF_CMD"

.SECONDEXPANSION:
demo: guest/$(or $(KERNEL),6.12-rt) selftests/project/demo/demo.sh $$(DEMO_FILES)
	$(Q)$(VM) -k $(or $(KERNEL),6.12-rt) $(vm_options) \
		$(call vm_files,$(sort selftests/project/demo/demo.sh $(DEMO_FILES))) 'sh demo.sh'

PACKAGES.vm += $(VM_PACKAGES)
PACKAGES.lfxbuf-vm += $(VM_PACKAGES)
PACKAGES.demo += $(VM_PACKAGES)

HELP += 'demo: see it work, in a virtual machine'
HELP += 'vm: run CMD= or a shell in a guest; also KERNEL=, FILES=, OUT=, MEM=, TIMEOUT='
HELP += 'KERNEL=: one of $(KERNELS)'
