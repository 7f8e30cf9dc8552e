"""Starts the service, and ends it on SIGTERM or Ctrl-C."""

import signal
import socket
import ssl
import sys
import warnings
from contextlib import closing

import uvicorn

from cohort import CohortWarning
from cohort.serve._app import make_app
from cohort.serve._database import Database
from cohort.serve._service import Service
from cohort.serve._settings import Settings, StartError, is_loopback, read_settings, refuse_exposure

_MOST_CONNECTIONS = 1000
_IDLE_S = 75  # Clients and proxies drop an idle connection sooner, and so never find it closed.
_PATIENCE_S = 10  # for clients that still send or read when the service ends


def main() -> int:
    # Notes go to the client, with its plan.
    warnings.simplefilter("ignore", CohortWarning)
    try:
        settings = read_settings()
        with _listener(settings) as listener, closing(Database(settings.data)) as database:
            _serve(settings, listener, database)
    except StartError as error:
        print(f"cohort.serve: {error}", file=sys.stderr)
        return 2
    return 0


def _listener(settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, _, _, _, address = found[0]
        refuse_exposure(str(address[0]), settings)
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        raise StartError(f"cannot listen on {settings.host}:{settings.port}: {error}") from error
    # Connections inherit this. Without it, a short answer waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _serve(settings: Settings, listener: socket.socket, database: Database) -> None:
    address, port = listener.getsockname()[:2]
    with closing(Service(database, settings.limits)) as service:
        config = uvicorn.Config(
            make_app(service, settings.token, is_on_loopback=is_loopback(address)),
            ssl_certfile=settings.cert,
            ssl_keyfile=settings.key,
            ws="none",
            lifespan="off",
            log_level="warning",
            proxy_headers=False,
            limit_concurrency=_MOST_CONNECTIONS,
            timeout_keep_alive=_IDLE_S,
            timeout_graceful_shutdown=_PATIENCE_S,
        )
        try:
            config.load()
        except (OSError, ssl.SSLError) as error:
            raise StartError(f"--cert {settings.cert} and --key {settings.key}: {error}") from error
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        server = _Server(config, service, f"{host}:{port}")
        # uvicorn raises the signal again when it has ended, which would cut the closing short.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: setattr(server, "should_exit", True))
        server.run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, service: Service, address: str) -> None:
        super().__init__(config)
        self._service = service
        self._address = address

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await self._service.jobs.resume()
        await super().startup(sockets)
        print(f"listening on {self._address}", flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.turns.ending.set()
        await super().shutdown(sockets)
        await self._service.jobs.drain()
