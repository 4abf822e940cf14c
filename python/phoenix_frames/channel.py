"""Messages between Python and Node. src/engine/spark/channel.ts is the other end."""

import json
import socket
import struct
import threading
from typing import Any

Header = dict[str, Any]

_LENGTHS = struct.Struct("<II")


class Channel:
    """Any thread may send; one receives."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(True)
        self._connection = connection
        self._input = connection.makefile("rb")
        self._sending = threading.Lock()

    def send(self, header: Header, body: bytes | memoryview = b"") -> None:
        text = json.dumps(header).encode()
        with self._sending:
            self._connection.sendall(_LENGTHS.pack(len(text), len(body)) + text)
            if body:
                self._connection.sendall(body)

    def receive(self) -> tuple[Header, bytes]:
        """Raises EOFError once the other end is gone."""
        header_length, body_length = _LENGTHS.unpack(self._read(_LENGTHS.size))
        return json.loads(self._read(header_length)), self._read(body_length)

    def close(self) -> None:
        self._input.close()
        self._connection.close()

    def _read(self, length: int) -> bytes:
        try:
            data = self._input.read(length)
        except ConnectionError as error:
            raise EOFError from error
        if len(data) < length:
            raise EOFError
        return data
