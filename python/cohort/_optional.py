"""pandas and Matplotlib, which are imported only when a result needs them."""

import importlib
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
