"""One small study in the twin: run straight, killed and resumed, and on a Dask cluster."""

import json
import socket
import subprocess
import sys
import threading
from importlib import metadata

import dask
import distributed
import pandas as pd
import psutil
import pytest
from click.testing import CliRunner
from study_tasks import obey, wait_until

from vftwin import InputError, VftwinError
from vftwin.cli import main
from vftwin.runtime.teaching import record_via_points
from vftwin.study import cluster, simulation
from vftwin.study.design import plan_study
from vftwin.study.workers import WORKER_DIED, Failure

SHORT_CUT = """
line_mm: [[4, -4], [-4, 4]]
tool: {start_height_mm: 4}
fixture: {via_points: 2}
"""
TRIALS = 6

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def phantom(tmp_path_factory):
    path = tmp_path_factory.mktemp("phantom") / "short.yaml"
    path.write_text(SHORT_CUT)
    return path


def arguments(phantom, out):
    sizes = ["--participants=3", "--repetitions=1", "--set=operator.snip_time=0.5"]
    sizes.append("--set=operator.end_error_mm=0.3")  # Or a cut can miss a fifth of this short line.
    return ["study", f"--out={out}", f"--phantoms={phantom}", *sizes]


def run(*words):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def records(folder):
    return {path.name: path.read_bytes() for path in folder.glob("trials/P*.json")}


def assert_same_results(folder, reference):
    for name in ("trials.csv", "power.csv", "report.html"):
        assert (folder / name).read_bytes() == (reference / name).read_bytes()


@pytest.fixture(scope="module")
def reference(phantom, tmp_path_factory):
    out = tmp_path_factory.mktemp("reference")
    run(*arguments(phantom, out), "--jobs=1")
    return out


@pytest.fixture
def local_cluster():
    """Every socket of it is on loopback. It gives a task up at its worker's second death."""
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=50,
        ) as workers,
    ):
        yield workers


def test_everybody_cuts_and_only_the_fixture_pushes(reference):
    table = pd.read_csv(reference / "trials.csv")
    assert list(table["outcome"]) == ["completed"] * TRIALS
    assert table["cut_offset_mm"].between(0.05, 4).all()
    assert table["cut_offset_mm"].is_unique
    for record in map(json.loads, records(reference).values()):
        assert (record["summary"]["max_force_n"] > 0) == record["fixture"]


def test_a_participant_cuts_with_the_via_points_that_they_taught(phantom, monkeypatch):
    def teach_to_the_side(scenario, seed):
        taught = record_via_points(scenario, seed)
        return type(taught)(taught.position + 0.1, taught.quaternion_xyzw)

    monkeypatch.setattr(simulation, "record_via_points", teach_to_the_side)
    with pytest.raises(InputError, match="cannot reach"):
        simulation.simulate(next(plan_study(1, [phantom], 1, 0).trials()))


def test_a_killed_study_resumes_and_the_jobs_do_not_matter(phantom, reference, tmp_path):
    words = [*arguments(phantom, tmp_path), "--jobs=2"]
    with subprocess.Popen([sys.executable, "-m", "vftwin", *words]) as study:
        wait_until(lambda: len(records(tmp_path)) >= 2 or study.poll() is not None)
        workers = psutil.Process(study.pid).children()
        study.kill()
    wait_until(lambda: not any(map(is_alive, workers)), seconds=30)
    kept = records(tmp_path)
    assert 2 <= len(kept) < TRIALS

    assert f"Resuming: {len(kept)} of {TRIALS}" in run(*words)
    assert kept.items() <= records(tmp_path).items()  # A second run would have another wall time.
    assert_same_results(tmp_path, reference)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_cluster_without_the_studys_files_outlives_a_worker(
    local_cluster, reference, tmp_path, monkeypatch
):
    # The workers started in another folder, so these relative paths mean nothing to them.
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.yaml").write_text(SHORT_CUT)
    out, lost_tasks = tmp_path / "out", []

    def kill_a_busy_worker():
        wait_until(lambda: records(out))
        busiest = max(local_cluster.scheduler.workers.values(), key=lambda w: len(w.processing))
        lost_tasks.extend(busiest.processing)
        psutil.Process(busiest.pid).kill()

    killer = threading.Thread(target=kill_a_busy_worker, daemon=True)
    killer.start()
    run(*arguments("short.yaml", "out"), f"--scheduler={local_cluster.scheduler_address}")
    assert lost_tasks
    assert_same_results(out, reference)


def test_a_tasks_failure_is_a_result_but_the_clusters_is_not(local_cluster, tmp_path, monkeypatch):
    def outcome(verb):
        return [r for _, r in cluster.run_on_cluster(obey, [(verb, tmp_path / verb)], client)]

    with cluster.connect(local_cluster.scheduler_address) as client:
        assert outcome("raise") == [Failure("ZeroDivisionError: on purpose")]
        assert outcome("die") == [WORKER_DIED]
        with monkeypatch.context() as patch:
            patch.setattr(metadata, "version", lambda _: "0.0.1")
            with pytest.raises(VftwinError, match="a worker has vftwin"):
                outcome("work")

        def tasks_until_the_cluster_closes():
            yield "work", tmp_path / "last"
            local_cluster.close()
            yield "work", tmp_path / "too late"

        with pytest.raises(VftwinError, match="the cluster failed"):
            list(cluster.run_on_cluster(obey, tasks_until_the_cluster_closes(), client))


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTION_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            cluster.connect(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
