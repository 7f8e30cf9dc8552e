"""Draws time, messages, memory and error side by side, against one axis."""

import math
from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from suite.bench import Plan

PANELS: dict[str, Callable[[Plan], float]] = {
    "time, s": lambda plan: plan.negotiation_s,
    "messages": lambda plan: plan.messages,
    "peak memory, MiB": lambda plan: plan.peak_mib,
    "worst MAPE, %": lambda plan: plan.worst_mape,
}

# Text stays text and ids are fixed, so that a file is small and changes only with its figures.
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "cohort", "font.size": 8, "font.family": "sans"}


def draw(path: Path, axis: str, lines: dict[str, dict[int, Plan]]) -> None:
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(10, 2.6), layout="constrained")
        panels = figure.subplots(1, len(PANELS))
        for panel, (title, read) in zip(panels, PANELS.items(), strict=True):
            for label, plans in lines.items():
                (line,) = panel.plot(list(plans), list(map(read, plans.values())), label=label)
                for x, plan in plans.items():
                    face = "white" if plan.stop_reason == "time_limit" else line.get_color()
                    panel.plot(x, read(plan), "o", color=line.get_color(), mfc=face, markersize=4)
            panel.set(title=title, xlabel=axis, xscale="log")
            figures = [read(plan) for plans in lines.values() for plan in plans.values()]
            if "MAPE" in title:  # which can be 0
                panel.set_yscale("symlog", linthresh=1e-4)
                panel.set_ylim(-2e-5, max(100, *figures))
            else:
                panel.set_yscale("log")
                # Whole decades, so that there are labels, and noise does not look like a trend.
                low, high = math.log10(min(figures) * 0.9), math.log10(max(figures) * 1.1)
                panel.set_ylim(10 ** math.floor(low), 10 ** math.ceil(high))
            if axis != "units":
                steps = sorted({x for plans in lines.values() for x in plans})
                panel.set_xticks(steps, list(map(str, steps)))
            panel.minorticks_off()
            panel.grid(alpha=0.3)
            panel.spines[["top", "right"]].set_visible(False)
        handles, labels = panels[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=len(lines), frameon=False)
        figure.savefig(path, metadata={"Date": None})
