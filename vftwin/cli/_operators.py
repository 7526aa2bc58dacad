"""Who may hold the MTM, for `run` and `teach`."""

from typing import TYPE_CHECKING

from vftwin._errors import InputError

if TYPE_CHECKING:
    from vftwin.scenario.schema import Scenario

_AN_HOUR = 3600.0


def check_operator(name: str, has_person: bool) -> None:
    if has_person and name != "human":
        raise InputError(
            f"--operator {name} needs the twin: on a robot a person's hand moves the MTM, and "
            "vftwin never moves an arm. Use --operator human"
        )
    if name == "human" and not has_person:
        raise InputError("--operator human needs a robot; in the twin, use --operator keyboard")


def unhurried(scenario: "Scenario") -> "Scenario":
    """The default time limit suits a script. Others get an hour, unless the user set one."""
    if "time_limit" in scenario.model_fields_set:
        return scenario
    return scenario.model_copy(update={"time_limit": _AN_HOUR})
