"""`maplesdcl compile`: fill the cache, so that no later run has to wait for the compiler."""

from maplesdcl.cli import files, terminal


def compile_all(quiet: files.Quiet = False) -> int:
    """Compile all kernels now. For an image that runs on other processors, set NUMBA_CPU_NAME=generic."""
    import compileall

    import maplesdcl
    from maplesdcl.jit import cache, compile_package

    if not cache.is_writable():
        raise terminal.Failure(f"cannot write to {cache.folder()}; set NUMBA_CACHE_DIR")
    terminal.prepare(quiet=True)
    compileall.compile_dir(maplesdcl.__path__[0], quiet=2)  # images often set PYTHONDONTWRITEBYTECODE
    built = compile_package(maplesdcl)
    if not quiet:
        terminal.say(f"c compiled {built} units of machine code; all are in {cache.folder()}")
    return 0
