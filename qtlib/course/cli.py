"""The qtlib command."""

import argparse
import sys
from collections.abc import Sequence

from qtlib.course import lab
from qtlib.course.files import course_folder


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="qtlib", description="A course in queueing theory.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser(
        "lab",
        help="open the first lecture in JupyterLab",
        description="Open the first lecture in JupyterLab. Other options, such as --port=9000 "
        "or --no-browser, are passed on to it.",
        allow_abbrev=False,
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    _, others = _parser().parse_known_args(arguments)
    try:
        lab.start(course_folder(), others)
    except (OSError, ValueError) as error:
        print(f"qtlib: {error}", file=sys.stderr)
        return 1
    return 0
