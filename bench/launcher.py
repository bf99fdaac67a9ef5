"""Runs one command under limits, and prints what it used as JSON.

    python -I -S launcher.py SECONDS GRACE MEGABYTES COMMAND...

After SECONDS it gets SIGTERM, and after GRACE more, SIGKILL.
The command writes to the files `stdout` and `stderr`. This is a process of its own for two reasons.
Linux counts a parent's memory in its child's peak, so the parent must be small. And the end of
standard input tells it that the harness has gone, however that died, so no solver is left running.
"""

import contextlib
import json
import os
import resource
import select
import signal
import sys
import threading
import time

CANNOT_RUN = 127
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def _become(command: list[str], megabytes: int) -> None:
    try:
        os.setpgid(0, 0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor, name in ((1, "stdout"), (2, "stderr")):
            os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), descriptor)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6,) * 2)
        os.execvp(command[0], command)
    except (OSError, ValueError) as error:
        print(f"{command[0]}: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(CANNOT_RUN)


def _signal_group(leader: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


def _watch(leader: int, seconds: float, grace: float) -> None:
    abandoned, _, _ = select.select([sys.stdin], [], [], seconds)
    if not abandoned:
        _signal_group(leader, signal.SIGTERM)
        time.sleep(grace)
    _signal_group(leader, signal.SIGKILL)


def main(limit: float, grace: float, megabytes: int, command: list[str]) -> None:
    start = time.monotonic()
    if not (child := os.fork()):
        _become(command, megabytes)
    with contextlib.suppress(OSError):
        os.setpgid(child, child)  # on both sides, so the group exists whichever runs first
    threading.Thread(target=_watch, args=(child, limit, grace), daemon=True).start()
    _, status, usage = os.wait4(child, 0)
    seconds = time.monotonic() - start
    _signal_group(child, signal.SIGKILL)
    used = {
        "exit_code": os.waitstatus_to_exitcode(status),
        "timed_out": seconds >= limit,
        "seconds": seconds,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss * MAXRSS_BYTES / 1e6,
    }
    print(json.dumps(used))


if __name__ == "__main__":
    main(float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:])
