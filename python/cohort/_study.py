"""Scenarios that are repeated over seeds and parameter values."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from cohort import _core
from cohort._calls import OnProgress, warn_of
from cohort._document import Converter
from cohort._errors import InputError
from cohort._inputs import Inputs
from cohort._optional import pandas
from cohort._options import FilePath, StudyOptions, flags_of
from cohort._own_code import OwnCode
from cohort._tables import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class StudyResult:
    """What `study` returns. Printed, it gives a line for each setting. Its tables need pandas."""

    folder: Path
    """It has the tables as files, and study.html."""
    finished_runs: int
    total_runs: int
    summary: str

    @property
    def runs(self) -> "pd.DataFrame":
        """A row for each run."""
        return self._table("runs.csv")

    @property
    def ticks(self) -> "pd.DataFrame":
        """A row for each tick of a simulated run."""
        return self._table("ticks.csv")

    @property
    def members(self) -> "pd.DataFrame":
        """A row for each product and unit type of a run."""
        return self._table("members.csv")

    def __repr__(self) -> str:
        return self.summary.strip("\n")

    def _table(self, name: str) -> "pd.DataFrame":
        table = pandas().read_csv(
            self.folder / name,
            encoding="utf-8-sig",
            dtype={"scenario": str, "product": str},
            keep_default_na=False,
            na_values=[""],
        )
        # The files keep a spreadsheet from running a name as a formula.
        return table.replace(r"^'('*[=+@-])", r"\1", regex=True)


def study(
    study: FilePath | Mapping[str, Any],
    folder: FilePath,
    *,
    progress: OnProgress = None,
    **options: Unpack[StudyOptions],
) -> StudyResult:
    """Runs each setting of a study with each seed. Runs that the folder holds are taken up.

    Args:
        study: The path of a study's file, or a dict with its keys. There, each of `scenarios` is a
            path or a dict. These dicts and `sweep` may hold your own code, whose runs are taken up
            only under the same `code_version`, and while it answers some fixed inputs as before.
        folder: For the results. A dict is saved there too, with its tables, under inputs/.
        progress: As for `cohort.plan`. StopIteration keeps the runs so far.
        options: The flags of `cohort study`: `runs`, `threads` and `time_limit`.

    Raises:
        InputError: A key, file or option is wrong.
    """
    flags = flags_of(options, StudyOptions)
    out = Path(folder).absolute()
    with Inputs() as inputs:
        file = _write(study, out / "inputs", inputs.code) if isinstance(study, Mapping) else study
        code = inputs.code.by_name
        opened = inputs.run(
            lambda _: _core.open_study(os.fsencode(file), os.fsencode(out), flags, code)
        )
        warn_of(inputs.notes(opened.notes()))
        inputs.run(opened.run, progress, opened.finished_runs)
    return StudyResult(out, opened.finished_runs(), opened.total_runs(), opened.summary())


def _write(given: Mapping[str, Any], folder: Path, code: OwnCode) -> Path:
    """A run is recognised by its files' contents, so these name each other without the folder."""
    files: dict[str, bytes] = {}

    def add(place: str, suffix: str, content: bytes) -> str:
        stem = re.sub(r"[^\w.\[\]-]+", "-", place, flags=re.ASCII)[:100].rstrip("-")
        name = f"{stem}-{len(files)}{suffix}" if stem + suffix in files else stem + suffix
        files[name] = content
        return name

    def add_table(table: Table) -> str:
        return add(table.place, ".npy" if table.npy else ".csv", table.npy or table.as_csv())

    def add_json(place: str, document: object) -> str:
        return add(place, ".json", json.dumps(document, ensure_ascii=False).encode())

    convert = Converter(lambda path: str(path.absolute()), add_table, code)

    def scenario(each: Any, place: str) -> str:
        if isinstance(each, Mapping):
            return add_json(place, convert.scenario(each))
        return str(Path(each).absolute())

    def swept(key: str, values: Any) -> Any:
        last = key.rpartition(".")[2]
        if isinstance(values, str) or not isinstance(values, Sequence):
            return convert.value(values, f"sweep.{key}", key=last)
        return [
            None if each is None else convert.value(each, f"sweep.{key}[{k}]", key=last)
            for k, each in enumerate(values)
        ]

    keys = dict(given)
    scenarios, sweep = keys.pop("scenarios", None), keys.pop("sweep", {})
    if isinstance(scenarios, str) or not isinstance(scenarios, Sequence):
        raise InputError("study: scenarios must be a list of paths or dicts")
    if not isinstance(sweep, Mapping):
        raise InputError("study: sweep must be a dict with a list of values for each key")
    document = convert.mapping(keys)
    document["scenarios"] = [scenario(each, f"scenarios[{k}]") for k, each in enumerate(scenarios)]
    if sweep:
        document["sweep"] = {key: swept(key, values) for key, values in sweep.items()}
    study_file = add_json("study", document)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / study_file
