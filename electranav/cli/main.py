"""The `electranav` process: whatever happens, it ends in an exit code and no traceback."""

import io
import os
import sys

from sim_env.base.errors import InputError

EXIT_FAULT, EXIT_BAD_INPUT, EXIT_INTERRUPTED = 1, 2, 130


def _fail(message: str, code: int) -> None:
    print(f"electranav: {message}", file=sys.stderr)
    sys.exit(code)


def main() -> None:
    """Set ELECTRANAV_TRACEBACK to see where an unexpected fault came from."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Piped output may become a scenario file, and TOML is UTF-8 in any locale.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    # Our matrices are small, so more threads would only spin and slow the one that works.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Imported here, so that Ctrl-C is quiet while the libraries load.
        from electranav.cli.commands import app

        app(prog_name="electranav")
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except InputError as error:
        _fail(str(error), EXIT_BAD_INPUT)
    except Exception as error:
        if os.environ.get("ELECTRANAV_TRACEBACK"):
            raise
        _fail(f"unexpected {type(error).__name__}: {error}", EXIT_FAULT)
