"""The parts of a running service."""

from cohort.serve._database import Database
from cohort.serve._fleets import Fleets
from cohort.serve._jobs import Jobs
from cohort.serve._metrics import Metrics
from cohort.serve._planner import Planner
from cohort.serve._settings import Limits
from cohort.serve._turns import Turns


class Service:
    def __init__(self, database: Database, limits: Limits) -> None:
        self.database = database
        self.limits = limits
        self.metrics = Metrics()
        self.turns = Turns(limits, self.metrics)
        self.planner = Planner(limits, self.metrics, self.turns.ending)
        self.fleets = Fleets(database, limits, self.planner, self.metrics)
        self.jobs = Jobs(database, self.fleets, self.turns)

    def close(self) -> None:
        self.turns.close()
        self.fleets.close()
