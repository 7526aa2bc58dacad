"""Keeps this process's ROS traffic on this computer."""

import os
from pathlib import Path

from vftwin_hw.ros import middleware

PROFILE = Path(__file__).with_name("loopback.xml")


def stay_on_loopback() -> None:
    """Call it before the first node is made."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_BUILTIN_TRANSPORTS"):
        os.environ.pop(name, None)
    if "fastrtps" in middleware():
        # ROS's own switch would override the profile, and still listen on every interface.
        os.environ.pop("ROS_LOCALHOST_ONLY", None)
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
        os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(PROFILE)
        os.environ["FASTDDS_DEFAULT_PROFILES_FILE"] = str(PROFILE)
    else:
        os.environ.pop("CYCLONEDDS_URI", None)
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
