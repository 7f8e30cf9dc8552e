"""Plans fleets of small energy units for market products, prices and grid limits.

A scenario is the path of a YAML file, or a dict with the same keys. In a dict, NumPy arrays and
pandas objects can stand for lists and files. Power is in kW, and generation is positive.
"""

from cohort import _core
from cohort._calls import Progress
from cohort._check import CheckResult, check, scenario_schema
from cohort._errors import CancelledError, CohortWarning, InputError, ObjectiveError, UnitError
from cohort._fleet import Fleet
from cohort._own_code import Coalition, Wish
from cohort._plan import Plan
from cohort._planning import plan, read_plan, replan
from cohort._settle import Settlement, settle
from cohort._study import StudyResult, study
from cohort._unit_model import UnitModel

__version__: str = _core.version

__all__ = [
    "CancelledError",
    "CheckResult",
    "Coalition",
    "CohortWarning",
    "Fleet",
    "InputError",
    "ObjectiveError",
    "Plan",
    "Progress",
    "Settlement",
    "StudyResult",
    "UnitError",
    "UnitModel",
    "Wish",
    "check",
    "plan",
    "read_plan",
    "replan",
    "scenario_schema",
    "settle",
    "study",
]
