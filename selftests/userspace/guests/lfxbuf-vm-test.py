#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Tests scripts/lfxbuf-vm. A boot takes seconds, so each serves many checks."""

import fcntl
import os
import pty
import random
import signal
import struct
import subprocess
import sys
import tempfile
import termios
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "harness/tap"))
import tap  # noqa: E402

VM = [str(Path("scripts/lfxbuf-vm").resolve()), "--no-build", "--timeout=600"]
HELLO = str(Path(sys.argv[1]).resolve())
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def expect(title, wanted, got):
    if wanted != got:
        tap.note(f"wanted {wanted!r:.500}\ngot    {got!r:.500}")
    tap.result(wanted == got, title)


def run(arguments, **options):
    options.setdefault("input", b"")
    return subprocess.run(VM + arguments, capture_output=True, **options)


def read(path):
    return path.read_bytes() if path.exists() else None


def test_all_passes_through(scratch):
    work = scratch / "a b,c=d'$x:\n"
    work.mkdir()
    (scratch / "outside").write_text("mine")
    arguments = ["", "a  b", "*", "$HOME", "'\"\\", "-k", "two\nlines", os.fsdecode(b"\xff")]
    environment = {"PATH": "/usr/bin:/bin", "HOME": os.environ.get("HOME", "/"), "EMPTY": ""}
    environment |= {"odd.name": "x\ny", "B": "none", "KERNEL": "none", "SHLVL": "7"}
    for name in ("LFXBUF_BUILD", "XDG_CACHE_HOME"):
        environment |= {name: os.environ[name]} if name in os.environ else {}
    data = random.Random(1).randbytes(3 << 20)
    script = """
        cat /proc/$$/environ >environment
        printf '%s\\0' "$@" >arguments
        pwd -P >directory
        id -u >user
        lfxbuf create c && lfxbuf ls --names >channels
        "$0" >hello
        cat ../outside >copy
        for path in ../outside ../new /usr/new; do
            (echo x >$path) 2>/dev/null && echo $path
        done >written
        echo x >/tmp/lfxbuf-vm-test && cat /tmp/lfxbuf-vm-test >temporary
        sleep 1000 &
        cat
        echo problem >&2
        exit 42
    """
    done = run(["sh", "-c", script, HELLO, *arguments], cwd=work, env=environment, input=data)

    expect("the exit status", 42, done.returncode)
    expect("binary input comes back as output, and ends", True, done.stdout == data)
    expect("standard error is apart, and has nothing else", b"problem\n", done.stderr)
    wanted = b"".join(os.fsencode(argument) + b"\0" for argument in arguments)
    expect("arguments", wanted, read(work / "arguments"))
    environment["PATH"] = "/dev/guest/bin:" + environment["PATH"]
    environment["LD_LIBRARY_PATH"] = "/dev/guest/lib"
    wanted = sorted(f"{name}={value}".encode() for name, value in environment.items())
    expect("environment", wanted, sorted((read(work / "environment") or b"").split(b"\0")[:-1]))
    expect("an odd working directory", bytes(work) + b"\n", read(work / "directory"))
    expect("the user", b"%d\n" % os.geteuid(), read(work / "user"))
    expect("lfxbuf is on the PATH", b"c\n", read(work / "channels"))
    expect("a program finds liblfxbuf.so.2", b"hello\n", read(work / "hello"))
    expect("other files can be read", b"mine", read(work / "copy"))
    expect("but not written", b"", read(work / "written"))
    expect("/tmp takes new files", b"x\n", read(work / "temporary"))
    expect("which the host does not get", False, Path("/tmp/lfxbuf-vm-test").exists())


def test_pipes_and_signals(scratch):
    script = """
        trap 'echo caught >&2; trap - TERM; kill -TERM $$' TERM
        read -r line
        yes "$line"
        echo "yes ended with $?" >&2
        sleep 1000 & wait
    """
    with subprocess.Popen(VM + ["sh", "-c", script], cwd=scratch, **PIPES) as vm:
        vm.stdin.write(b"early\n")
        vm.stdin.flush()
        expect("input and output flow while it runs", b"early\n", vm.stdout.readline())
        vm.stdout.close()
        expect("a closed output gives SIGPIPE", b"yes ended with 141\n", vm.stderr.readline())
        vm.terminate()
        expect("a signal reaches the command", b"caught\n", vm.stderr.read())
        expect("death by a signal is passed on", -signal.SIGTERM, vm.wait())


