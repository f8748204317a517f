"""Build the assignments from their masters, or grade a folder of submissions."""

import argparse
import math
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from tools.assignment_grading import GradingError, Limits, grade_folder

ROOT = Path(__file__).resolve().parents[1]
WARNING = "This runs the students' code with your account's rights. It is not a sandbox."


def seed(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a seed; give a whole number such as 7")
    return int(text)


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a limit; give a number above zero")
    return float(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.assignments", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    build = commands.add_parser("build", help="make the student copies and the autograders")
    build.add_argument("names", nargs="*", help="such as 01 or 03; default: all")
    build.add_argument("--seed", type=seed, help="default: that of the present student copy")
    build.add_argument(
        "--students", type=Path, default=ROOT / "notebooks/assignments", help="where copies go"
    )

    grade = commands.add_parser("grade", help="grade a folder into a CSV", description=WARNING)
    grade.add_argument("name", help="the assignment, such as 01")
    grade.add_argument("folder", type=Path, help="the submissions; subfolders are searched too")
    grade.add_argument("--csv", type=Path, help="default: grades_NAME.csv, beside the folder")
    for option, default, meaning in [
        ("--step-seconds", Limits.step_seconds, "for one cell, or the tests of one question"),
        ("--total-seconds", Limits.total_seconds, "for one submission"),
        ("--memory-gb", Limits.memory_gb, "for one submission"),
    ]:
        grade.add_argument(
            option, type=positive, default=default, help=f"{meaning} (default: %(default)s)"
        )

    for command in (build, grade):
        command.add_argument(
            "--autograders", type=Path, default=ROOT / "build/assignments", help="their folder"
        )
    return parser


def run_build(args: argparse.Namespace) -> None:
    # Imported here: otter is slow to load, and may be missing.
    try:
        from tools.assignment_build import BuildError, build_all
    except ModuleNotFoundError as error:
        sys.exit(f"{error.name} is not installed. Run: make assignments")
    try:
        build_all(args.names, args.seed, args.students, args.autograders)
    except BuildError as error:
        sys.exit(str(error))


def run_grade(args: argparse.Namespace) -> None:
    # Unwind on SIGTERM as on Ctrl-C, so that the running submission is stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    limits = Limits(args.step_seconds, args.total_seconds, args.memory_gb)
    print(WARNING, flush=True)
    try:
        table = grade_folder(args.name, args.folder, args.csv, args.autograders, limits)
    except GradingError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Stopped. The CSV holds the submissions that were finished.")
    print(f"Wrote {table}")


def main(argv: Sequence[str] | None = None) -> None:
    args = make_parser().parse_args(argv)
    {"build": run_build, "grade": run_grade}[args.command](args)


if __name__ == "__main__":
    main()
