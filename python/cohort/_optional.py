"""pandas and Matplotlib, which are imported only when a result needs them."""

import importlib
import math
import numbers
import sys
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(
            f"this needs {package}: run `pip install {package}`, or install Cohort with its "
            f"extra [{extra}]",
            name=package,
        ) from error


def pandas() -> Any:
    return require("pandas", "pandas")


def is_pandas(given: object, kind: str) -> bool:
    """Whether it is, say, a "Series". Whoever holds one has imported pandas."""
    return isinstance(given, getattr(sys.modules.get("pandas"), kind, ()))


def has_times(table: Any) -> bool:
    """Whether a Series or DataFrame has an index other than whole numbers."""
    return table.index.dtype.kind not in "iu"


def is_gap(given: object) -> bool:
    """Whether it is what pandas puts into an empty cell."""
    is_nan = isinstance(given, numbers.Real) and math.isnan(given)
    return is_nan or type(given).__name__ in ("NaTType", "NAType")
