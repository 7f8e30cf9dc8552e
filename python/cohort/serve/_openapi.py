"""What /openapi.json needs beyond what FastAPI can tell from the routes."""

import json
from typing import Any

import cohort
from cohort.serve._messages import Errors, News

_COMPONENTS = "#/components/schemas/"


def complete(document: dict[str, Any], *, needs_token: bool) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    for model in (Errors, News):
        schema = model.model_json_schema(ref_template=_COMPONENTS + "{model}")
        schemas |= schema.pop("$defs") | {model.__name__: schema}
    schemas |= _scenario_schemas()
    if needs_token:
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}]
        document["paths"]["/healthz"]["get"]["security"] = []
    return document


def _scenario_schemas() -> dict[str, Any]:
    """In OpenAPI a reference starts at the whole document, so the definitions move out."""
    text = json.dumps(cohort.scenario_schema())
    scenario = json.loads(text.replace('"#/$defs/', f'"{_COMPONENTS}Scenario.'))
    for key in ("$schema", "$id"):
        scenario.pop(key, None)
    parts = scenario.pop("$defs")
    parts["unit"] = _unit_as_union(parts)
    return {"Scenario": scenario} | {f"Scenario.{name}": part for name, part in parts.items()}


def _unit_as_union(parts: dict[str, Any]) -> dict[str, Any]:
    """Editors want `if` and `then` for each type, but generators of clients cannot read those."""
    del parts["own_unit"]  # Code does not travel over HTTP.
    kinds = [name.removesuffix("_unit") for name in parts if name.endswith("_unit")]
    for kind in kinds:
        part = parts[f"{kind}_unit"]
        part["properties"]["type"] = {"const": kind}
        part["required"] = ["type", *part.get("required", ())]
    return {"anyOf": [{"$ref": f"{_COMPONENTS}Scenario.{kind}_unit"} for kind in kinds]}
