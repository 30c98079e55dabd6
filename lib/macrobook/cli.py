"""The ``macrobook`` command. Heavy imports wait for the subcommand, so that help is immediate."""

import argparse
import gc
import io
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from macrobook import _paths
from macrobook._errors import DataError
from macrobook.publishing._failures import BuildError, UsageError

if TYPE_CHECKING:
    from macrobook.publishing._check import Options

_TIMEOUT_SECONDS = 900
_EXIT_STATUS = "Exit status: 0 done, 1 a check failed, 2 bad usage or input, 130 interrupted."


def _main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a letter of a path
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(_shield_values(sys.argv[1:] if arguments is None else arguments))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that kernels are stopped too
    gc.set_threshold(100_000)  # imports and pages make many lasting objects
    try:
        options.command(options)
    except (BuildError, UsageError, DataError, OSError) as error:
        sys.stdout.flush()
        print(f"macrobook: {error}", file=sys.stderr)
        return 1 if isinstance(error, BuildError) else 2
    except KeyboardInterrupt:
        print("macrobook: interrupted; the last good build is untouched", file=sys.stderr)
        return 130
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        print(
            f"macrobook: unexpected {error!r} at {place.filename}:{place.lineno}", file=sys.stderr
        )
        return 1
    return 0


def _shield_values(arguments: Sequence[str]) -> list[str]:
    """Put a space before each parameter's value, or argparse takes -1e-3 for an option."""
    values = {n + 2 for n, word in enumerate(arguments) if word in ("-p", "--parameter")}
    return [f" {word}" if n in values else word for n, word in enumerate(arguments)]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="macrobook", description="Build and check the book.", epilog=_EXIT_STATUS
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    build = command("build", "execute what has changed, check the claims and render the book")
    _add_book_options(build)
    _add_report_options(build)
    build.add_argument("--force", action="store_true", help="execute unchanged notebooks too")
    build.add_argument("--student", action="store_true", help="leave out the solutions")
    medium = build.add_mutually_exclusive_group()
    medium.add_argument("--pdf", action="store_true", help="make the print edition; needs TeX")
    medium.add_argument(
        "--offer", type=Path, action="append", default=[], metavar="FILE",
        help="put a file among the site's downloads; may be repeated",
    )  # fmt: skip
    build.set_defaults(command=_build)

    check = command("check", "execute every notebook and check the claims, without rendering")
    _add_book_options(check)
    _add_report_options(check)
    check.set_defaults(command=_check, force=True)

    run = command("run", "execute one notebook with other parameters; claims are not enforced")
    run.add_argument("notebook", metavar="KEY/NOTEBOOK", help="such as pessoa/static")
    run.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set one of the notebook's parameters",
    )  # fmt: skip
    _add_shared_options(run)
    run.set_defaults(command=_run)

    export = command("export", "write notebooks that stand alone in JupyterLab, or slides")
    _add_book_options(export)
    export.add_argument(
        "--slides", action="store_true", help="write slides instead; KEY may be a deck"
    )
    export.add_argument("--student", action="store_true", help="leave out the solutions")
    export.add_argument("--overwrite", action="store_true", help="replace edited files too")
    export.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER",
        help="where they go (default: notebooks, or slides)",
    )  # fmt: skip
    export.set_defaults(command=_export, force=False, junit_xml=None, summary=None)

    new = command("new", "copy the book's sources; commands run inside the copy build it")
    new.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder")
    new.set_defaults(command=_new)

    accept = command("accept", "store a chapter's computed values in its claims and findings")
    _add_book_options(accept, keys=1)
    accept.set_defaults(command=_accept, force=False, junit_xml=None, summary=None)

    data = command("data", "list the data, or download optional sets")
    actions = data.add_subparsers(required=True, metavar="ACTION")
    actions.add_parser("list", help="show what is present").set_defaults(command=_list)
    fetch = actions.add_parser("fetch", help="download optional sets into MACROBOOK_DATA")
    fetch.add_argument("names", nargs="*", metavar="NAME", help="as `macrobook data list` has it")
    fetch.add_argument("--all", action="store_true", help="every set, for the complete edition")
    fetch.set_defaults(command=_fetch)
    return parser


def _add_book_options(parser: argparse.ArgumentParser, keys: int | str = "*") -> None:
    meaning = "the chapter" if keys == 1 else "chapters, or book for the rest (default: all)"
    parser.add_argument("keys", nargs=keys, metavar="KEY", help=meaning)
    parser.add_argument(
        "-j", "--jobs", type=_positive, default=_cores(), metavar="N",
        help="notebooks to run at a time (default: %(default)s)",
    )  # fmt: skip
    _add_shared_options(parser)


def _add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--junit-xml", type=Path, metavar="FILE",
        help="write a test case for each notebook, claim and finding, even if the check fails",
    )  # fmt: skip
    parser.add_argument(
        "--summary", type=Path, metavar="FILE", help="write what changed, in Markdown, likewise"
    )


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=_positive, default=_TIMEOUT_SECONDS, metavar="SECONDS",
        help="stop a notebook that runs longer than this (default: %(default)s)",
    )  # fmt: skip
    parser.add_argument(
        "--build-dir", type=Path, default=_home() / "_build", metavar="FOLDER",
        help="where results go (default: %(default)s)",
    )  # fmt: skip


def _home() -> Path:
    """Results go to the top of the copy that we are in, or else here."""
    return Path(os.path.relpath(_paths.enclosing_copy() or "."))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number above zero, not {text!r}")
    return int(text)


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def _book_options(options: argparse.Namespace) -> "Options":
    from macrobook.publishing._check import Options

    folder = options.build_dir.resolve()
    reports = options.junit_xml, options.summary
    return Options(folder, options.keys, options.jobs, options.timeout, options.force, *reports)


def _build(options: argparse.Namespace) -> None:
    from macrobook.publishing._build import build

    build(_book_options(options), student=options.student, pdf=options.pdf, offer=options.offer)


def _check(options: argparse.Namespace) -> None:
    from macrobook.publishing._build import check

    check(_book_options(options))


def _run(options: argparse.Namespace) -> None:
    from macrobook.publishing._run import run

    pairs = [(name, shielded[1:]) for name, shielded in options.parameter]
    run(options.notebook, pairs, options.build_dir.resolve(), options.timeout)


def _export(options: argparse.Namespace) -> None:
    if options.slides:
        from macrobook.slides._export import export
    else:
        from macrobook.publishing._export import export

    output = (options.output or _home() / ("slides" if options.slides else "notebooks")).resolve()
    export(_book_options(options), output, student=options.student, overwrite=options.overwrite)


def _new(options: argparse.Namespace) -> None:
    from macrobook.publishing._copy import new

    new(options.folder.resolve())


def _accept(options: argparse.Namespace) -> None:
    from macrobook.publishing._build import accept

    accept(_book_options(options))


def _list(options: argparse.Namespace) -> None:
    from macrobook.publishing._inventory import print_inventory

    print_inventory()


def _fetch(options: argparse.Namespace) -> None:
    from macrobook.data._download import fetch
    from macrobook.data._optional import OPTIONAL

    if not options.names and not options.all:
        raise UsageError(f"say what to fetch: --all, or any of {', '.join(OPTIONAL)}")
    fetch([*options.names, *(OPTIONAL if options.all else ())])
