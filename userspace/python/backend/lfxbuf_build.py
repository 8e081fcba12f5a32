# SPDX-License-Identifier: MIT
"""Builds the Python package, with the C library compiled into its extension module.

pip calls the hooks of PEP 517 that are here. As a program, "lfxbuf_build.py FOLDER" leaves a
wheel in FOLDER. CC, CPPFLAGS, CFLAGS, LDFLAGS and JOBS are honoured.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A source distribution has its pyproject.toml at the top, and the checkout's layout in tree/.
TOP = PACKAGE / "tree" if (PACKAGE / "tree").is_dir() else PACKAGE.parents[1]
SOURCES = TOP / "userspace/python"
OLDEST_PYTHON = (3, 9)


def version() -> str:
    if not (TOP / "userspace/lib").is_dir():
        sys.exit("lfxbuf: userspace/python builds only inside the whole source tree")
    return (TOP / "VERSION").read_text().strip()


def metadata() -> bytes:
    # numpy is an extra, so that a machine without a package index can install the rest.
    lines = [
        "Metadata-Version: 2.1",
        "Name: lfxbuf",
        f"Version: {version()}",
        "Summary: Lock-free data exchange between threads, processes and drivers",
        "License: MIT",
        "Classifier: Operating System :: POSIX :: Linux",
        "Classifier: Typing :: Typed",
        "Requires-Python: >={}.{}".format(*OLDEST_PYTHON),
        "Provides-Extra: numpy",
        'Requires-Dist: numpy>=1.22.4; extra == "numpy"',
    ]
    return "".join(line + "\n" for line in lines).encode()


def wheel_tag() -> str:
    python = "cp{}{}".format(*sys.version_info[:2])
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    return f"{python}-{python}{sys.abiflags}-{platform}"


def words(variable: str, default: str = "") -> list[str]:
    return shlex.split(os.environ.get(variable) or default)


def check_tools(compiler: str, headers: Path) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("lfxbuf: the package needs Python {}.{} or later".format(*OLDEST_PYTHON))
    if not shutil.which(compiler):
        sys.exit(f"lfxbuf: there is no C compiler {compiler!r}; install gcc, or set CC")
    if not (headers / "Python.h").exists():
        sys.exit(f"lfxbuf: there is no Python.h in {headers}; install python3-dev")


def run(command: list[str]) -> None:
    if subprocess.run(command, cwd=TOP).returncode:
        sys.exit(f"lfxbuf: this command failed: {shlex.join(command)}")


def compile_extension() -> bytes:
    compiler = words("CC", "cc")
    headers = Path(sysconfig.get_path("include"))
    check_tools(compiler[0], headers)
    cflags = ["-pthread", *words("CFLAGS", "-O2")]
    # Hidden, the library's calls cannot be mixed up with those of a liblfxbuf in the process.
    flags = ["-std=gnu11", "-fPIC", "-fvisibility=hidden", "-D_GNU_SOURCE=", "-DNDEBUG",
             f'-DLFXBUF_VERSION="{version()}"', "-Iuapi", "-Iuserspace/include",
             "-isystem", str(headers), *words("CPPFLAGS"), *cflags]
    sources = sorted([*TOP.glob("userspace/lib/**/*.c"), *SOURCES.glob("src/*.c")])

    with tempfile.TemporaryDirectory() as folder:
        objects = [f"{folder}/{number}.o" for number in range(len(sources))]
        commands = [[*compiler, *flags, "-c", str(source.relative_to(TOP)), "-o", output]
                    for source, output in zip(sources, objects)]
        jobs = os.environ.get("JOBS", "")
        with ThreadPoolExecutor(int(jobs) if jobs.isdigit() else os.cpu_count()) as pool:
            list(pool.map(run, commands))
        extension = Path(folder, "extension.so")
        run([*compiler, "-shared", *cflags, *words("LDFLAGS"), "-o", str(extension), *objects])
        return extension.read_bytes()


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    info = f"lfxbuf-{version()}.dist-info"
    files = {f"lfxbuf/{path.name}": path.read_bytes() for path in sorted(SOURCES.glob("lfxbuf/*"))
             if path.suffix in (".py", ".pyi", ".typed")}
    files[f"lfxbuf/_core{sysconfig.get_config_var('EXT_SUFFIX')}"] = compile_extension()
    files[f"{info}/LICENSE"] = (TOP / "LICENSES/MIT.txt").read_bytes()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: lfxbuf_build\n"
                              f"Root-Is-Purelib: false\nTag: {wheel_tag()}\n").encode()
    record = "".join(record_line(name, data) for name, data in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel_name = f"lfxbuf-{version()}-{wheel_tag()}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, data in files.items():
            # An entry made like this has a fixed date, so equal sources give an equal wheel.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel_name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    root = f"lfxbuf-{version()}"
    patterns = ["VERSION", "LICENSES/MIT.txt", "uapi/**/*.h", "userspace/include/**/*.h",
                "userspace/lib/**/*.[ch]", "userspace/python/src/*", "userspace/python/lfxbuf/*.*"]
    files = {f"tree/{path.relative_to(TOP)}": path.read_bytes()
             for pattern in patterns for path in sorted(TOP.glob(pattern))}
    for name in "pyproject.toml", "backend/lfxbuf_build.py":
        files[name] = (PACKAGE / name).read_bytes()
    files["PKG-INFO"] = metadata()

    with tarfile.open(Path(sdist_directory, f"{root}.tar.gz"), "w:gz") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(f"{root}/{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return f"{root}.tar.gz"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: lfxbuf_build.py FOLDER")
    print(Path(sys.argv[1], build_wheel(sys.argv[1])))
