"""The PySpark driver of a Node program. It ends, with all that it started, when its channel closes."""

import os
import shutil
import signal
import socket
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .channel import Channel, Header
from .errors import PhoenixFramesError
from .failures import describe
from .shipping import node_commands
from .startup import start_spark
from .worker import Launch

if TYPE_CHECKING:
    from .jobs import Jobs

_CHANNEL_FD = 3
_STARTUP = 0
_BLOBS_AHEAD = 4
_STOP_SECONDS = 20


@dataclass
class _Running:
    credit: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(_BLOBS_AHEAD))
    cancelled: bool = False


class _Driver:
    def __init__(self, channel: Channel, scratch: Path) -> None:
        self._channel = channel
        self._scratch = scratch
        self._jobs: Future[Jobs] = Future()
        self._running: dict[int, _Running] = {}

    def serve(self) -> None:
        """Returns by EOFError. It waits for nothing but the channel, so that it sees the end at once."""
        _background(self._start, self._channel.receive()[0])
        while True:
            header, body = self._channel.receive()
            request_id = header["id"]
            running = self._running.get(request_id)
            if header["kind"] == "request":
                self._running[request_id] = _Running()
                _background(self._answer, request_id, _with_bytes(header["request"], body))
            elif running is not None:
                if header["kind"] == "cancel":
                    running.cancelled = True
                    _background(lambda cancelled: self._jobs.result().cancel(cancelled), request_id)
                running.credit.release()

    def stop(self) -> None:
        """Tells the cluster that the application is over, and lets the JVM clear its files away."""
        from pyspark import SparkContext

        if self._jobs.done() and SparkContext._active_spark_context is not None:
            SparkContext._active_spark_context.stop()
        gateway: Any = SparkContext._gateway
        if gateway is not None:
            gateway.proc.stdin.close()
            gateway.proc.wait()

    def _start(self, settings: Header) -> None:
        conf, node = settings["conf"], settings["node"]
        try:
            spark = start_spark(conf, node, self._scratch)
            from .jobs import Jobs
            from .progress import relay_progress

            commands = node_commands(spark.conf.get("spark.phoenix.node", None), node)
            launch = Launch(commands, portable=True, reports=relay_progress(spark.sparkContext, self._send_progress))
            self._jobs.set_result(Jobs(spark, launch, self._scratch))
            self._channel.send({"id": _STARTUP, "kind": "done"})
        except Exception as error:
            failure = describe(error)
            if not isinstance(error, PhoenixFramesError):
                failure["kind"] = "startup"
            self._channel.send({"id": _STARTUP, "kind": "failed", "failure": failure})

    def _send_progress(self, request_id: int, counts: dict[str, int]) -> None:
        self._channel.send({"id": request_id, "kind": "progress", "progress": counts})

    def _answer(self, request_id: int, request: Header) -> None:
        running = self._running[request_id]
        try:
            for blob in self._jobs.result().answer(request_id, request):
                running.credit.acquire()
                if running.cancelled:
                    return
                self._channel.send({"id": request_id, "kind": "data"}, blob)
            self._channel.send({"id": request_id, "kind": "done"})
        except Exception as error:
            self._channel.send({"id": request_id, "kind": "failed", "failure": describe(error)})
        finally:
            del self._running[request_id]


def _with_bytes(value: Any, body: bytes) -> Any:
    """Undoes encodeRequest, in src/engine/spark/dataset.ts."""
    if isinstance(value, list):
        return [_with_bytes(each, body) for each in value]
    if not isinstance(value, dict):
        return value
    if "$bytes" in value:
        return body[slice(*value["$bytes"])]
    return {key: _with_bytes(each, body) for key, each in value.items()}


def _background(work: Callable[..., None], *args: Any) -> threading.Thread:
    thread = threading.Thread(target=work, args=args, daemon=True)
    thread.start()
    return thread


def main() -> None:
    scratch = Path(tempfile.mkdtemp(prefix="phoenix-frames-"))
    os.set_inheritable(_CHANNEL_FD, False)
    driver = _Driver(Channel(socket.socket(fileno=_CHANNEL_FD)), scratch)
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(EOFError, KeyboardInterrupt):
            driver.serve()
    finally:
        _background(driver.stop).join(_STOP_SECONDS)
        shutil.rmtree(scratch, ignore_errors=True)
        # Node made this process the leader of a group, which holds the JVM and a local cluster's executors.
        os.killpg(os.getpid(), signal.SIGKILL)
