"""Tells vftwin's own plug-ins from a user's, whose arrays are checked and copied."""


def is_ours(plug_in: object) -> bool:
    """A user's subclass of one of ours is the user's."""
    return type(plug_in).__module__.startswith(("vftwin.", "vftwin_hw."))
