"""`mmc plot`: figures of a model, of an ensemble, or of the files that `mmc run` writes."""

import argparse
import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import mmc
from mmc import _progress, legacy, plot
from mmc._files import encoding_of
from mmc._types import Array, Columns
from mmc.cli._files import check_targets
from mmc.cli._messages import complain, tell_notices
from mmc.cli._options import (
    add_model_options,
    add_range_options,
    k_range,
    load_model,
    name_list,
    number,
    refuse,
)
from mmc.plot._saved import FIRST_COLUMNS, read_results, saved
from mmc.plot._style import check_format, wide

_TRACK_POINTS = 21
_MODEL_FLAGS = {"set", "tolerance", "threads", "points", "seed"}
_RANGE_FLAGS = {"k_range", "hertz_range"}
_FLAGS = _MODEL_FLAGS | _RANGE_FLAGS | {"names", "mode_k", "vary"}
_RESULTS_START = re.compile(rf'\{{\s*"observables"|"?({"|".join(FIRST_COLUMNS)})"?,|\d\S* +\d')


class _Kind(NamedTuple):
    """A figure of a model, and the flags that it uses besides those of every model."""

    draw: Callable[[mmc.Model, argparse.Namespace], Figure]
    flags: set[str]


def _varied(args: argparse.Namespace) -> dict[str, Array]:
    """Many values of the first --vary, and the two ends of the second."""
    default = [["N_pivot", "50", "60"]] if args.points else []
    values: dict[str, Array] = {}
    for name, *words in args.vary or default:
        try:
            ends = np.array([number(word) for word in words])
        except ValueError:
            raise mmc.InputError(
                f"--vary needs NAME MIN MAX, not {name} {' '.join(words)}"
            ) from None
        if name in values:
            raise mmc.InputError(f"--vary names {name} twice; remove one")
        spaced = np.geomspace if wide(ends, 30) else np.linspace
        values[name] = ends if values else spaced(ends[0], ends[1], args.points or _TRACK_POINTS)
    return values


_KINDS = {
    "spectra": _Kind(
        lambda model, args: plot.spectra(
            model, args.k_range and k_range(args), args.names, args.points, args.hertz_range
        ),
        _RANGE_FLAGS | {"names"},
    ),
    "trajectory": _Kind(lambda model, args: plot.trajectory(model, args.points), set()),
    "mode": _Kind(
        lambda model, args: plot.mode_history(model, args.mode_k, args.points), {"mode_k"}
    ),
    "reheating": _Kind(lambda model, args: plot.reheating(model, args.points), set()),
    "small-scales": _Kind(lambda model, args: plot.small_scales(model, args.points), set()),
    "bispectrum": _Kind(
        lambda model, args: plot.bispectrum(model, k_range(args), args.mode_k, args.points),
        _RANGE_FLAGS | {"mode_k"},
    ),
    "ns-r": _Kind(lambda model, args: plot.track(model, **_varied(args)), {"vary"}),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="a model, a MultiModeCode file, or a file from `mmc run` or `mmc sample`")
    add("-o", "--output", required=True, metavar="FILE", help="a .png, .pdf or .svg file")
    add(
        "--kind",
        choices=[*_KINDS, "histograms"],
        help="default: spectra for a model, ns-r for an ensemble or with --vary",
    )
    add("--names", type=name_list, metavar="A,B", help="the spectra, or the columns, to draw")
    add(
        "--vary",
        action="append",
        nargs=3,
        metavar=("NAME", "MIN", "MAX"),
        help="for ns-r, the number that varies along the track (default: N_pivot 50 60); "
        "a second --vary gives a curve for each of its ends",
    )
    add("--seed", type=int, help="plot the first draw of this seed from the model's priors")
    add_model_options(parser)
    add_range_options(parser)


@contextlib.contextmanager
def _rereadable(path: str) -> Iterator[str]:
    """The file, or a copy of it if it is a pipe."""
    if os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path):
        yield path
        return
    with open(path, "rb") as pipe, tempfile.NamedTemporaryFile(prefix="mmc-input-") as copy:
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        yield copy.name


def _start_of(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read(4096)
    return data.decode(encoding_of(data), errors="replace").lstrip()


def _model_figure(path: str, args: argparse.Namespace) -> Figure:
    name = args.kind or ("ns-r" if args.vary else "spectra")
    if name not in _KINDS:
        raise mmc.InputError(f"{args.file} is not an ensemble; `mmc sample` draws one from a model")
    kind = _KINDS[name]
    refuse(args, sorted(_FLAGS - _MODEL_FLAGS - kind.flags), f"does not apply to --kind {name}")
    text, notices = legacy.convert(path) if legacy.is_namelist(path) else (None, [])
    for notice in notices:
        complain(f"notice: {notice}")
    model = load_model(path, args, text)
    if args.seed is not None:
        model = model.draw(args.seed, 0)
    elif text is not None and model.drawn:
        raise mmc.InputError(f"{args.file} draws its models; choose one by --seed")
    figure = kind.draw(model, args)
    if name != "ns-r":
        tell_notices(model.solve())
    return figure


def _ensemble_figure(path: str, columns: Columns, args: argparse.Namespace) -> Figure:
    if args.kind == "ns-r" or (args.kind is None and args.names is None):
        refuse(args, ["names"], "does not apply to --kind ns-r")
        return plot.ns_r(columns)
    if args.kind not in (None, "histograms"):
        raise mmc.InputError(
            f"--kind {args.kind} needs a model; an ensemble has ns-r or histograms"
        )
    return plot.histograms(columns, args.names or _results(path, columns))


def _results(path: str, columns: Columns) -> list[str]:
    """The results that the record lists. A copy that was saved elsewhere has no record."""
    try:
        return [name for name in mmc.ensemble.describe(path)["results"] if name in columns]
    except mmc.InputError:
        return [name for name in columns if not re.fullmatch(r"draw|d?phi0_?\d+", name)]


def _is_ensemble(start: str) -> bool:
    return re.search(r"""(^|[,;\t]) *"?draw"? *([,;\t]|\r?$)""", start, re.I | re.M) is not None


def _figure(path: str, args: argparse.Namespace) -> Figure:
    if not (start := _start_of(path)):
        raise mmc.InputError(f"nothing to plot: {args.file} is empty")
    is_table = path.lower().endswith((".csv", ".tsv")) or _RESULTS_START.match(start)
    if not is_table or legacy.is_namelist(path):
        return _model_figure(path, args)
    refuse(args, sorted(_FLAGS - {"names"}), "needs a model, and this file holds results")
    if _is_ensemble(start):
        return _ensemble_figure(path, mmc.ensemble.read(path), args)
    columns = read_results(path, start)
    if "n_s" in columns:
        return _ensemble_figure(path, columns, args)
    if args.kind != "spectra":
        refuse(args, ["kind"], "needs a model; a file of results has one figure")
    return saved(columns, args.names)


def run(args: argparse.Namespace) -> int:
    check_format(args.output)
    check_targets(args.file, [args.output])
    with _progress.shown(), _rereadable(args.file) as path:
        _progress.doing("computing the figure")
        figure = _figure(path, args)
        _progress.doing(f"drawing {args.output}")
        plot.save(figure, args.output)
    return 0
