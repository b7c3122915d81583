"""`mmc run`: solve a model, print its results and write them to files."""

import argparse
import sys

import mmc
from mmc import _progress, legacy
from mmc._files import write_files
from mmc.cli import _files, _summary
from mmc.cli._messages import complain, explain, notice_text
from mmc.cli._options import (
    add_model_options,
    add_range_options,
    load_model,
    name_list,
    positive_number,
    refuse,
)
from mmc.cli._report import Report, Selection, named

_HISTORIES = {
    "trajectory": "the background against N",
    "crossings": "the background as each k leaves the horizon, and at the end",
    "mode_history": "one mode's spectra against N",
    "mode_matrix": "one mode's matrix against N",
    "reheating_history": "the densities from the end of inflation to the radiation era",
}
_MODEL_FILE_FLAGS = (
    *("format", "strict", "k_range", "hertz_range", "points", "mode_k", "results", "all"),
    *("diagnostics", "triangle", "bispectrum", *_HISTORIES),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", help="a model file, or a MultiModeCode parameter file")
    add("--all", action="store_true", help="print every result that the model's `output` selects")
    add(
        "--results",
        type=name_list,
        metavar="A,B",
        help="compute these observables and spectra instead, such as n_s,r@0.002,P_R",
    )
    add("--json", action="store_true", help="print JSON instead of the summary")
    add("-o", "--output", metavar="FILE", help="write the spectra; - is stdout")
    add(
        "--format",
        choices=("csv", "class"),
        help="the format of -o: csv (the default), or the table for CLASS's external_Pk",
    )
    add("--diagnostics", action="store_true", help="also print steps and estimated errors")
    add("--strict", action="store_true", help="exit with an error if any result fails")
    add_model_options(parser)
    add_range_options(parser)
    add("--seed", type=int, help="the seed for a MultiModeCode file that samples")
    add = parser.add_argument_group("the bispectrum").add_argument
    add(
        "--triangle",
        action="append",
        nargs=3,
        type=positive_number,
        metavar=("K1", "K2", "K3"),
        help="print it for these sides (1/Mpc); may be repeated",
    )
    add(
        "--bispectrum", metavar="FILE", help="write those triangles, or all that the k make, as CSV"
    )
    add = parser.add_argument_group("histories, written as CSV").add_argument
    for name, summary in _HISTORIES.items():
        add("--" + name.replace("_", "-"), metavar="FILE", help=summary)


def _paths(args: argparse.Namespace) -> list[str]:
    given = (getattr(args, flag) for flag in ("output", "bispectrum", *_HISTORIES))
    return [path for path in given if path is not None]


def _check_flags(args: argparse.Namespace) -> None:
    refuse(args, ["seed"], "is for MultiModeCode files; `mmc sample` draws from a model's priors")
    if args.output is None:
        refuse(args, ["format"], "needs -o FILE")
    if args.mode_history is None and args.mode_matrix is None:
        refuse(args, ["mode_k"], "needs --mode-history or --mode-matrix")
    timed = (getattr(args, name) for name in _HISTORIES if name != "crossings")
    if not (args.k_range or args.hertz_range or any(timed)):
        refuse(args, ["points"], "needs --k-range or a history; the model's `output` sets the k")
    if args.results is not None:
        refuse(args, ["all"], "and --results each choose the results; give one of them")
    if _files.STDOUT in _paths(args):
        refuse(args, ["json"], "and the file - cannot share the standard output")
    _files.check_targets(args.model, _paths(args))


def _select(model: mmc.Model, args: argparse.Namespace) -> tuple[Selection, Selection | None]:
    """What to compute, and what a brief summary shows of it."""
    if args.results is not None:
        selection = named(model, args.results)
        if args.output is not None and args.format != "class" and not selection.spectra:
            raise mmc.InputError("-o writes spectra, so add one to --results, such as P_R")
        return selection, None
    everything = Selection(model.output_observables, model.output_spectra)
    if args.all or args.json:
        return everything, None
    brief = _summary.leading(model)
    if args.strict:
        return everything, brief
    return (brief if args.output is None else brief._replace(spectra=everything.spectra)), brief


def _file_texts(
    model: mmc.Model, solution: mmc.Solution, report: Report, args: argparse.Namespace
) -> dict[str, str]:
    texts, k = {}, report.axis["k"]
    for name in _HISTORIES:
        if (path := getattr(args, name)) is not None:
            _progress.doing(f"computing the {name.replace('_', ' ')}")
            texts[path] = _files.csv_text(_files.history(name, model, solution, k, args))
    if args.bispectrum is not None:
        texts[args.bispectrum] = _files.csv_text(report.triangles or _files.triangles(solution, k))
    if args.format == "class":
        _progress.doing("computing the table for CLASS")
        texts[args.output] = _files.class_text(model, solution, args)
    elif args.output is not None:
        texts[args.output] = _files.csv_text(report.columns())
    return texts


def _tell_beside_data(report: Report, args: argparse.Namespace) -> None:
    """What a person must still learn when the standard output is for a program."""
    undefined = report.observables.undefined | report.spectra.undefined
    lines = [f"no {name}: {undefined[name]}" for name in args.results or () if name in undefined]
    lines += [] if args.json else _summary.diagnostic_lines(report)
    lines += [notice_text(*notice) for notice in (report.notices or {}).items()]
    for line in lines:
        complain(line)


def _exit_code(report: Report, *, strict: bool) -> int:
    failures = report.failures()
    for name, error in failures:
        complain(f"no {name}: {explain(error)}")
    if strict or not report.is_useful():
        return max((error.status for _, error in failures), default=0)
    return 0


def run(args: argparse.Namespace) -> int:
    if legacy.is_namelist(args.model):
        refuse(args, _MODEL_FILE_FLAGS, "needs a model file; `mmc convert` makes one")
        with _progress.shown():
            return legacy.run(args.model, args)

    _check_flags(args)
    with _progress.shown():
        model = load_model(args.model, args)
        selection, brief = _select(model, args)
        _progress.doing("solving the background")
        solution = model.solve()
        report = Report(solution, selection, _files.axis(model, args))
        if args.triangle:
            report.triangles = _files.bispectrum(solution, *zip(*args.triangle, strict=True))
        texts = _file_texts(model, solution, report, args)
        # Before the notices, whose own work would be counted.
        report.diagnostics = solution.diagnostics() if args.diagnostics else None
        report.add_notices(solution)

    piped = texts.pop(_files.STDOUT, None)
    write_files(texts)
    if piped is None and not args.json:
        print(_summary.summary(model, report, brief))
    else:
        sys.stdout.write(report.json() + "\n" if piped is None else piped)
        _tell_beside_data(report, args)
    return _exit_code(report, strict=args.strict)
