"""The exceptions that nwexact raises on purpose."""


class NwexactError(Exception):
    """Base of every error that nwexact raises on purpose. Its message is written for the user."""


class InputError(NwexactError, ValueError):
    """A file, value or option cannot be used. The message names the place and the cure."""


class SolverError(NwexactError, RuntimeError):
    """A solver could not be loaded, or a method returned something that the checker rejects."""


class NoSchedule(NwexactError):
    """There is no order to give. `proved` is true if none exists, and false if none was found in time."""

    def __init__(self, message: str, proved: bool = False) -> None:
        super().__init__(message)
        self.proved = proved
