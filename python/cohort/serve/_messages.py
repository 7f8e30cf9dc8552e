"""The shapes of requests and answers, other than a scenario's."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class State(_Request):
    """What has been measured at a unit or a connection. What is left out follows from the plan."""

    soc: float | None = Field(None, description="Of a store, from 0 to 1.")
    drawn_kwh: float | None = Field(None, description="By a car, in its present stay.")
    initial_kw: float | None = Field(None, description="A heat-led unit's present load.")
    measured_kw: float | None = Field(None, description="The mean power up to the new `time`.")
    peak_kw: float | None = Field(None, description="A connection's highest import so far.")


class News(_Request):
    """What has happened to a fleet. Its parts are taken in this order, all or none."""

    time: str | None = Field(None, description="The new start of the horizon.")
    removed: list[str] = Field([], description="Units, or whole entries of units.")
    scenario: dict[str, Any] | None = Field(None, description="The keys that change.")
    failed: list[str] = Field([], description="Units that are at 0 until they are restored.")
    restored: list[str] = []
    states: dict[str, State] = Field({}, description="By the name of a unit or a connection.")


class Unit(BaseModel):
    name: str
    type: str
    soc: float | None
    drawn_kwh: float | None
    failed: bool


class Fleet(BaseModel):
    name: str
    time: str = Field(description="The start of the horizon.")
    units: list[Unit]


class FleetNames(BaseModel):
    fleets: list[str]


class Plan(BaseModel):
    """It has all the keys of plan.json too."""

    model_config = ConfigDict(extra="allow")

    bill_eur: float
    stop_reason: str
    notes: list[str] = Field([], description="What you should know of the scenario.")
    times: list[str] = Field(description="The start of each interval.")
    schedules: dict[str, list[float]] = Field(description="kW by unit. Generation is positive.")


class Schedule(BaseModel):
    name: str
    type: str
    product: str | None
    step_minutes: int
    times: list[str]
    power_kw: list[float] = Field(description="Generation is positive.")


class Error(BaseModel):
    path: str = Field(description="A key of the body, or a parameter. Empty for the whole request.")
    cause: str


class Errors(BaseModel):
    errors: list[Error]


class Job(BaseModel):
    id: str
    fleet: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    errors: list[Error] = Field(description="Why it has failed.")


class Health(BaseModel):
    status: Literal["ok"]
