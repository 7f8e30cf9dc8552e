"""A plan as a notebook shows it."""

import base64
import html
from collections.abc import Callable
from typing import Any


def page(summary: str, plot: Callable[[], Any]) -> str:
    text = f"<pre>{html.escape(summary)}</pre>"
    try:
        figure = plot()
    except ModuleNotFoundError as error:
        return f"{text}<p>There are no plots, as {html.escape(str(error))}.</p>"
    encoded = base64.b64encode(figure._repr_png_()).decode()
    return f'{text}<img alt="The plan over time" src="data:image/png;base64,{encoded}">'
