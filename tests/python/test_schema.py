"""The JSON Schema agrees with the reader."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

import cohort
from scenarios import ROOT

SCHEMA = Draft202012Validator(cohort.scenario_schema())

SPELLINGS = """
version: 1
horizon: {day: 2027-01-15, zone: Europe/Berlin, step_minutes: 60}
times: index
when_short: overload
metering: {unit: W, scale: -1}
market: {price_eur_mwh: {file: prices.csv, column: price, unit: EUR/MWh, scale: 50%}}
connections:
  - name: site
    import_kw: null
    export_kw: .inf
    import_fee_eur_mwh: {"06:00": 340, "22:00": 220}
    peak_charges: {price_eur_kw: 12, block: peakload, direction: import}
products:
  - {name: 7, from: 6, to: "08:00", power_kw: [1, "2.5"], weights: 50%, at: units}
units:
  - {name: full, type: Battery, soc: 1.0000001, behind: site, products: 7}
  - {name: some, type: battery, count: 2.0, soc: {min: 30%, max: 0.7}}
  - {name: roof, type: pv, available_kw: {min: 1, max: 2}, curtailable: no}
  - {name: fixed, type: table, schedules: {file: schedules.csv}, layout: rows, costs: 1}
  - name: commuter
    type: ev
    stays:
      - {depart: {min: "06:00", max: "08:00"}, final_soc: 60%}
      - {arrive: "17:00", used_kwh: {min: 1, max: 2}}
  - type: battery
    list: {file: stores.csv, last_row: unit}
    columns: {capacity_kwh: {column: size, unit: Wh}, soc: null}
negotiation:
  time_limit: null
  skip: relays, probes
  overlay: {neighbours: 2, rewiring: 10%}
  drop_outs: [{unit: roof, tick: 3}]
"""


def loaded(text: str) -> Any:
    """As an editor reads it: YAML 1.2, in which a date is text."""
    return json.loads(json.dumps(YAML(typ="safe", pure=True).load(text), default=str))


def faults(scenario: object) -> list[str]:
    return [f"{error.json_path}: {error.message}" for error in SCHEMA.iter_errors(scenario)]


def mappings_in(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from mappings_in(item)


def is_read(scenario: object, folder: Path) -> bool:
    (folder / "prices.csv").write_text("price\n" + "80\n" * 24)
    (folder / "schedules.csv").write_text(",".join(["1"] * 24) + "\n")
    (folder / "stores.csv").write_text("name,size\ncellar,9000\n")
    (folder / "s.json").write_text(json.dumps(scenario))
    try:
        return bool(cohort.check(folder / "s.json"))
    except cohort.InputError:
        return False


def as_scenario(part: Any) -> Any:
    """The manual also shows single sections, entries of units or connections, and series."""
    if isinstance(part, list):
        part = {"units" if "type" in part[0] else "connections": part}
    elif all(key.endswith(("_kw", "_eur_mwh")) for key in part):
        part = {"products": [{"name": key, "power_kw": series} for key, series in part.items()]}
    return {"horizon": {"intervals": 4}} | part


def is_study(document: Any) -> bool:
    return "scenarios" in document or "sweep" in document


def test_the_schema_is_one_of_draft_2020_12_and_defines_all_that_it_refers_to() -> None:
    schema = cohort.scenario_schema()
    Draft202012Validator.check_schema(schema)
    referred = {each["$ref"] for each in mappings_in(schema) if "$ref" in each}
    assert referred <= {f"#/$defs/{name}" for name in schema["$defs"]}
    assert json.loads(subprocess.check_output(["cohort", "schema"])) == schema


def test_every_scenario_of_the_examples_and_the_cases_fits_unless_the_reader_refuses_it() -> None:
    files = [file for each in ("examples", "tests") for file in (ROOT / each).rglob("*.yaml")]
    documents = {file: loaded(file.read_text()) for file in files}
    found = {file: faults(each) for file, each in documents.items() if not is_study(each)}
    assert len(found) > 40
    for file in filter(found.get, found):
        with pytest.raises(cohort.InputError):
            cohort.check(file)


def test_every_scenario_of_the_manual_fits() -> None:
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    blocks = [b for page in pages for b in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.S)]
    parts = [part for part in map(loaded, blocks) if not is_study(part)]
    assert len(parts) > 10
    assert [fault for part in parts for fault in faults(as_scenario(part))] == []


def test_the_schema_takes_the_spellings_that_the_reader_takes(tmp_path: Path) -> None:
    assert is_read(loaded(SPELLINGS), tmp_path)
    assert faults(loaded(SPELLINGS)) == []


def test_the_schema_and_the_reader_refuse_a_misspelt_key_in_any_mapping(tmp_path: Path) -> None:
    scenario = loaded(SPELLINGS)
    for mapping in list(mappings_in(scenario)):
        mapping["capacty"] = 1
        assert faults(scenario), mapping
        assert not is_read(scenario, tmp_path), mapping
        del mapping["capacty"]


@pytest.mark.parametrize(
    "keys",
    [{"soc": 45}, {"soc": "half"}, {"soc": [1]}, {"arrive": "06:00"}, {"type": "batery"}],
    ids=str,
)
def test_both_refuse_a_wrong_value_and_the_key_of_another_type(
    keys: dict[str, object], tmp_path: Path
) -> None:
    scenario = loaded(SPELLINGS)
    scenario["units"][0] |= keys
    assert faults(scenario)
    assert not is_read(scenario, tmp_path)
