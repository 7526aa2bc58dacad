"""Finds backends by name."""

from importlib.metadata import entry_points

from vftwin._errors import InputError, suggest
from vftwin.backend import Backend

_GROUP = "vftwin.backends"


def backend_class(backend: str | type[Backend]) -> type[Backend]:
    if isinstance(backend, type) and issubclass(backend, Backend):
        return backend
    known = {entry.name: entry for entry in entry_points(group=_GROUP)}
    if backend not in known:
        raise InputError(f"unknown backend '{backend}': {suggest(str(backend), known)}")
    return known[backend].load()
