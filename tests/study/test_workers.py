import psutil
from study_tasks import attempts, obey, wait_until

from vftwin.study.workers import WORKER_DIED, Failure, run_locally


def test_neither_an_error_nor_a_dead_worker_stops_the_rest(tmp_path):
    verbs = ["raise", "die", "die once", "work", "work more"]
    results = run_locally(obey, [(verb, tmp_path / verb) for verb in verbs], jobs=2)
    assert {verb: result for (verb, _), result in results} == {
        "raise": Failure("ZeroDivisionError: on purpose"),
        "die": WORKER_DIED,
        "die once": "DIE ONCE",
        "work": "WORK",
        "work more": "WORK MORE",
    }
    assert [len(attempts(tmp_path / verb)) for verb in verbs] == [1, 3, 2, 1, 1]


def test_tasks_run_side_by_side_are_taken_late_and_end_on_closing(tmp_path):
    orders = iter([("linger", tmp_path / "slow"), *[("work", tmp_path / "quick")] * 100])
    results = run_locally(obey, orders, jobs=2)
    assert [next(results)[1] for _ in range(3)] == ["WORK"] * 3
    wait_until(lambda: attempts(tmp_path / "slow"))
    results.close()
    assert len(list(orders)) == 97
    workers = {*attempts(tmp_path / "slow"), *attempts(tmp_path / "quick")}
    assert len(workers) == 2
    wait_until(lambda: not any(map(psutil.pid_exists, workers)), seconds=30)
