"""The file is the same however the run is spread, stopped and resumed."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest

import mmc
import mmc.ensemble


def command(n, *flags):
    arguments = ["model.yaml", "-n", n, "--seed", 7, "-o", "out.csv", "--keep-rejected", *flags]
    return [sys.executable, "-m", "mmc", "sample", *map(str, arguments)]


def run(arguments, folder, **options):
    return subprocess.run(
        arguments, cwd=folder, capture_output=True, text=True, timeout=300, **options
    )


def assert_as_one_run(folder, n):
    mmc.sample(folder / "model.yaml", n, folder / "one.csv", seed=7, keep_rejected=True, threads=1)
    for suffix in (".csv", ".csv.json"):
        assert (folder / f"out{suffix}").read_bytes() == (folder / f"one{suffix}").read_bytes()


def start_endless(folder):
    process = subprocess.Popen(
        command(10**9),
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell may ignore it
    )
    output = folder / "out.csv"
    while process.poll() is None and not (output.exists() and output.stat().st_size > 5000):
        time.sleep(0.005)
    return process


def resume_and_compare(folder):
    n = mmc.ensemble.describe(folder / "out.csv")["summary"]["accepted"] + 30
    done = run(command(n, "--resume"), folder)
    assert done.returncode == 0, done.stderr
    assert_as_one_run(folder, n)


@pytest.mark.parametrize("threads", [2, 7])
def test_threads(model_file, tmp_path, threads):
    output = tmp_path / "out.csv"
    mmc.sample(model_file, 200, output, seed=7, keep_rejected=True, threads=threads)
    assert_as_one_run(tmp_path, 200)


@pytest.mark.usefixtures("model_file")
def test_mpi_ranks_and_their_errors(tmp_path, mpirun):
    launch = [*mpirun, "-n", "3", *command(200, "--threads", 2)]
    done = run(launch, tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("draws accepted") == 1
    assert_as_one_run(tmp_path, 200)
    refused = run(launch, tmp_path)
    assert (refused.returncode, refused.stderr.count("out.csv exists")) == (2, 1)


@pytest.mark.usefixtures("model_file")
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_signals(tmp_path, stop, status):
    with start_endless(tmp_path) as process:
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status
    resume_and_compare(tmp_path)


@pytest.mark.usefixtures("model_file")
@pytest.mark.parametrize("limit", [5000, 100])  # within the rows, and within the first record
def test_full_disk(tmp_path, limit):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    quiet = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run(command(200), tmp_path, preexec_fn=fill_disk, env=quiet)
    assert done.returncode != 0
    assert "--resume" in done.stderr
    assert (tmp_path / "out.csv").read_bytes()[-1:] in (b"", b"\n")
    assert run(command(200, "--resume"), tmp_path).returncode == 0
    assert_as_one_run(tmp_path, 200)


def test_rows_beyond_the_record_are_not_doubled(model_file, tmp_path):
    output = tmp_path / "out.csv"
    mmc.sample(model_file, 10, output, seed=7, keep_rejected=True)
    record = (tmp_path / "out.csv.json").read_bytes()
    mmc.sample(model_file, 50, output, keep_rejected=True, resume=True)
    (tmp_path / "out.csv.json").write_bytes(record)
    output.write_bytes(output.read_bytes()[:-9])
    resume_and_compare(tmp_path)


def test_two_runs_cannot_share_a_file(model_file, tmp_path):
    with start_endless(tmp_path) as process:
        try:
            with pytest.raises(mmc.InputError, match="another run"):
                mmc.sample(model_file, 5, tmp_path / "out.csv", overwrite=True)
        finally:
            process.kill()


def test_earlier_output_is_protected(model_file, tmp_path):
    output = tmp_path / "out.csv"
    mmc.sample(model_file, 5, output, seed=1)
    before = output.read_bytes()
    changed = mmc.Model(model_file)
    changed.set(m2a=3e-11)
    moved = mmc.Model(model_file)
    moved.set(k_pivot=0.05)
    edited = mmc.Model.from_yaml(model_file.read_text().replace("[5, 20]", "[5, 21]"))
    for model, options, cause in [
        (model_file, {"resume": False}, "exists"),
        (model_file, {"seed": 2}, "seed"),
        (model_file, {"results": "modes"}, "results"),
        (mmc.Model(model_file, tolerance=1e-3), {}, "tolerance"),
        (changed, {}, "numbers"),
        (moved, {}, "numbers"),
        (edited, {}, "model"),
    ]:
        with pytest.raises(mmc.InputError, match=cause):
            mmc.sample(model, 9, output, **{"resume": True} | options)
        assert output.read_bytes() == before
    output.write_bytes(before.replace(b"1", b"2"))
    with pytest.raises(mmc.InputError, match="was changed"):
        mmc.sample(model_file, 9, output, resume=True)
    (tmp_path / "out.csv.json").unlink()
    with pytest.raises(mmc.InputError, match="is missing"):
        mmc.sample(model_file, 9, output, resume=True)


def test_a_comment_does_not_block_a_resume(model_file, tmp_path):
    mmc.sample(model_file, 5, tmp_path / "out.csv", seed=7, keep_rejected=True)
    model_file.write_text("# Two fields.\n" + model_file.read_text().replace("2.0e-11", "2e-11"))
    mmc.sample(model_file, 9, tmp_path / "out.csv", keep_rejected=True, resume=True)
    assert_as_one_run(tmp_path, 9)


def test_a_failed_overwrite_leaves_the_earlier_ensemble(model_file, tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    mmc.sample(model_file, 5, tmp_path / "out.csv", seed=1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    quiet = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run(command(200, "--overwrite"), tmp_path, preexec_fn=fill_disk, env=quiet)
    assert (done.returncode, "--resume" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in before} == before
    mmc.sample(model_file, 200, tmp_path / "out.csv", seed=7, keep_rejected=True, resume=True)
    assert set(tmp_path.iterdir()) == set(before)
    assert_as_one_run(tmp_path, 200)
