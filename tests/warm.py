"""Runs gateplan's commands in copies of one warm process, which spares each the seconds of its imports.

As a script with a socket's path it is that process. With `run` after the path it is the command, which hands over its
streams, folder and environment. Tests of signals, of crashes and of what a command imports start a real process.
"""

import marshal
import os
import socket
import sys


def command(path, arguments):
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(path)
        socket.send_fds(line, [marshal.dumps((arguments, os.path.realpath("."), dict(os.environ)))], [0, 1, 2])
        sys.exit((line.recv(1) or b"\x63")[0])


def serve(path):
    import gc
    import importlib
    import select
    import signal

    for module in (
        "api.studies",
        "cli",
        "reports.page",
        "reports.workbook",
        "reports.comparison_page",
        "service.server",
    ):
        importlib.import_module(f"gateplan.{module}")
    for module in ("pandas", "planner.rolling.schedule", "scenarios.inference.search"):
        importlib.import_module(module)
    importlib.import_module("planner.search.methods").load_kernels("hybrid", False)
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(socket.AF_UNIX) as door:
        door.bind(path)
        door.listen()
        print(flush=True)
        # It ends with whoever holds its standard input.
        while select.select([door, sys.stdin], [], [])[0] == [door]:
            with door.accept()[0] as line:
                if os.fork() == 0:
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    perform(line)


def perform(line):
    import signal
    import threading
    import traceback

    from gateplan.cli import main

    message, streams, _, _ = socket.recv_fds(line, 2**20, 3)
    arguments, folder, environment = marshal.loads(message)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", 1, closefd=False) for number in (1, 2))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    threading.Thread(target=lambda: line.recv(1) or os.kill(os.getpid(), signal.SIGTERM), daemon=True).start()
    sys.argv[1:], status = arguments, 0
    try:
        exec(arguments[1], {"__name__": "__main__"}) if arguments[:1] == ["-c"] else main()
    except SystemExit as end:
        status = end.code or 0
    except BaseException:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    os.closerange(0, 3)
    line.sendall(bytes([status]))
    os._exit(0)


_folders = []


def gateplan_command():
    """The path of a script that stands in for `gateplan`, and with `-c CODE` for Python."""
    import shlex
    import subprocess
    import tempfile
    from pathlib import Path

    if not _folders:
        folder = tempfile.TemporaryDirectory()
        path, script = f"{folder.name}/socket", Path(folder.name, "gateplan")
        process = subprocess.Popen(
            [sys.executable, "-P", __file__, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        process.stdout.readline()
        script.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-IS", __file__, path])} run "$@"\n')
        script.chmod(0o700)
        _folders.append((folder, process))
    return f"{_folders[0][0].name}/gateplan"


if __name__ == "__main__":
    command(sys.argv[1], sys.argv[3:]) if sys.argv[2:] else serve(sys.argv[1])
