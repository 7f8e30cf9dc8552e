"""Plans and re-plans in the folders of the nodes' rig."""

import json

from rig import Rig


class Day(Rig):
    def replan(self, time, *flags, since="plan", out="later", status=0):
        """Returns what it has printed. A re-plan that is written has to pass its check."""
        words = ["replan", "s.yaml", since, "--from", time, "--out", out, *flags]
        printed = self.cohort(*words, status=status)
        if status == 0:
            nodes = [flag for flag in flags if str(flag).startswith("--node")]
            self.cohort("check", "s.yaml", out, *nodes)
        return printed

    def record(self, folder="later"):
        return json.loads((self.folder / folder / "plan.json").read_text())

    def power(self, folder="later"):
        return {row[0]: [round(float(kw), 6) for kw in row[2:]] for row in self.rows(folder=folder)}

    def members(self, folder="later"):
        return {row[0]: row[1] for row in self.rows(folder=folder) if row[1]}

    def changes(self, folder="later"):
        return {each["name"]: each["cause"] for each in self.record(folder)["replan"]["changes"]}


def store(name, **keys):
    """Without losses, and with an hour of its full power in it."""
    usual = {"charge_kw": 4, "discharge_kw": 4, "capacity_kwh": 8, "soc": 0.5, "efficiency": 1}
    return {"name": name, "type": "battery"} | usual | keys


def car(name, energy_kwh, **keys):
    return {"name": name, "type": "ev", "charge_kw": 4, "energy_kwh": energy_kwh} | keys
