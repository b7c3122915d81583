"""The oldest Cobaya and CAMB that the package allows, on a sample of the other tests."""

import sys
from pathlib import Path

import mmc

ROOT = Path(__file__).resolve().parents[3]
OLDEST = {"cobaya": "3.5.7", "camb": "1.5.9"}
# Each leans on something that differs between releases: switches, lensing, resuming or `post`.
TESTS = [
    "test_camb.py::test_exact_power_law_matches_cambs_own[True]",
    "test_camb.py::test_likelihood_one_then_add_requirements[camb]",
    "test_isocurvature.py::test_isocurvature_too_large_to_lens_is_rejected_and_counted",
    "test_emulators.py::test_likelihood_follows_the_model_and_the_chain_records_what_was_given",
    "test_record.py::test_reworded_file_resumes_but_another_model_does_not",
    "test_record.py::test_post_keeps_the_other_options_and_reports_its_counts",
    "test_sampling.py::test_every_process_takes_the_same_sampling[camb]",
]


def test_oldest_cobaya_and_camb(shell, build_folder):
    folder = build_folder / "-".join(f"{name}-{version}" for name, version in OLDEST.items())
    if not folder.exists():
        pins = [f"{name}=={version}" for name, version in OLDEST.items()]
        shell(sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder, *pins)
    env = {"PYTHONPATH": f"{folder}:{Path(mmc.__file__).parents[1]}", "PYTEST_ADDOPTS": None}
    check = "import camb, cobaya; print(cobaya.__version__, camb.__version__)"
    assert shell(sys.executable, "-c", check, env=env).split() == list(OLDEST.values())
    tests = [f"{Path(__file__).parent}/{test}" for test in TESTS]
    report = shell(sys.executable, "-m", "pytest", "-q", *tests, cwd=ROOT, env=env)
    assert f"{len(TESTS)} passed" in report
