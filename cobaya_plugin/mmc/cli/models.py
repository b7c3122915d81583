"""`mmc models`: the built-in potentials."""

import argparse

import mmc


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="print a model file that runs with this potential")
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def _find(name: str) -> mmc.Builtin:
    builtins = {builtin.name: builtin for builtin in mmc.builtins()}
    if (found := builtins.get(name.lower().replace("-", "_"))) is None:
        raise mmc.InputError(f"no potential is called {name!r}; choose from {', '.join(builtins)}")
    return found


def run(args: argparse.Namespace) -> int:
    builtins = mmc.builtins() if args.name is None else [_find(args.name)]
    if args.json:
        import json

        print(json.dumps([builtin._asdict() for builtin in builtins]))
    elif args.name is not None:
        print(builtins[0].example.rstrip("\n"))
    else:
        for builtin in builtins:
            print(f"{builtin.name}: {builtin.description}")
            print(f"    V = {builtin.formula}\n    parameters: {', '.join(builtin.parameters)}\n")
        print("`mmc models NAME > model.yaml` writes a model file to start from.")
    return 0
