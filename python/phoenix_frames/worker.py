"""Runs tasks in the Node worker. A Python worker keeps its Node process for its next task."""

import os
import shutil
import socket
import subprocess
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .channel import Channel
from .errors import PhoenixFramesError, error_of

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark import Accumulator

ARCHIVE = "phoenix-frames-worker"
_MAIN = "dist/engine/spark/worker/main.js"
_OLDEST_NODE = 20


@dataclass(frozen=True)
class Launch:
    """How an executor starts Node."""

    #: Commands to try, in order.
    node: tuple[str, ...]
    #: Whether errors are bound for a Node program, and not for a person.
    portable: bool
    #: Where tasks report their progress.
    reports: "Accumulator[Any] | None" = field(default=None, compare=False)

    def error(self, class_name: str, message: str) -> PhoenixFramesError:
        return PhoenixFramesError(error_of(class_name, message), self.portable)

    def find_node(self) -> str:
        host = socket.gethostname()
        advice = f"Install Node {_OLDEST_NODE} or later on every executor, on the PATH or at spark.phoenix.node."
        node = next(filter(None, map(shutil.which, self.node)), None)
        if node is None:
            raise self.error("ConfigurationError", f"There is no Node on {host}: {self.node[0]} is missing. {advice}")
        version = subprocess.run([node, "--version"], capture_output=True, text=True, timeout=60).stdout.strip()
        major = version.removeprefix("v").partition(".")[0]
        if not major.isdigit() or int(major) < _OLDEST_NODE:
            raise self.error("ConfigurationError", f"On {host}, {node} has the version {version!r}. {advice}")
        return node


class _Process:
    """It exits when its channel closes. What it prints goes to the executor's log."""

    def __init__(self, launch: Launch, files: str) -> None:
        node = launch.find_node()
        ours, theirs = socket.socketpair()
        with theirs:
            command = [node, os.path.join(files, ARCHIVE, _MAIN), str(theirs.fileno()), files]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=2, pass_fds=[theirs.fileno()])
        self.channel = Channel(ours)

    def kill(self) -> None:
        self.channel.close()
        self.process.kill()
        self.process.wait()


_idle: dict[tuple[Launch, str], _Process] = {}


def run_task(launch: Launch, task: bytes, inputs: Iterable[bytes | memoryview]) -> Generator[bytes, None, None]:
    """Yields what the task makes of the inputs. Node asks for each input, so neither side can block the other."""
    from pyspark import SparkFiles

    key = (launch, SparkFiles.getRootDirectory())
    node = _idle.pop(key, None)
    if node is None or node.process.poll() is not None:
        node = _Process(*key)
    finished = False
    try:
        yield from _exchange(node, launch, task, iter(inputs))
        finished = True
    finally:
        if not finished or _idle.setdefault(key, node) is not node:
            node.kill()


def _exchange(node: _Process, launch: Launch, task: bytes, inputs: Iterator[bytes | memoryview]) -> Iterator[bytes]:
    from pyspark import TaskContext

    context = TaskContext.get()
    message: tuple[Any, ...] | None = ({"kind": "task", "attempt": context.attemptNumber() if context else 0}, task)
    while True:
        try:
            if message is not None:
                node.channel.send(*message)
            header, body = node.channel.receive()
        except (EOFError, ConnectionError):
            status = node.process.wait(timeout=60)
            how = f"signal {-status}" if status < 0 else f"code {status}"
            advice = "It may have run out of memory: the executor's stderr has its last words."
            host = socket.gethostname()
            raise launch.error("ExecutionError", f"The Node worker on {host} ended with {how}. {advice}") from None
        message = None
        if header["kind"] == "more":
            blob = next(inputs, None)
            message = ({"kind": "end"},) if blob is None else ({"kind": "data"}, blob)
        elif header["kind"] == "data":
            yield body
        elif header["kind"] == "done":
            if launch.reports is not None:
                from .progress import report

                report(launch.reports, header["progress"])
            return
        else:
            raise PhoenixFramesError(header["error"], launch.portable)


def read_arrow(streams: Iterable[bytes], schema: "pa.Schema") -> Iterator["pa.RecordBatch"]:
    """The batches of Node's Arrow streams, under the names and nullability that Spark expects."""
    import pyarrow as pa

    for stream in streams:
        for batch in pa.ipc.open_stream(stream):
            yield pa.RecordBatch.from_arrays(batch.columns, schema=schema) if schema else batch.select([])
