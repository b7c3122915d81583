"""mmc convert: turns a MultiModeCode parameter file into a model file."""

import argparse
import sys
from pathlib import Path

import mmc
import mmc.legacy
from mmc._files import write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the command's flags."""
    parser.add_argument("file", help="a parameters_multimodecode.txt")
    parser.add_argument("-o", "--output", metavar="YAML", help="the model file (default: print it)")
    parser.add_argument("--overwrite", action="store_true", help="replace the output file")


def run(args: argparse.Namespace) -> int:
    """Converts, and names what was left out on standard error."""
    text, notices = mmc.legacy.convert(args.file)
    if args.output is None:
        print(text, end="")
    else:
        output = Path(args.output)
        if output.is_file() and output.stat().st_size > 0 and not args.overwrite:
            raise mmc.InputError(f"{output} exists; replace it by --overwrite")
        write_files({output: text})
    for notice in notices:
        print("mmc: notice:", notice, file=sys.stderr)
    return 0
