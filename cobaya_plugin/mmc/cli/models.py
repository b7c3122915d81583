"""`mmc models`: the built-in potentials."""

import argparse

import mmc


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def run(args: argparse.Namespace) -> int:
    if args.json:
        import json

        print(json.dumps([builtin._asdict() for builtin in mmc.builtins()]))
        return 0
    entries = (
        f"{builtin.name}: {builtin.description}\n"
        f"    V = {builtin.formula}\n"
        f"    parameters: {', '.join(builtin.parameters)}"
        for builtin in mmc.builtins()
    )
    print("\n\n".join(entries))
    return 0
