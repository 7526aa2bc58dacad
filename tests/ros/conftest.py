"""These tests need ROS 2 and its isolation, so only `tests/ros/run` collects them."""

import os

import pytest

if os.environ.get("VFTWIN_ROS_TESTS"):
    pytest.register_assert_rewrite("hardware.backend_contract", "ros.bench")
else:
    collect_ignore_glob = ["*"]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    from ros.bench import Bench

    with Bench(tmp_path_factory.mktemp("bench")) as bench:
        yield bench
