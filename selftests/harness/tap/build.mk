# SPDX-License-Identifier: MIT

# A suite that boots a guest of its own for a shell script passes this along with it.
TAP_SH := selftests/harness/tap/tap.sh
GUEST_FILES += $(TAP_SH)
