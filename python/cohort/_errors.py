"""What Cohort raises, beside OSError for a file that cannot be written."""


class InputError(ValueError):
    """A key, file or option is wrong. The message names the place, the unit and the cause."""

    __module__ = "cohort"


class UnitError(RuntimeError):
    """A unit's model has raised an exception, or has answered with what is no number."""

    __module__ = "cohort"

    def __init__(self, unit: str, cause: str) -> None:
        super().__init__(unit, cause)
        self.unit = unit
        self.cause = cause

    def __str__(self) -> str:
        return f"unit '{self.unit}': {self.cause}"


class CancelledError(RuntimeError):
    """A progress callback has stopped a call before there was any result."""

    __module__ = "cohort"


class CohortWarning(UserWarning):
    """A note on the input, an overloaded connection, or a lost node."""

    __module__ = "cohort"
