"""Runs a built program under SIMH: python3 run.py PROGRAM.

Standard input is the paper tape, the punch is standard output, and the console is standard error.
"""

import ctypes
import os
import re
import signal
import struct
import subprocess
import sys
import tempfile
import threading
from typing import IO

MEMORY_BYTES = 0o160000
# SIMH buffers its own words, so the console's text may come before its greeting or after.
GREETING = re.compile(rb"\nPDP-11 simulator .*?STARTED\n", re.S)
HALTED = re.compile(rb"(.*)\nHALT instruction, PC: [^\n]*\nR0:\s*([0-7]+)\n", re.S)

failures: list[str] = []


def load_tape(image: bytes) -> bytes:
    """The blocks that the absolute loader takes: the image at address 0, and the end."""
    blocks = [struct.pack("<3H", 1, 6 + len(data), 0) + data for data in (image, b"")]
    return b"".join(block + bytes([-sum(block) % 256]) for block in blocks)


def nameless_file(contents: bytes) -> IO[bytes]:
    file = tempfile.TemporaryFile()
    file.write(contents)
    file.flush()
    file.seek(0)
    return file


def copy(source: int, sink: int) -> None:
    while data := os.read(source, 65536):
        while data:
            data = data[os.write(sink, data) :]


def feed(reader: int) -> None:
    """This has a thread of its own, since a program may stop without reading its input."""
    try:
        copy(0, reader)
    except BrokenPipeError:
        pass
    except OSError as error:
        failures.append(f"cannot read the input: {error.strerror}")
    os.close(reader)


def die_with_parent() -> None:
    """A runner that is killed has no chance to stop the simulator itself."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)


def simulate(image: bytes, console: IO[bytes]) -> None:
    (reader, to_reader), (from_punch, punch) = os.pipe(), os.pipe()
    tape = nameless_file(load_tape(image))
    script = nameless_file(
        "set tto 8b\ndeposit ptr time 1\ndeposit ptp time 1\ndeposit tto time 1\n"
        f"load /dev/fd/{tape.fileno()}\n"
        f"attach -r ptr /dev/fd/{reader}\nattach ptp /dev/fd/{punch}\n"
        "echo STARTED\ngo 0\nexamine r0\nquit\n".encode()
    )
    machine = subprocess.Popen(
        ["pdp11", f"/dev/fd/{script.fileno()}"],
        stdin=subprocess.DEVNULL,
        stdout=console,
        pass_fds=[script.fileno(), tape.fileno(), reader, punch],
        preexec_fn=die_with_parent,
    )
    try:
        os.close(reader)
        os.close(punch)
        threading.Thread(target=feed, args=[to_reader], daemon=True).start()
        copy(from_punch, 1)
        machine.wait()
    finally:
        machine.kill()


def main() -> int:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with open(sys.argv[1], "rb") as program:
        image = program.read(MEMORY_BYTES + 1)
    if len(image) > MEMORY_BYTES or not image.startswith(struct.pack("<H", 0o167)):
        sys.exit(f"error: {sys.argv[1]} is not a program for the PDP-11")
    console = nameless_file(b"")
    try:
        simulate(image, console)
    except BrokenPipeError:
        return 0
    except OSError as error:
        sys.exit(f"error: cannot use {error.filename or 'the output'}: {error.strerror}")
    console.seek(0)
    printed = GREETING.sub(b"", console.read(), count=1)
    halted = HALTED.match(printed)
    if not halted or int(halted[2], 8) > 255:
        sys.exit(f"error: the machine stopped: {printed.decode(errors='replace').strip()}")
    sys.stderr.buffer.write(halted[1])
    if failures:
        sys.exit(f"error: {failures[0]}")
    return int(halted[2], 8)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
