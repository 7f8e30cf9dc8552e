"""Who gets what of a plan's money."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

from cohort import _core
from cohort._calls import OnProgress, run, warn_of
from cohort._inputs import Inputs, Metering
from cohort._optional import pandas
from cohort._options import FilePath, SettleOptions, flags_of
from cohort._plan import Plan
from cohort._writing import CsvStyle, write_into

if TYPE_CHECKING:
    import pandas as pd


class Settlement:
    """What `settle` returns. Printed, it gives a line for each product."""

    notes: list[str]
    """What the caller should know, such as a surplus that has nobody to go to."""

    def __init__(self, settled: _core.Settlement, notes: list[str]) -> None:
        self._core = settled
        self.notes = notes

    @property
    def cents(self) -> dict[str, int]:
        """Each unit's payment for its products. It is negative for a part of a loss."""
        paid: dict[str, int] = {}
        for unit, *_, cents in self._core.payments():
            paid[unit] = paid.get(unit, 0) + cents
        return paid

    @property
    def payments(self) -> "pd.DataFrame":
        """The rows of payments.csv by unit, with `product`, `share`, `standard_error` and `cents`.

        With a market, `energy_cents` is what its energy costs there, and `in_product_cents` the
        part of that for which its payment stands. Where causers bear the imbalance,
        `imbalance_cents` is what its payment has been lowered by.
        """
        rows = [(unit, product or None, *rest) for unit, product, *rest in self._core.payments()]
        columns = ["unit", "product", "share", "standard_error", "cents"]
        table = pandas().DataFrame(rows, columns=columns).set_index("unit")
        if bills := self._core.energy_bills():
            table[["energy_cents", "in_product_cents"]] = bills
        if charges := self._core.imbalance_charges():
            table["imbalance_cents"] = charges
        return table

    def write(self, folder: FilePath, *, csv_style: CsvStyle = "plain") -> None:
        """Writes payments.csv, and report.html with the payments, into the plan's folder."""
        write_into(folder, self._core, csv_style)

    def __repr__(self) -> str:
        return self._core.summary().strip("\n")


def settle(
    plan: Plan,
    *,
    surplus_eur: Mapping[str, float] | None = None,
    delivered: Metering = None,
    progress: OnProgress = None,
    **options: Unpack[SettleOptions],
) -> Settlement:
    """Shares out each product's surplus among its members.

    Args:
        plan: A plan. `read_plan` gives the one in a folder.
        surplus_eur: By product. One that is left out earns its revenue, less its imbalance's cost.
        delivered: Metered schedules in place of the plan's: a file, a DataFrame like
            `Plan.schedules`, or an array like `Plan.power_kw`.
        progress: As for `cohort.plan`. StopIteration gives the estimates so far.
        options: The further flags of `cohort settle`, such as `imbalance="causer"`.

    Raises:
        InputError: The metering or an option is wrong.
        CancelledError: It was stopped before there was any estimate.
    """
    if not isinstance(plan, Plan):
        raise TypeError("settle() takes a Plan; read_plan(scenario, folder) gives a folder's")
    flags = flags_of(options, SettleOptions)
    stated = {} if surplus_eur is None else {str(k): float(eur) for k, eur in surplus_eur.items()}
    with Inputs() as inputs:
        metered = inputs.metering(delivered, plan)
        settled = run(lambda seen: _core.settle(plan._core, stated, metered, flags, seen), progress)
        notes = inputs.notes(settled.notes())
    warn_of(notes)
    return Settlement(settled, notes)
