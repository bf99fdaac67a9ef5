"""Picks the command, and is the one place where a fault becomes a message and an exit status."""

import errno
import os
import resource
import signal
import sys

from maplesdcl import __version__
from maplesdcl.cli import terminal
from maplesdcl.errors import ClusterError, InputError

SOLVE = "solve"
COMMANDS = (SOLVE, "check", "preprocess", "generate", "mus", "compile")
HELP = ("-h", "--help")


def _dispatch(words: list[str]) -> int:
    """Without a command, `solve` is meant, for tools call a solver as `PROGRAM [flags] FILE [PROOF]`."""
    if "--version" in words[: words.index("--") if "--" in words else None]:
        print(__version__)
        return 0
    if not words and sys.stdin and sys.stdin.isatty():
        words = ["--help"]
    if words and words[0] != SOLVE and words[0] in (*COMMANDS, *HELP):
        from maplesdcl.cli.commands import run_command

        return run_command(words)
    from maplesdcl.cli.solve import parse, solve

    arguments = parse(words[1:] if words[:1] == [SOLVE] else words)
    if arguments and words[:1] != [SOLVE]:
        _refuse_mistyped_command(arguments.formula)
    return solve(arguments) if arguments else 0


def _refuse_mistyped_command(word: str) -> None:
    if word.replace("-", "").isalpha() and not os.path.exists(word):
        import difflib

        if word in COMMANDS:
            raise terminal.Failure(f"the command goes first: maplesdcl {word} ...")
        close = difflib.get_close_matches(word.lower(), COMMANDS, 1)
        advice = f"did you mean {close[0]!r}?" if close else f"the commands are {', '.join(COMMANDS)}"
        raise terminal.Failure(f"no such command or file: {word!r}; {advice}")


def _status() -> int:
    try:
        return _dispatch(sys.argv[1:])
    except (InputError, ClusterError, terminal.Failure) as error:
        terminal.error(str(error))
    except KeyboardInterrupt:
        return terminal.EXIT_SIGNAL + signal.SIGINT
    except _Stopped as stop:
        return terminal.EXIT_SIGNAL + int(stop.args[0])
    except Exception as error:
        if cause := _lack_of_memory(error):
            terminal.error(cause)
        elif isinstance(error, OSError):
            terminal.error(f"{error.filename or '<stdout>'}: {error.strerror or error}")
        else:
            raise
    return terminal.EXIT_ERROR


def _lack_of_memory(error: Exception) -> str | None:
    """Under `ulimit -v`, memory also runs out as a library that cannot load or a thread that cannot start."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    limit = min((size for size in limits if size != resource.RLIM_INFINITY), default=None)
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        detail = f": {error}" if type(error) is MemoryError and error.args else ""
    elif limit is not None and _may_hide_lack_of_memory(error):
        detail = ", it seems: " + str(error).strip().rpartition("\n")[2]
    else:
        return None
    return f"out of memory{'' if limit is None else f' under the limit of {limit >> 20} MiB'}{detail}"


def _may_hide_lack_of_memory(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno is None
    return isinstance(error, ImportError | SystemError) or "start new thread" in str(error)


def run() -> None:
    """Run a command and leave at once: tearing down a large solver takes longer than a limit allows."""
    for number in terminal.stop_signals():
        if number != signal.SIGINT:
            signal.signal(number, _terminate)
    status = _status()
    if jit := sys.modules.get("maplesdcl.jit"):
        jit.stop_compiling()
    try:
        sys.stdout.flush()
    except OSError as error:
        if status != terminal.EXIT_ERROR:
            terminal.error(f"<stdout>: {error.strerror}")
        status = terminal.EXIT_ERROR
    os._exit(status)


class _Stopped(BaseException):
    """By the signal that is its argument."""


def _terminate(number: int, _: object) -> None:
    raise _Stopped(number)
