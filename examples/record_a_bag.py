"""Stand in for a lab's recording: a bag of one cut, made where the twin's phantom is not.

python examples/record_a_bag.py

It writes session.mcap, and three corners of the phantom as they were touched then (then.csv) and
where the twin has them (twin.csv).
"""

import numpy as np

import vftwin

SHIFT = np.array([0.012, 0.004, -0.006])
CORNERS = np.array([[0.04, -0.03031, 0.1175], [-0.04, -0.03031, 0.1175], [0.04, 0.03031, 0.1525]])

centre_mm = vftwin.load_scenario("skin").phantom.centre_mm + 1e3 * SHIFT
trial = vftwin.run("skin", fixture=None, overrides={"phantom.centre_mm": centre_mm})
trial.save_bag("session.mcap")
vftwin.ViaPoints(CORNERS + SHIFT).save("then.csv")
vftwin.ViaPoints(CORNERS).save("twin.csv")
