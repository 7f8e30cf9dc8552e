"""A plan's charts, in Matplotlib."""

import io
import zoneinfo
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cohort._times import Horizon

_MOST_PANELS = 4  # for products, and for connections


class _NotebookFigure(Figure):  # type: ignore[misc, unused-ignore]
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def draw(
    figure: Figure | None,
    horizon: Horizon,
    fleet_kw: NDArray[np.float64],
    flows_kw: NDArray[np.float64],
    record: dict[str, Any],
    targets: list[tuple[list[int], list[float]]],
) -> Figure:
    """`record` is plan.json. The products that are missed most come first, and so do overloads."""
    sold = list(zip(record["products"], targets, strict=True))
    sold.sort(key=lambda pair: 0 if pair[0]["met"] else -pair[0]["deviation"])
    grid = sorted(
        zip(record["connections"], flows_kw, np.abs(flows_kw).max(axis=1), strict=True),
        key=lambda each: (-each[0]["overload_kwh"], -each[2]),
    )
    count = 1 + len(sold[:_MOST_PANELS]) + len(grid[:_MOST_PANELS])
    if figure is None:
        figure = _NotebookFigure(figsize=(9, 0.8 + 1.9 * count))
    figure.set_layout_engine("constrained")
    panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    edges = _set_time_axis(panels[-1], horizon)

    fleet = _titled(panels.pop(0), "The fleet")
    fleet.stairs(fleet_kw, edges, fill=True, alpha=0.6)
    if record["market_eur_mwh"]:
        price = fleet.twinx()
        price.stairs(record["market_eur_mwh"], edges, baseline=None, color="C1")
        price.set_ylabel("EUR/MWh", color="C1")

    for product, (window, wanted_kw) in sold[:_MOST_PANELS]:
        outcome = "met" if product["met"] else "NOT MET"
        panel = _titled(panels.pop(0), f"Product {product['name']}: {outcome}")
        both_kw = np.zeros((2, horizon.intervals))
        both_kw[:, window] = product["supplied_kw"], wanted_kw
        panel.stairs(both_kw[0], edges, fill=True, alpha=0.6, color="C2", label="supplied")
        panel.stairs(both_kw[1], edges, baseline=None, color="black", label="wanted")
        panel.legend(loc="best", frameon=False)

    for connection, flow_kw, _ in grid[:_MOST_PANELS]:
        outcome = "OVERLOADED" if connection["overload_kwh"] > 0 else "kept"
        panel = _titled(panels.pop(0), f"Connection {connection['name']}: {outcome}")
        panel.stairs(flow_kw, edges, fill=True, alpha=0.6, color="C4")

    if left_out := 1 + len(sold) + len(grid) - count:
        figure.supxlabel(f"Products and connections that are not shown: {left_out}", size="small")
    return figure


def _titled(panel: Axes, title: str) -> Axes:
    panel.set_title(title, loc="left", parse_math=False, usetex=False)
    panel.set_ylabel("kW")
    panel.grid(alpha=0.3)
    return panel


def _set_time_axis(panel: Axes, horizon: Horizon) -> NDArray[np.float64]:
    """Returns the intervals' edges on that axis."""
    edges: NDArray[np.float64]
    if horizon.start_unix_time is None:
        edges = np.linspace(0, horizon.intervals * horizon.step_minutes / 60, horizon.intervals + 1)
        panel.set_xlabel("hours")
    else:
        edges = dates.date2num(horizon.edges())
        zone = zoneinfo.ZoneInfo(horizon.zone)
        locator = dates.AutoDateLocator(zone)
        panel.xaxis.set_major_locator(locator)
        panel.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, zone, show_offset=False)
        )
        panel.set_xlabel(horizon.zone)
    panel.set_xlim(edges[0], edges[-1])
    return edges
