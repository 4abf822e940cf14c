"""Finds the one line that matters in what Spark throws. src/engine/spark/failure.ts makes an error of it."""

import json
import re
from typing import Any

from .errors import MARK, PhoenixFramesError

_WRAPPERS = re.compile(r"Job aborted due to stage failure: |Lost task \S+ in stage \S+ \(TID \d+\) \([^)]*\): ")
#: What a few of Spark's functions let through from Java, with no SQLSTATE.
_BAD_VALUE = re.compile(r"java\.(lang\.(IllegalArgument|Arithmetic|NumberFormat)|util\.\w*Format|time\.)")
_ADVICE_AGAINST_ANSI = re.compile(r" If necessary set \S+ to \S+ to bypass this error\.| SQLSTATE: .*")


def describe(error: BaseException) -> dict[str, Any]:
    if isinstance(error, PhoenixFramesError):
        return {"kind": "portable", "error": error.error}
    causes = _java_causes(error)
    texts = [str(cause.getMessage() or cause.toString()) for cause in causes] or [str(error) or repr(error)]
    for text in texts:
        # The last mark is the message itself; a traceback may quote source code before it.
        _, found, rest = text.rpartition(MARK + "{")
        if found:
            return {"kind": "portable", "error": json.JSONDecoder().raw_decode("{" + rest)[0]}
    for text in reversed(texts):
        state = re.search(r"SQLSTATE: (\w{5})", text)
        if state and text.startswith("[") and "Traceback (most recent" not in text:
            return {"kind": "spark", "message": _headline(text), "sqlState": state[1]}
    bad_value = bool(causes) and _BAD_VALUE.match(causes[-1].getClass().getName()) is not None
    return {"kind": "spark", "message": _headline(texts[-1]), "sqlState": "22000" if bad_value else None}


def _java_causes(error: BaseException) -> list[Any]:
    cause = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    causes: list[Any] = []
    while cause is not None and len(causes) < 16:
        causes.append(cause)
        cause = cause.getCause()
    return causes


def _headline(text: str) -> str:
    lines = text.strip().splitlines()
    if "Traceback (most recent" in text:
        lines = [line for line in lines if re.match(r"[\w.]+(Error|Exception)\b", line)][-1:] or lines
    return _ADVICE_AGAINST_ANSI.sub("", _WRAPPERS.sub("", lines[0])).removeprefix("[USER_RAISED_EXCEPTION] ")
