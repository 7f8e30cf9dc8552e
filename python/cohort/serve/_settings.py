"""The service's flags, and the rule for the addresses on which it may listen."""

import argparse
import ipaddress
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any


class StartError(Exception):
    """Why the service does not start."""


def _limit(default: float, meaning: str) -> Any:
    return field(default=default, metadata={"help": f"{meaning} (default: {default})"})


@dataclass(frozen=True)
class Limits:
    """Each is a flag of the same name."""

    max_body_mib: float = _limit(16, "the size of a request's body")
    max_fleets: int = _limit(100, "the fleets that it keeps")
    max_units: int = _limit(50_000, "the units and connections of a scenario")
    max_numbers: int = _limit(10_000_000, "those times the scenario's intervals")
    max_queue: int = _limit(200, "the plans and changes that wait or run")
    max_plan_seconds: float = _limit(60, "the time after which a plan is the best so far")
    workers: int = _limit(max(2, len(os.sched_getaffinity(0))), "the plans that run side by side")
    threads: int = _limit(1, "the threads of each plan")


@dataclass(frozen=True)
class Settings:
    host: str
    port: int
    data: Path
    token: str | None
    cert: Path | None
    key: Path | None
    insecure: bool
    limits: Limits


def read_settings(words: Sequence[str] | None = None) -> Settings:
    parser = argparse.ArgumentParser("python -m cohort.serve", description="Cohort over HTTP.")
    add = parser.add_argument
    add("--data", type=Path, required=True, metavar="DIR", help="where the fleets are kept")
    add("--listen", default="127.0.0.1:8000", metavar="HOST:PORT", help="(default: %(default)s)")
    add("--token-file", type=Path, metavar="FILE", help="holds the token that requests must bear")
    add("--cert", type=Path, metavar="FILE", help="the certificate chain for TLS, in PEM")
    add("--key", type=Path, metavar="FILE", help="its private key")
    add("--insecure", action="store_true", help="listens beyond loopback without a token or TLS")
    for each in fields(Limits):
        flag = "--" + each.name.replace("_", "-")
        add(flag, type=each.type, default=each.default, metavar="N", help=each.metadata["help"])
    given = parser.parse_args(words)

    limits = {each.name: getattr(given, each.name) for each in fields(Limits)}
    for name, number in limits.items():
        most = 1024 if name in ("workers", "threads") else 10**12
        if not 0 < number <= most:
            flag = "--" + name.replace("_", "-")
            raise StartError(f"{flag} is {number}, but must be above 0 and at most {most}")
    address = re.fullmatch(r"(?:\[(.+)\]|([^:]+)):([0-9]{1,5})", given.listen)
    if not address or int(address[3]) > 65535:
        raise StartError(
            f"--listen is '{given.listen}', but must be like 127.0.0.1:8000 or [::1]:8000"
        )
    if bool(given.cert) != bool(given.key):
        raise StartError("--cert and --key go together")
    return Settings(
        host=address[1] or address[2],
        port=int(address[3]),
        data=given.data,
        token=_token_in(given.token_file) if given.token_file else None,
        cert=given.cert,
        key=given.key,
        insecure=given.insecure,
        limits=Limits(**limits),
    )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def refuse_exposure(address: str, settings: Settings) -> None:
    """`address` is what the host of `--listen` has resolved to."""
    if not (is_loopback(address) or settings.insecure or (settings.token and settings.cert)):
        raise StartError(
            f"{address} is no loopback address, so it needs --token-file, --cert and --key. "
            "With --insecure it listens without them"
        )


def _token_in(file: Path) -> str:
    try:
        token = file.read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise StartError(f"--token-file {file}: {error.strerror}") from error
    if not re.fullmatch(r"[!-~]{16,}", token):
        raise StartError(
            f"--token-file {file} must hold one word of at least 16 ASCII characters, "
            "such as `openssl rand -hex 32` prints"
        )
    return token
