"""What each request passes first: the checks of who sends it, and the count for /metrics."""

import hmac
import re
import time

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cohort.serve._metrics import Metrics
from cohort.serve._refusal import RefusalError
from cohort.serve._settings import is_loopback

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    500: {"Connection": "close"},  # uvicorn closes it after an exception.
    503: {"Retry-After": "1"},
}


def answer_to(refusal: RefusalError) -> JSONResponse:
    return JSONResponse({"errors": refusal.errors}, refusal.status, _HEADERS.get(refusal.status))


class Gate:
    def __init__(
        self, app: ASGIApp, metrics: Metrics, token: str | None, is_on_loopback: bool
    ) -> None:
        self._app = app
        self._metrics = metrics
        self._token = token
        self._is_on_loopback = is_on_loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        status = 500
        started = time.perf_counter()

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            refusal = self._refusal(scope)
            await (answer_to(refusal) if refusal else self._app)(scope, receive, note_status)
        finally:
            operation = getattr(scope.get("route"), "name", "none")
            self._metrics.requests.labels(operation, status).inc()
            self._metrics.request_seconds.labels(operation).observe(time.perf_counter() - started)

    def _refusal(self, scope: Scope) -> RefusalError | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        # A web page reaches loopback under its own name if that resolves there (DNS rebinding),
        # or by a request across sites, which bears the page's Origin.
        if self._is_on_loopback and not is_loopback(re.sub(r":[0-9]+$", "", host).strip("[]")):
            return RefusalError(403, "the Host must be localhost or a loopback address", "Host")
        origin = headers.get("origin")
        if origin is not None and origin.lower() != f"{scope['scheme']}://{host}":
            return RefusalError(403, "pages of other origins may not use the service", "Origin")
        if self._token and scope["path"] != "/healthz":
            scheme, _, given = headers.get("authorization", "").partition(" ")
            is_right = hmac.compare_digest(given.strip().encode(), self._token.encode())
            if scheme.lower() != "bearer" or not is_right:
                cause = "the request must bear the token, as `Authorization: Bearer TOKEN`"
                return RefusalError(401, cause, "Authorization")
        return None
