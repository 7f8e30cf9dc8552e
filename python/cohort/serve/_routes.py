"""The requests. A docstring here is the request's description in /openapi.json."""

import gzip
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import ValidationError

from cohort.serve._bodies import read_object
from cohort.serve._messages import Fleet, FleetNames, Health, Job, News, Plan, Schedule
from cohort.serve._ocpp import ProfileTerms, charging_profile
from cohort.serve._refusal import refusal_of
from cohort.serve._service import Service


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _body(request: Request, service: "Running") -> dict[str, Any]:
    return await read_object(request, service.limits.max_body_mib)


def _takes(schema: str) -> dict[str, Any]:
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}
    return {"requestBody": {"required": True, "content": content}}


def _json(text: str, status: int = 200) -> Response:
    return Response(text, status, media_type="application/json")


Running = Annotated[Service, Depends(_service)]
Body = Annotated[dict[str, Any], Depends(_body)]
Name = Annotated[str, Path(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$", max_length=64)]

_REFUSED = {
    "description": "Refused, with no effect",
    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Errors"}}},
}
routes = APIRouter(responses={"4XX": _REFUSED, "503": _REFUSED})
_FLEET = "/v1/fleets/{name}"
_LATEST = _FLEET + "/plans/latest"


@routes.post("/v1/plan", response_model=Plan, openapi_extra=_takes("Scenario"))
async def plan_once(scenario: Body, service: Running) -> Response:
    """Plans a scenario, and keeps nothing."""
    return _json(await service.turns.run("plan", None, lambda: service.planner.plan_once(scenario)))


@routes.get("/v1/fleets")
def list_fleets(service: Running) -> FleetNames:
    return FleetNames(fleets=service.database.fleet_names())


@routes.put(
    _FLEET,
    response_model=Fleet,
    responses={201: {"model": Fleet}},
    openapi_extra=_takes("Scenario"),
)
async def put_fleet(
    name: Name, scenario: Body, service: Running, if_none_match: Annotated[str, Header()] = ""
) -> Response:
    """Starts a fleet from a scenario. It replaces one of that name, unless `If-None-Match: *`."""
    summary, is_new = await service.turns.run(
        "change", name, lambda: service.fleets.put(name, scenario, may_replace=if_none_match != "*")
    )
    return _json(summary, 201 if is_new else 200)


@routes.get(_FLEET, response_model=Fleet)
def get_fleet(name: Name, service: Running) -> Response:
    return _json(service.database.fleet_part(name, "summary"))


@routes.patch(_FLEET, response_model=Fleet, openapi_extra=_takes("News"))
async def change_fleet(name: Name, body: Body, service: Running) -> Response:
    """Moves the fleet on in time, and takes states and changes: all of it or nothing."""
    try:
        news = News.model_validate(body)
    except ValidationError as error:
        raise refusal_of((each["loc"], each["msg"]) for each in error.errors()) from error
    return _json(await service.turns.run("change", name, lambda: service.fleets.change(name, news)))


@routes.delete(_FLEET, status_code=204)
async def delete_fleet(name: Name, service: Running) -> None:
    await service.turns.run("change", name, lambda: service.fleets.delete(name))


@routes.post(_FLEET + "/plans", response_model=Plan, responses={202: {"model": Job}})
async def plan_fleet(name: Name, service: Running, wait: bool = True) -> Response:
    """Plans the fleet's present horizon. With `wait=false` it gives a job at once."""
    if wait:
        return _json(await service.turns.run("plan", name, lambda: service.fleets.plan(name)))
    job = await service.jobs.submit(name)
    return JSONResponse(job, 202, {"Location": f"/v1/jobs/{job['id']}"})


@routes.get(_LATEST, response_model=Plan)
def get_plan(name: Name, service: Running) -> Response:
    return _json(service.database.plan(name))


@routes.get(_LATEST + "/report", response_class=HTMLResponse)
def get_report(name: Name, service: Running) -> Response:
    return HTMLResponse(gzip.decompress(service.database.report(name)))


# A unit's name may hold slashes, so this has to come before the route of its schedule.
@routes.get(_LATEST + "/units/{unit:path}/ocpp")
def get_charging_profile(
    name: Name, unit: str, terms: Annotated[ProfileTerms, Query()], service: Running
) -> dict[str, Any]:
    """A car's schedule as the payload of a SetChargingProfile request."""
    return charging_profile(get_schedule(name, unit, service), terms)


@routes.get(_LATEST + "/units/{unit:path}")
def get_schedule(name: Name, unit: str, service: Running) -> Schedule:
    return Schedule(**service.database.schedule(name, unit))


@routes.get("/v1/jobs/{job}")
def get_job(job: str, service: Running) -> Job:
    return Job(**service.database.job(job))


@routes.delete("/v1/jobs/{job}")
async def cancel_job(job: str, service: Running) -> Job:
    """Calls the job off, unless it has ended. The fleet then keeps its earlier plan."""
    return Job(**await service.jobs.cancel(job))


@routes.get("/healthz")
async def get_health() -> Health:
    return Health(status="ok")


@routes.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: Running) -> Response:
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