def read_until(terminal, text):
    seen = b""
    try:
        while text not in seen:
            seen += os.read(terminal, 4096)
    except OSError:
        print(f"# the terminal showed {seen!r}")
    return text in seen


def test_shell_on_terminal(scratch):
    pid, terminal = pty.fork()
    if not pid:
        fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 31, 97, 0, 0))
        os.chdir(scratch)
        os.execve(VM[0], VM, os.environ | {"SHELL": "/bin/sh", "PS1": "ready> "})
    expect("without a command there is a shell", True, read_until(terminal, b"ready> "))
    os.write(terminal, b"sh -c 'stty size; exec sleep 1000'\n")
    expect("its terminal has the right size", True, read_until(terminal, b"31 97"))
    os.write(terminal, b"\x03")
    expect("Ctrl-C ends its job, not the guest", True, read_until(terminal, b"ready> "))
    os.write(terminal, b"exit 7\n")
    expect("its exit status", 7, os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    expect("the terminal is restored", True, bool(termios.tcgetattr(terminal)[3] & termios.ECHO))


def test_as_emulator_of_ctest(scratch):
    """The test is the host's Python, which has the host's compiler build a program."""
    (scratch / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.16)
        project(user C)
        enable_testing()
        add_executable(start start.c)
        add_test(NAME guest COMMAND start /usr/bin/python3 -S ../inside.py)
    """)
    (scratch / "start.c").write_text("""
        #include <unistd.h>
        int main(int argc, char **argv) { return execv(argv[1], argv + 1); }
    """)
    (scratch / "inside.py").write_text(
        "import os\n"
        "os.write(os.open('/dev/lfxbuf', os.O_WRONLY), b'from Python')\n"
        "os.system('cc ../start.c -o built && ./built /bin/cat /dev/lfxbuf >said')\n"
    )
    emulator = "-DCMAKE_CROSSCOMPILING_EMULATOR=" + ";".join(VM)
    for command in (["cmake", "-B", "b", emulator], ["cmake", "--build", "b"]):
        subprocess.run(command, cwd=scratch, stdout=subprocess.DEVNULL, check=True)
    done = subprocess.run(["ctest", "--output-on-failure"], cwd=scratch / "b", capture_output=True)
    expect("CTest runs a test in the guest", b"", done.stdout if done.returncode else b"")
    expect("with the host's Python and compiler", b"from Python", read(scratch / "b/said"))


def test_mistakes(scratch):
    for arguments in (["--frob"], ["-k", "4.4"], ["-m", "1,x"], ["-t", "soon"], ["-m"]):
        done = run(arguments, cwd=scratch)
        outcome = (done.returncode, done.stderr.count(b"\n"), done.stderr[:11])
        expect(f"{' '.join(arguments)} is refused", (125, 1, b"lfxbuf-vm: "), outcome)
    done = run(["no such command"], cwd=scratch)
    said = b"lfxbuf-vm: no such command: No such file or directory\n"
    expect("a command that is not found", (127, said), (done.returncode, done.stderr))


def test_stalled_guest(_):
    # This kernel finds no first process, and waits for a disk that never comes.
    done = subprocess.run(
        ["userspace/vm/run", "-a", "rdinit=/none root=/dev/vda rootwait", "true"],
        env=os.environ | {"LFXBUF_BOOT_TIMEOUT": "2"},
        capture_output=True,
    )
    said = b"stalled before the module was loaded (kernel 6.1; its console is in "
    expect("a guest that stalls is reported as that", (125, True),
           (done.returncode, said in done.stderr))
    expect("after one more boot", 1, done.stderr.count(b"booting it once more"))
    log = Path(os.fsdecode(done.stderr.partition(said)[2].rstrip(b")\n")))
    expect("and its console is kept", True, log.is_file())
    if log.is_file():
        log.unlink()


def main():
    for test in (test_all_passes_through, test_pipes_and_signals, test_shell_on_terminal,
                 test_as_emulator_of_ctest, test_mistakes, test_stalled_guest):
        with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
            test(Path(scratch))
    sys.exit(tap.finish())


if __name__ == "__main__":
    main()
