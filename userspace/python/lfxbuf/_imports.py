# SPDX-License-Identifier: MIT
"""What the extension imports on first use. PyInstaller and its like see only import statements."""

from types import ModuleType


def import_arrays() -> ModuleType:
    from . import _arrays

    return _arrays
