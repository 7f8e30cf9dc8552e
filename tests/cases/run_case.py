"""Plans one case and compares the result with its expected.toml. Usage: run_case.py COHORT CASE"""

import csv
import json
import math
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

KEYS_OF_A_RUN = {"flags", "status", "output", "error"}
FIGURES = ("bill_eur", "saving_eur", "value", "cost_eur", "energy_cost_eur", "fees_eur")
KEYS_OF_A_PLAN = {*FIGURES, "members", "schedules", "flows", "tolerance"}
STATUS_OF_CHECK = {0: 0, 4: 1}  # for each status of plan that leaves a plan


def run(*command):
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def faults_of_plan(folder, expected):
    def near(one, other):
        if "null" in (one, other):
            return one == other
        return math.isclose(one, other, rel_tol=0, abs_tol=expected.get("tolerance", 1e-4))

    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    for key in FIGURES:
        found = "null" if plan[key] is None else plan[key]
        if key in expected and not near(found, expected[key]):
            yield f"{key} is {found}, not {expected[key]}"

    for fault in ("replaced_answers", "dropped_bounds"):
        if plan["stats"][fault] > 0:
            yield f"the solver has had {plan['stats'][fault]} {fault}"

    members = {product["name"]: sorted(product["members"]) for product in plan["products"]}
    for name, wanted in expected.get("members", {}).items():
        if members.get(name) != sorted(wanted):
            yield f"product '{name}' has the members {members.get(name)}, not {wanted}"

    with (folder / "schedules.csv").open(encoding="utf-8-sig", newline="") as file:
        schedules = {row[0]: list(map(float, row[2:])) for row in list(csv.reader(file))[1:]}
    flows = {connection["name"]: connection["flow_kw"] for connection in plan["connections"]}
    for key, written in (("schedules", schedules), ("flows", flows)):
        for name, wanted in expected.get(key, {}).items():
            found = written.get(name, [])
            if len(found) != len(wanted) or not all(map(near, found, wanted)):
                yield f"{key} has {found} for '{name}', not {wanted}"


def faults_of(cohort, case, out):
    expected = tomllib.loads((case / "expected.toml").read_text(encoding="utf-8"))
    status = expected.get("status", 0)
    known = KEYS_OF_A_RUN | (KEYS_OF_A_PLAN if status in STATUS_OF_CHECK else set())
    for key in sorted(expected.keys() - known):
        yield f"expected.toml has '{key}', but with status {status} its keys are {sorted(known)}"

    scenario = case / "scenario.yaml"
    planned = run(cohort, "plan", scenario, "--out", out, *expected.get("flags", []))
    for key, text in (("output", planned.stdout), ("error", planned.stderr)):
        wanted = expected.get(key, [])
        for words in [wanted] if isinstance(wanted, str) else wanted:
            if words not in text:
                yield f"the {key} lacks {words!r}:\n{text}"
    if planned.returncode != status:
        yield f"the exit status is {planned.returncode}, not {status}:\n{planned.stderr}"
    elif status in STATUS_OF_CHECK:
        yield from faults_of_plan(out, expected)
        checked = run(cohort, "check", scenario, out)
        if checked.returncode != STATUS_OF_CHECK[status]:
            yield f"check exits with {checked.returncode}:\n{checked.stdout}{checked.stderr}"


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        faults = list(faults_of(sys.argv[1], Path(sys.argv[2]), Path(scratch) / "plan"))
    sys.exit("\n".join(faults) or None)
