"""The interface of a unit that is written in Python."""

from abc import ABC, abstractmethod
from collections.abc import Sequence


class UnitModel(ABC):
    """A unit that is known by simulating it one interval at a time.

    It goes into a scenario's `units` as `{"name": ..., "model": ...}`, with `count`, `products`
    and `behind` if it has any. Cohort tries many futures in any order and on any thread, so
    whatever changes belongs into the state, and the same arguments must give the same answer.
    """

    @abstractmethod
    def initial(self) -> Sequence[float]:
        """The state at the horizon's start, such as a store's level."""

    @abstractmethod
    def limits(self, interval: int, state: Sequence[float], /) -> tuple[float, float]:
        """The least and the most kW in an interval. The tighter, the better the samples."""

    @abstractmethod
    def step(
        self, interval: int, power_kw: float, state: Sequence[float], /
    ) -> Sequence[float] | None:
        """The state at the interval's end, or None if that power breaks a rule."""

    def cost_eur(self, power_kw: Sequence[float], /) -> float:
        """What a feasible schedule for the whole horizon costs the unit's owner."""
        return 0
