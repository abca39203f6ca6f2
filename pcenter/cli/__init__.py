"""The `pcenter` command: arguments go in, and text, JSON and files come out.

Read `commands.py` first. Heavy libraries load only once the arguments are known, so --help is instant.
"""

import gc
import io
import os
import sys
from collections.abc import Sequence

from pcenter.base.errors import CheckError, DownloadError, PcenterError
from pcenter.cli.arguments import parse


def run() -> int:
    """The program itself. A command is over in seconds, so collecting garbage would only slow it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Starting its threads takes longer than they save.
    if sys.argv[1:2] and sys.argv[1] in ("solve", "show", "check"):
        gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows console may lack a street name's letters.
            stream.reconfigure(errors="replace")
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        if args.command == "app":
            from pcenter.ui.launch import launch

            launch(args.host, args.port, open_browser=not args.no_browser)
        else:
            from pcenter.cli import commands

            {"solve": commands.solve, "show": commands.show, "check": commands.check}[args.command](args)
    except PcenterError as error:
        from pcenter.base.safe_text import printable

        print(f"pcenter: {printable(str(error))}", file=sys.stderr)
        return 1 if isinstance(error, DownloadError | CheckError) else 2
    except MemoryError:
        print("pcenter: Out of memory. Use a smaller area, or close other programs.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stdout = None  # Nothing more can be flushed at exit.
        return 141
    return 0
