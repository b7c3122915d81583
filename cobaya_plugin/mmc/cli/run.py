"""`mmc run`: solve a model, print its results and write them to files."""

import argparse
import os

from mmc.cli import _files
from mmc.cli._messages import complain, explain
from mmc.cli._options import add_model_options, add_range_options, load_model, refuse
from mmc.cli._report import Report

_HISTORIES = {
    "trajectory": "the background against N",
    "crossings": "the background as each k leaves the horizon, and at the end",
    "mode_history": "one mode's spectra against N",
    "mode_matrix": "one mode's matrix against N",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a model file, or a MultiModeCode parameter file")
    parser.add_argument("--json", action="store_true", help="print JSON instead of the summary")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the spectra; - is stdout")
    parser.add_argument(
        "--format",
        choices=("csv", "class"),
        help="the format of -o: csv (the default), or the table for CLASS's external_Pk",
    )
    parser.add_argument(
        "--strict", action="store_true", help="exit with an error if any result fails"
    )
    add_model_options(parser)
    add_range_options(parser)
    parser.add_argument("--seed", type=int, help="the seed for a MultiModeCode file that samples")
    histories = parser.add_argument_group("histories, written as CSV")
    for name, summary in _HISTORIES.items():
        histories.add_argument("--" + name.replace("_", "-"), metavar="FILE", help=summary)


def _is_namelist(path: str) -> bool:
    from mmc.legacy import is_namelist

    # A pipe can be read only once.
    return os.path.isfile(path) and is_namelist(path)


def _check_flags(args: argparse.Namespace, paths: list[str]) -> None:
    refuse(args, ["seed"], "is for MultiModeCode files; `mmc sample` draws from a model's priors")
    if args.output is None:
        refuse(args, ["format"], "needs -o FILE")
    if args.mode_history is None and args.mode_matrix is None:
        refuse(args, ["mode_k"], "needs --mode-history or --mode-matrix")
    if not any((args.k_range, args.trajectory, args.mode_history, args.mode_matrix)):
        refuse(args, ["points"], "needs --k-range or a history; the model's `output` sets the k")
    if _files.STDOUT in paths:
        refuse(args, ["json"], "and the file - cannot share the standard output")
    _files.check_targets(args.model, paths)


def _report_failures(report: Report, strict: bool) -> int:
    failures = report.failures()
    for name, error in failures:
        complain(f"no {name}: {explain(error)}")
    if strict or not report.is_useful():
        return max((error.status for _, error in failures), default=0)
    return 0


def run(args: argparse.Namespace) -> int:
    if _is_namelist(args.model):
        from mmc import legacy

        flags = ["format", "strict", "k_range", "points", "mode_k", *_HISTORIES]
        refuse(args, flags, "needs a model file; `mmc convert` makes one")
        return legacy.run(args.model, args)

    histories = {name: path for name in _HISTORIES if (path := getattr(args, name)) is not None}
    paths = [path for path in (args.output, *histories.values()) if path is not None]
    _check_flags(args, paths)
    model = load_model(args.model, args)
    solution = model.solve()
    k = _files.wavenumbers(model, args)
    report = Report(model, solution, k)

    # Everything is computed first, so that a failure leaves no file half written.
    texts = {
        path: _files.csv_text(_files.history(name, model, solution, k, args))
        for name, path in histories.items()
    }
    if args.format == "class":
        texts[args.output] = _files.class_text(model, solution, args)
    elif args.output is not None:
        texts[args.output] = _files.csv_text(report.columns())
    for path, text in texts.items():
        _files.write(path, text)
    if _files.STDOUT not in paths:
        print(report.json() if args.json else report.summary())
    return _report_failures(report, args.strict)
