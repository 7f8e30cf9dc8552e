"""Writes a result's files into a folder."""

import os
from typing import Literal, TypeAlias

from cohort import _core
from cohort._errors import InputError
from cohort._options import FilePath, with_keywords

CsvStyle: TypeAlias = Literal["plain", "semicolon"]


def write_into(folder: FilePath, result: _core.Plan | _core.Settlement, style: CsvStyle) -> None:
    if style not in ("plain", "semicolon"):
        raise InputError(f"csv_style is {style!r}, but must be 'plain' or 'semicolon'")
    try:
        result.write(os.fsencode(folder), style == "semicolon")
    except InputError as error:
        error.args = (with_keywords(str(error)),)
        raise
