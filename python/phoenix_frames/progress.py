"""Carries each finished task's counts to the driver, in an accumulator that keeps none of them."""

from collections.abc import Callable
from typing import Any

from pyspark import Accumulator, AccumulatorParam, SparkContext, TaskContext

#: The local property by which a task knows its request.
REQUEST = "phoenix.frames.request"

Counts = dict[str, int]


class _Relay:
    def __init__(self, send: Callable[[int, Counts], None]) -> None:
        self._send = send

    def extend(self, reports: list[tuple[int, Counts]]) -> None:
        for request_id, counts in reports:
            self._send(request_id, counts)


class _Reports(AccumulatorParam[Any]):
    """The value is a list in a task, and a relay in the driver."""

    def zero(self, value: Any) -> Any:
        return []

    def addInPlace(self, value1: Any, value2: Any) -> Any:  # noqa: N802
        value1.extend(value2)
        return value1


def relay_progress(context: SparkContext, send: Callable[[int, Counts], None]) -> "Accumulator[Any]":
    """Spark merges a task's accumulators before its job can end, so every count is sent before the answer."""
    return context.accumulator(_Relay(send), _Reports())


def report(reports: "Accumulator[Any]", counts: Counts) -> None:
    task = TaskContext.get()
    request_id = task.getLocalProperty(REQUEST) if task is not None else None
    if request_id is not None and any(counts.values()):
        reports.add([(int(request_id), counts)])
