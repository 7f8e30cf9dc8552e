"""Reads a request's body as a JSON object, whatever its Content-Type says."""

import asyncio
import json
from collections import Counter
from typing import Any, NoReturn

from starlette.requests import ClientDisconnect, Request

from cohort.serve._refusal import RefusalError


async def read_object(request: Request, most_mib: float) -> dict[str, Any]:
    most_bytes = most_mib * 2**20
    too_large = RefusalError(413, f"the body is larger than {most_mib:g} MiB (--max-body-mib)")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most_bytes:
                raise too_large
    except ClientDisconnect as error:
        raise RefusalError(400, "the body broke off") from error
    return await asyncio.to_thread(_parsed, body)


def _parsed(body: bytearray) -> dict[str, Any]:
    try:
        text = body.decode("utf-8-sig")
        document = json.loads(text, object_pairs_hook=_mapping, parse_constant=_refuse_constant)
        if "\\ud" in text or "\\uD" in text:  # Half of a surrogate pair has no form in UTF-8.
            json.dumps(document, ensure_ascii=False).encode()
    except RecursionError as error:
        raise RefusalError(422, "the body is nested too deeply") from error
    except ValueError as error:
        raise RefusalError(422, f"the body is no JSON in UTF-8: {error}") from error
    if not isinstance(document, dict):
        raise RefusalError(422, "the body must be a JSON object")
    return document


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise RefusalError(422, f"the key {key!r} is given twice")
    return mapping


def _refuse_constant(spelling: str) -> NoReturn:
    raise ValueError(f"{spelling} is no number")
