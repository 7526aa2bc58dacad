"""Which model stands for a robot's MTM."""

import numpy as np

from vftwin.robots.frames import MTM_OF_SIDE
from vftwin.robots.table import ArmModel, arm_model
from vftwin_hw.topics import PairNames

ORIGIN = np.array([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0])


def mtm_model(side: str, names: PairNames) -> ArmModel:
    """A left-handed surgeon cuts with the MTML, so the name decides where it can."""
    named = [model for model in MTM_OF_SIDE.values() if model in names.mtm.name.lower()]
    return arm_model(named[0] if named else MTM_OF_SIDE[side])
