"""Tools for the author of a master: ``python -m simtools.course --help``."""

import argparse
import sys
from pathlib import Path

from simtools.course import ipynb
from simtools.course.exam import rehearse_exam
from simtools.course.master import read_master, validate
from simtools.course.metadata import parse
from simtools.course.rehearsal import hints, rehearse
from simtools.course.text import from_text, to_text


def convert(options: argparse.Namespace) -> int:
    source = options.source
    target = options.target
    if (source.suffix == ".ipynb") == (target.suffix == ".ipynb"):
        raise ValueError("One of the two files must be a .ipynb notebook, and the other text.")
    if target.exists() and not options.replace:
        raise ValueError(f"{target} exists. To overwrite it, add --replace.")
    if source.suffix == ".ipynb":
        target.write_bytes(to_text(read_master(source)).encode())
    else:
        document = from_text(source, target.stem)
        validate(parse(document, name=target.stem), source)
        target.write_bytes(ipynb.to_bytes(document))
    return 0


def try_variants(options: argparse.Namespace) -> int:
    master = read_master(options.master)
    for example, is_hidden, words in hints(master) if options.messages else ():
        print(f"Question {example.answer.question}: {example.description}")
        print(f"    {'Hidden' if is_hidden else 'Visible'}: {words or '(no message)'}")
    variants = range(max(1, options.variants) if master.setup else 1)
    if master.is_exam:
        found = rehearse_exam(master, variants)
    else:
        found = (problem for variant in variants for problem in rehearse(master, variant))
    problems = 0
    for problem in found:
        print(problem, flush=True)
        problems += 1
    print(f"Variants tried: {len(variants)}. Problems: {problems}.")
    return int(problems > 0)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m simtools.course")
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("convert", help="turn text into a master, or a master into text")
    command.add_argument("source", type=Path)
    command.add_argument("target", type=Path)
    command.add_argument("--replace", action="store_true", help="overwrite the target")
    command.set_defaults(run=convert)
    command = commands.add_parser("rehearse", help="try a master's right and wrong answers")
    command.add_argument("master", type=Path)
    command.add_argument("--variants", type=int, default=10, help="how many (default: 10)")
    command.add_argument("--messages", action="store_true", help="show each wrong answer's hint")
    command.set_defaults(run=try_variants)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except (ValueError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
