"""Keyword arguments as the flags of the command line, whose rules they share."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

FilePath: TypeAlias = str | os.PathLike[str]
Flags: TypeAlias = list[tuple[str, str | bytes]]


class AgentOptions(TypedDict, total=False):
    """Where the agents run."""

    threads: int | None
    nodes: Sequence[str] | None
    cert: FilePath | None
    key: FilePath | None
    ca: FilePath | None
    insecure: bool | None
    node_timeout: float | None


class ReplanOptions(AgentOptions, total=False):
    """How they search."""

    time_limit: float | None
    protocol: Literal["scalable", "published"] | None
    order: Literal["fixed", "free"] | None
    decoder: Literal["auto", "nearest", "support-vector", "model"] | None
    gap: float | None
    cost_gap: float | None
    skip: Sequence[str] | None


class PlanOptions(ReplanOptions, total=False):
    seed: int | None
    simulate: bool | None
    max_ticks: int | None


class SettleOptions(TypedDict, total=False):
    game: Literal["coverage", "voting"] | None
    imbalance: Literal["shared", "causer"] | None
    precision: float | None
    quota: float | None
    threads: int | None
    time_limit: float | None


class StudyOptions(TypedDict, total=False):
    runs: int | None
    threads: int | None
    time_limit: float | None


_KEYWORDS = {"from": "start", "node": "nodes", "out": "folder", "surplus": "surplus_eur"}


def flags_of(options: Mapping[str, object], known: type) -> Flags:
    """`known` is one of the classes above."""
    flags: Flags = []
    for name, given in options.items():
        if name not in known.__annotations__:
            others = ", ".join(sorted(known.__annotations__))
            raise TypeError(f"there is no option '{name}' here; there are {others}")
        flag = "--node" if name == "nodes" else "--" + name.replace("_", "-")
        if given is not None:
            items = names_in(given) if name in ("nodes", "skip") else [given]
            flags += [(flag, _spelled(item)) for item in items]
    return flags


def names_in(given: object) -> list[str]:
    """One name may stand for a list of one."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(name) for name in given]
    return [str(given)]


def with_keywords(message: str) -> str:
    """A message that begins with a flag, as one that begins with its keyword."""
    return re.sub(
        r"^(?:command line: )?--([a-z-]+)",
        lambda found: _KEYWORDS.get(found[1], found[1].replace("-", "_")),
        message,
    )


def _spelled(given: object) -> str | bytes:
    if isinstance(given, os.PathLike):
        return os.fsencode(given)
    return str(given).lower() if isinstance(given, bool) else str(given)
