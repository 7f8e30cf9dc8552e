"""The application: its routes behind the gate, with one shape for all errors."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

import cohort
from cohort.serve._gate import Gate, answer_to
from cohort.serve._openapi import complete
from cohort.serve._refusal import RefusalError, refusal_of
from cohort.serve._routes import routes
from cohort.serve._service import Service


def make_app(service: Service, token: str | None, *, is_on_loopback: bool) -> FastAPI:
    class App(FastAPI):
        def openapi(self) -> dict[str, object]:
            if self.openapi_schema is None:
                self.openapi_schema = complete(super().openapi(), needs_token=bool(token))
            return self.openapi_schema

    app = App(
        title="Cohort",
        version=cohort.__version__,
        docs_url=None,  # These two pages would load scripts from the internet.
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.include_router(routes)
    app.add_middleware(Gate, service.metrics, token, is_on_loopback)
    for kind in (RefusalError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer)
    return app


async def _answer(_: Request, error: Exception) -> Response:
    if isinstance(error, RefusalError):
        return answer_to(error)
    if isinstance(error, RequestValidationError):
        # A place begins with "query", "path" or "header".
        return answer_to(refusal_of((each["loc"][1:], each["msg"]) for each in error.errors()))
    if isinstance(error, HTTPException):
        answer = answer_to(RefusalError(error.status_code, error.detail))
        answer.headers.update(error.headers or {})
        return answer
    return answer_to(RefusalError(500, "the service has failed; its log has the cause"))
