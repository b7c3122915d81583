"""The flags that several subcommands share."""

import argparse
import math
from collections.abc import Iterable

import mmc

_MAX_POINTS = 10**6


def number(text: str) -> float:
    """As in a model file, an exponent may be Fortran's and a minus sign may come from a PDF."""
    return float(text.lower().replace("d", "e").replace("−", "-"))


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), number(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, not {text!r}") from None


def name_list(text: str) -> list[str]:
    """Names that are joined by commas."""
    if not (names := [name for word in text.split(",") if (name := word.strip())]):
        raise argparse.ArgumentTypeError("expected names joined by commas")
    return names


def positive_number(text: str) -> float:
    """A wavenumber or a frequency."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def _points(text: str) -> int:
    if not (text.isdecimal() and 2 <= int(text) <= _MAX_POINTS):
        raise argparse.ArgumentTypeError(f"expected from 2 to {_MAX_POINTS}, not {text!r}")
    return int(text)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Adds --set, --tolerance and --threads."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="override one number of the model; may be repeated",
    )
    parser.add_argument(
        "--tolerance", type=float, metavar="X", help="the relative error allowed in P_R and P_h"
    )
    parser.add_argument("--threads", type=int, metavar="T", help="threads to solve with")


def load_model(path: str, args: argparse.Namespace, text: str | None = None) -> mmc.Model:
    """Reads a model file, or the text that stands for it, and applies those flags."""
    threads = 1 if args.threads is None else args.threads
    read = mmc.Model if text is None else mmc.Model.from_yaml
    model = read(text or path, tolerance=args.tolerance, threads=threads)
    for name, value in args.set:
        model.set(**{name: value})
    return model


def add_range_options(parser: argparse.ArgumentParser) -> None:
    """Adds --k-range, --hertz-range, --points and --mode-k."""
    ranges = parser.add_mutually_exclusive_group()
    ranges.add_argument(
        "--k-range",
        nargs=2,
        type=positive_number,
        metavar=("MIN", "MAX"),
        help="use k from MIN to MAX (1/Mpc), uniform in ln k",
    )
    ranges.add_argument(
        "--hertz-range",
        nargs=2,
        type=positive_number,
        metavar=("MIN", "MAX"),
        help="the same, as frequencies today (Hz)",
    )
    parser.add_argument(
        "--points", type=_points, metavar="N", help="points in that range, and in a history"
    )
    parser.add_argument(
        "--mode-k",
        type=positive_number,
        metavar="K",
        help="the mode to follow (default: the pivot)",
    )


def k_range(args: argparse.Namespace) -> tuple[float, float] | None:
    """The ends (1/Mpc) given by --k-range or --hertz-range, if any."""
    if (ends := args.k_range or args.hertz_range) is None:
        return None
    low, high = ends
    if low >= high:
        raise mmc.InputError(f"a range needs MIN < MAX, not {low:g} {high:g}")
    return (low, high) if args.k_range else (mmc.k_of_frequency(low), mmc.k_of_frequency(high))


def refuse(args: argparse.Namespace, flags: Iterable[str], why: str) -> None:
    """Raises if any of these flags was given, so that none is silently ignored."""
    for flag in flags:
        value = getattr(args, flag)
        if value is not None and value is not False and value != []:
            raise mmc.InputError(f"--{flag.replace('_', '-')} {why}")
