# SPDX-License-Identifier: MIT

readme_example := $(B)/examples/example-readme

$(readme_example).c: README.md
	$(call step,GEN,$@)awk '/^```/ && inside { exit } inside; /^```c$$/ { inside = 1 }' $< >$@

$(call program,$(readme_example),$(readme_example).c,,$(LIBLFXBUF_SO))

GUEST_TESTS += selftests/userspace/examples/examples.sh
GUEST_FILES += $(readme_example) $(EXAMPLES)
GUEST_FILES.x86 += $(URING_EXAMPLE)

demo_files = selftests/userspace/examples/demo-test selftests/project/demo/demo.sh $(TAP_SH) \
	$(DEMO_FILES)

SUITES += demo
demo.needs = guest/6.12-rt $(demo_files)
demo.run = $(VM) -k 6.12-rt $(call vm_files,$(demo_files)) ./demo-test
