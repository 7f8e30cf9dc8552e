"""A plan as a notebook shows it."""

import base64
import html
import io
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def page(summary: str, plot: Callable[[], "Figure"]) -> str:
    text = f"<pre>{html.escape(summary)}</pre>"
    try:
        figure = plot()
    except ModuleNotFoundError as error:
        return f"{text}<p>There are no plots, as {html.escape(str(error))}.</p>"
    image = io.BytesIO()
    figure.savefig(image, format="png")
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'{text}<img alt="The plan over time" src="data:image/png;base64,{encoded}">'
