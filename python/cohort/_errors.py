"""What Cohort raises, beside OSError for a file that cannot be written."""


class InputError(ValueError):
    """A key, file or option is wrong. The message names the place, the unit and the cause.

    Its attributes have the parts, and are None where they are not known.
    """

    __module__ = "cohort"

    file: str | None = None
    """The file that holds the fault, or the place of a table in the input, as `units[0].list`."""
    line: int | None = None
    """In that file, from 1."""
    row: object = None
    """The label in that table's index."""
    key: str | None = None
    """Such as `market.price_eur_mwh`, or a unit's `soc`."""
    cause: str
    """The message without the place."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.cause = message


class UnitError(RuntimeError):
    """A unit's model or decoder has raised an exception, or has answered with what is no number."""

    __module__ = "cohort"

    def __init__(self, unit: str, cause: str) -> None:
        super().__init__(unit, cause)
        self.unit = unit
        self.cause = cause

    def __str__(self) -> str:
        return f"unit '{self.unit}': {self.cause}"


class ObjectiveError(RuntimeError):
    """A distance or an objective has raised an exception, or has answered with no fit number."""

    __module__ = "cohort"


class CancelledError(RuntimeError):
    """A progress callback has stopped a call before there was any result."""

    __module__ = "cohort"


class CohortWarning(UserWarning):
    """A note on the input, an overloaded connection, a unit that is left short, or a lost node."""

    __module__ = "cohort"
