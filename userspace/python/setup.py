# SPDX-License-Identifier: MIT
# mypy: disable-error-code=import
"""Builds the Python package, with the C library compiled into its extension module.

setuptools takes files only from this folder, so VERSION, LICENSE and bundled/* are links.
"""

from glob import glob
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Extension, setup

version = Path("VERSION").read_text().strip()

core = Extension(
    "lfxbuf._core",
    sources=sorted(glob("src/*.c") + glob("bundled/lib/*/*.c")),
    include_dirs=["bundled/include", "bundled/uapi"],
    define_macros=[("_GNU_SOURCE", ""), ("NDEBUG", None), ("LFXBUF_VERSION", f'"{version}"')],
    # Hidden, the library's calls cannot be mixed up with those of a liblfxbuf in the process.
    extra_compile_args=["-std=gnu11", "-pthread", "-fvisibility=hidden"],
    extra_link_args=["-pthread"],
)

# In a new folder, nothing of an earlier build can get into the wheel.
with TemporaryDirectory() as build_folder:
    setup(
        name="lfxbuf",
        version=version,
        description="Lock-free data exchange between threads, processes and drivers",
        license="MIT",
        classifiers=["Operating System :: POSIX :: Linux", "Typing :: Typed"],
        python_requires=">=3.9",
        extras_require={"numpy": ["numpy>=1.22.4"]},
        packages=["lfxbuf"],
        package_data={"lfxbuf": ["py.typed", "*.pyi"]},
        ext_modules=[core],
        options={"build": {"build_base": build_folder}},
    )
