"""A car's schedule as the payload of OCPP's SetChargingProfile, in version 1.6 or 2.0.1."""

import datetime as dt
import math
import re
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from cohort.serve._messages import Schedule
from cohort.serve._refusal import RefusalError

_MOST_INTEGER = 2**31 - 1
_MOST_PERIODS = 1024  # in OCPP 2.0.1
_ROUNDING_KW = 1e-6


class ProfileTerms(BaseModel):
    """What the charging station needs, and the plan cannot know."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    version: Literal["1.6", "2.0.1"] = "1.6"
    connector: int = Field(1, ge=1, le=_MOST_INTEGER, description="In 2.0.1, the EVSE.")
    transaction: str = Field("", max_length=36, description="With it, this is a TxProfile.")
    profile_id: int = Field(0, ge=0, le=_MOST_INTEGER, description="0 takes the connector's.")
    stack_level: int = Field(0, ge=0, le=_MOST_INTEGER)
    rate_unit: Literal["W", "A"] = "W"
    phases: int = Field(3, ge=1, le=3)
    volts: float = Field(230, ge=100, le=1000, description="From a phase to neutral.")
    max_periods: int = Field(_MOST_PERIODS, ge=1, le=_MOST_PERIODS)


def charging_profile(car: Schedule, terms: ProfileTerms) -> dict[str, Any]:
    # A station replaces the profile of the same id, also on another connector.
    profile_id = terms.profile_id or terms.connector
    schedule = _charging_schedule(car, terms)
    profile: dict[str, Any] = {
        "stackLevel": terms.stack_level,
        "chargingProfilePurpose": "TxProfile" if terms.transaction else "TxDefaultProfile",
        "chargingProfileKind": "Absolute",
    }
    if terms.transaction:
        profile["transactionId"] = _transaction_id(terms)
    if terms.version == "1.6":
        profile |= {"chargingProfileId": profile_id, "chargingSchedule": schedule}
        return {"connectorId": terms.connector, "csChargingProfiles": profile}
    profile |= {"id": profile_id, "chargingSchedule": [{"id": profile_id, **schedule}]}
    return {"evseId": terms.connector, "chargingProfile": profile}


def _transaction_id(terms: ProfileTerms) -> int | str:
    given = terms.transaction
    if terms.version != "1.6":
        return given
    if not re.fullmatch(r"-?[0-9]+", given) or abs(int(given)) > _MOST_INTEGER:
        cause = f"transaction is '{given}', but in OCPP 1.6 it must be an integer of 32 bits"
        raise RefusalError(422, cause, "transaction")
    return int(given)


def _charging_schedule(car: Schedule, terms: ProfileTerms) -> dict[str, Any]:
    if car.type != "ev":
        raise RefusalError(409, f"unit '{car.name}' is of type {car.type}, and no car", "unit")
    step_s = 60 * car.step_minutes
    periods: list[dict[str, float]] = []
    duration_s = 0
    for time, power_kw in zip(car.times, car.power_kw, strict=True):
        limit = _limit(-power_kw, terms)
        is_new = not periods or periods[-1]["limit"] != limit
        if is_new and len(periods) == terms.max_periods:
            break
        if power_kw > _ROUNDING_KW:
            cause = f"unit '{car.name}' discharges at {time}, which OCPP {terms.version} cannot say"
            raise RefusalError(409, cause, "unit")
        if is_new:
            periods.append(
                {"startPeriod": duration_s, "limit": limit, "numberPhases": terms.phases}
            )
        duration_s += step_s
    return {
        "startSchedule": _in_utc(car.times[0]),
        "duration": duration_s,
        "chargingRateUnit": terms.rate_unit,
        "chargingSchedulePeriod": periods,
    }


def _limit(charge_kw: float, terms: ProfileTerms) -> float:
    """OCPP takes one decimal. Rounding down keeps the limits of the connections."""
    watts_per_unit = 1 if terms.rate_unit == "W" else terms.volts * terms.phases
    return max(0, math.floor(10_000 * (charge_kw + _ROUNDING_KW) / watts_per_unit)) / 10


def _in_utc(time: str) -> str:
    try:
        start = dt.datetime.fromisoformat(time)
    except ValueError as error:
        cause = "a charging profile needs a date, but the fleet's horizon has only `intervals`"
        raise RefusalError(409, cause) from error
    return start.astimezone(dt.UTC).isoformat(timespec="seconds").replace("+00:00", "Z")
