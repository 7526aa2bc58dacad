"""Virtual fixtures from a few poses, on a digital twin of the da Vinci Research Kit."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from vftwin._errors import HardwareFault, InputError, InputWarning, MissingDependency, VftwinError

if TYPE_CHECKING:
    from vftwin.control.guide import Attractor, Guide
    from vftwin.fixtures import Fixture, ViaPoints, fit_fixture
    from vftwin.lqt import fit_lqt

__all__ = [
    "Attractor",
    "Fixture",
    "Guide",
    "HardwareFault",
    "InputError",
    "InputWarning",
    "MissingDependency",
    "VftwinError",
    "ViaPoints",
    "fit_fixture",
    "fit_lqt",
]

# Loaded on first use, so that `import vftwin` waits for neither SciPy nor the simulator.
_HOMES = {
    "Attractor": "vftwin.control.guide",
    "Guide": "vftwin.control.guide",
    "Fixture": "vftwin.fixtures",
    "ViaPoints": "vftwin.fixtures",
    "fit_fixture": "vftwin.fixtures",
    "fit_lqt": "vftwin.lqt",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vftwin' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__


gymnasium.register("vftwin/Cutting-v0", "vftwin.envs.cutting:CuttingEnv")
gymnasium.register("vftwin/Assist-v0", "vftwin.envs.assist:AssistEnv")
