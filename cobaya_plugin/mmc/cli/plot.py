"""`mmc plot`: figures of a model or of an ensemble."""

import argparse

from matplotlib.figure import Figure

from mmc import plot
from mmc.cli._files import check_targets
from mmc.cli._options import add_model_options, add_range_options, k_range, load_model, refuse
from mmc.plot._style import check_format

_MODEL_FLAGS = {"set", "tolerance", "threads", "points"}
# The flags that each kind of figure uses.
_KINDS = {
    "spectra": _MODEL_FLAGS | {"k_range", "names"},
    "trajectory": _MODEL_FLAGS,
    "mode": _MODEL_FLAGS | {"mode_k"},
    "ns-r": set(),
    "histograms": {"names"},
}


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a model file, or a .csv file from `mmc sample`")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .pdf or .svg file"
    )
    parser.add_argument(
        "--kind", choices=_KINDS, help="default: spectra for a model, ns-r for an ensemble"
    )
    parser.add_argument(
        "--names", type=_names, metavar="A,B", help="the spectra, or the columns of the histograms"
    )
    add_model_options(parser)
    add_range_options(parser)


def _ensemble_figure(kind: str, args: argparse.Namespace) -> Figure:
    from mmc import ensemble

    columns = ensemble.read(args.file)
    if kind == "ns-r":
        return plot.ns_r(columns)
    return plot.histograms(columns, args.names or ensemble.describe(args.file)["results"])


def _model_figure(kind: str, args: argparse.Namespace) -> Figure:
    model = load_model(args.file, args)
    if kind == "trajectory":
        return plot.trajectory(model, args.points)
    if kind == "mode":
        return plot.mode_history(model, args.mode_k, args.points)
    return plot.spectra(model, k_range(args), args.names, args.points)


def run(args: argparse.Namespace) -> int:
    kind = args.kind or ("ns-r" if args.file.lower().endswith(".csv") else "spectra")
    unused = set().union(*_KINDS.values()) - _KINDS[kind]
    refuse(args, sorted(unused), f"does not apply to --kind {kind}")
    check_format(args.output)
    check_targets(args.file, [args.output])
    draw = _ensemble_figure if kind in ("ns-r", "histograms") else _model_figure
    plot.save(draw(kind, args), args.output)
    return 0
