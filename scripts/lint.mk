# SPDX-License-Identifier: MIT
# "make lint" and "make format", for the whole tree or for FILES. Each check of a file is a
# target, so that they run side by side.

LLVM_VERSION := 19
CLANG_FORMAT ?= clang-format-$(LLVM_VERSION)
CLANG_TIDY ?= clang-tidy-$(LLVM_VERSION)

PACKAGES.format += clang-format-$(LLVM_VERSION)
PACKAGES.lint += $(PACKAGES.format) $(MODULE_PACKAGES) clang-tidy-$(LLVM_VERSION) g++ liburing-dev \
	flake8 mypy perl shellcheck sparse $(RUST_PACKAGES) \
	$(if $(shell command -v rustfmt),,rustfmt-web) \
	$(if $(shell command -v cargo-clippy),,rust-web-clippy)

HELP += 'lint: the linters and sparse; FILES= picks files or folders'
HELP += 'format: lay out the C and C++ code; FILES= likewise'

.PHONY: lint format
ifneq ($(filter lint lint/% format,$(GOALS)),)

lint_roots := $(or $(FILES),$(wildcard .ci debian kmod scripts selftests uapi userspace))
ifneq ($(filter-out $(wildcard $(lint_roots)),$(lint_roots)),)
$(error No such file: $(filter-out $(wildcard $(lint_roots)),$(lint_roots)))
endif

lint_files := $(patsubst $(CURDIR)/%,%,$(patsubst ./%,%, \
	$(sort $(shell find $(lint_roots) -type f ! -name '*.mod.c' ! -path '*/__pycache__/*'))))
scripts_for = $(shell awk 'FNR == 1 && /^\043!.*[ \/]($1)( |$$)/ { print FILENAME } { nextfile }' \
	$(lint_files) </dev/null)

c_files := $(filter %.c %.h,$(lint_files))
cxx_files := $(filter %.cpp %.hpp,$(lint_files))
tidy_files := $(filter-out kmod/% $(TIDY_SKIP),$(filter %.c %.cpp,$(lint_files)))
shell_files := $(sort $(filter %.sh %.bash,$(lint_files)) $(call scripts_for,sh|bash))
python_files := $(sort $(filter %.py %.pyi,$(lint_files)) $(call scripts_for,python3))
# Types are checked in source, not in tests. A package is checked whole, as its modules import
# one another.
typed_files := $(filter-out selftests/% %_test.py,$(python_files))
package_of = $(patsubst %/__init__.py,%,$(wildcard $(dir $1)__init__.py))
mypy_units := $(sort $(foreach file,$(typed_files),$(or $(call package_of,$(file)),$(file))))
crates := $(foreach folder,$(CRATES),$(if $(filter $(folder)/%,$(lint_files)),$(folder)))
sparse_kernels := $(if $(filter kmod/% uapi/%,$(lint_files)),6.1 6.12-rt)

checks := $(if $(c_files)$(cxx_files),lint/format lint/layers) $(if $(shell_files),lint/shell) \
	$(if $(python_files),lint/flake8) $(mypy_units:%=lint/mypy/%) \
	$(crates:%=lint/rustfmt/%) $(crates:%=lint/clippy/%) $(sparse_kernels:%=lint/sparse/%) \
	$(c_files:%=lint/checkpatch/%) $(tidy_files:%=lint/tidy/%)
.PHONY: $(checks)

# One run shows every finding.
lint:
	+$(Q)$(MAKE) -k -Otarget lint/all
	@echo "lint: clean"

.PHONY: lint/all
lint/all: $(checks) $(if $(FILES),,$(LINTS)) ;

format:
	$(Q)$(if $(c_files)$(cxx_files),$(CLANG_FORMAT) -i $(c_files) $(cxx_files))

lint/format:
	$(Q)$(CLANG_FORMAT) --dry-run --Werror --ferror-limit=3 $(c_files) $(cxx_files)

# This is quick, and a circle can run through any file, so it always takes the whole tree.
lint/layers:
	$(Q)scripts/check-layers

lint/shell:
	$(Q)shellcheck --external-sources $(shell_files)

lint/flake8:
	$(Q)flake8 --jobs=1 $(python_files)

$(mypy_units:%=lint/mypy/%): lint/mypy/%:
	$(Q)mypy --strict --no-error-summary --cache-dir $(B)/lint/mypy/$(dir $*) $*

$(crates:%=lint/rustfmt/%): lint/rustfmt/%:
	$(Q)cargo fmt --check --manifest-path $*/Cargo.toml

$(crates:%=lint/clippy/%): lint/clippy/%: $$($$($$*.copy).sources)
	$(Q)$(call cargo,$($*.copy),clippy -- --deny warnings)

$(c_files:%=lint/checkpatch/%): lint/checkpatch/%: | $(KSELFTEST_DIR)/kselftest_harness.h
	$(Q)scripts/checkpatch $*

# A file is checked with the flags of the first program that it is built into. The analyser's
# budget for each function is cut to a tenth. Tests get every check but the analyser's, since each
# assertion doubles their paths.
tidy_checks = $(if $(filter selftests/%,$1),'--checks=-clang-analyzer-*')
tidy_flags = $(BASE_FLAGS$(suffix $1)) -isystem $(KSELFTEST_DIR) $($1.built_with) \
	$(TIDY_FLAGS.$(patsubst %/,%,$(dir $1))) $(TIDY_FLAGS.$1) \
	-Wno-unknown-warning-option -Wno-ignored-optimization-argument -fno-caret-diagnostics \
	-Xclang -analyzer-config -Xclang max-nodes=22500

$(tidy_files:%=lint/tidy/%): lint/tidy/%: | $(KSELFTEST_DIR)/kselftest_harness.h
	$(Q)$(CLANG_TIDY) --quiet $(call tidy_checks,$*) $* -- $(call tidy_flags,$*)

# kbuild cannot name a checker whose path has a space, so it is found through PATH.
$(sparse_kernels:%=lint/sparse/%): lint/sparse/%: kernel/%
	$(Q)PATH="$$PWD/scripts:$$PATH" scripts/build-module "$$(userspace/vm/fetch $*)/build" \
		$(B)/lint/$* $(GUEST_KBUILD_FLAGS) C=2 CHECK=run-sparse

endif
