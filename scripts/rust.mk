# SPDX-License-Identifier: MIT
# How Rust is compiled. The Makefile's head describes the macros.

# Debian 12's plain rustc is too old, and these follow Firefox.
RUST_PACKAGES := $(if $(shell command -v cargo),,rustc-web cargo-web ca-certificates)

# Cargo writes its lock file beside the manifest, so it works on a copy under $(B).
define crate_rules
CRATES += $2
$2.copy := $1
$1.sources := $(patsubst $2/%,$1/%,$2/Cargo.toml $(wildcard $2/src/*.rs))

$$($1.sources): $1/%: $2/%
	$(Q)mkdir -p $$(@D) && cp $$< $$@
endef

crate = $(eval $(crate_rules))
cargo = (cd $1 && CARGO_TARGET_DIR=target CARGO_BUILD_JOBS=$(JOBS) MAKEFLAGS= \
	$(if $(Q),CARGO_TERM_QUIET=true) cargo $2)
