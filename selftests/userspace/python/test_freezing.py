# SPDX-License-Identifier: MIT
"""A tool such as PyInstaller finds a module only by an import statement."""

import re
from pathlib import Path

import lfxbuf


def test_import_statements_lead_to_every_module():
    sources = {path.stem: path.read_text() for path in Path(lfxbuf.__file__).parent.glob("*.py")}
    found = ["__init__"]
    for module in found:
        names = re.findall(r"^ *from \.(?: import )?(\w+)", sources[module], re.M)
        found += (set(names) & set(sources)) - set(found)
    assert sorted(found) == sorted(sources)
