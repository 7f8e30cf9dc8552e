"""Nodes on loopback, behind relays that delay and count their bytes."""

import contextlib
import queue
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def node(program: Path, scenario: Path) -> Iterator[tuple[int, int]]:
    """Gives the port and the process id of a node with one thread."""
    words = [str(program), "node", str(scenario), "--listen=127.0.0.1:0", "--threads=1", "--quiet"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield int(process.stdout.readline().rpartition(":")[2]), process.pid
        finally:
            process.terminate()


class Line:
    """Passes connections on to a port, each way after half of a round trip."""

    def __init__(self, port: int, round_trip_s: float) -> None:
        self.bytes = [0, 0]  # to the node, and from it
        self.answers = [0]  # the bytes from the node, split wherever some went to it
        self._delay_s = round_trip_s / 2
        self._door = socket.create_server(("127.0.0.1", 0))
        self.port: int = self._door.getsockname()[1]
        threading.Thread(target=self._accept, args=(port,), daemon=True).start()

    def close(self) -> None:
        self._door.shutdown(socket.SHUT_RDWR)
        self._door.close()

    def _accept(self, port: int) -> None:
        with contextlib.suppress(OSError):
            while True:
                near, far = self._door.accept()[0], socket.create_connection(("127.0.0.1", port))
                for way, (source, sink) in enumerate(((near, far), (far, near))):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    due: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
                    threading.Thread(
                        target=self._read, args=(way, source, due), daemon=True
                    ).start()
                    threading.Thread(target=self._write, args=(sink, due), daemon=True).start()

    def _read(
        self, way: int, source: socket.socket, due: queue.SimpleQueue[tuple[float, bytes]]
    ) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 20):
                self.bytes[way] += len(data)
                if way == 1:
                    self.answers[-1] += len(data)
                elif self.answers[-1]:
                    self.answers.append(0)
                due.put((time.monotonic() + self._delay_s, data))
        due.put((0, b""))

    @staticmethod
    def _write(sink: socket.socket, due: queue.SimpleQueue[tuple[float, bytes]]) -> None:
        with contextlib.suppress(OSError):
            while (held := due.get())[1]:
                time.sleep(max(0, held[0] - time.monotonic()))
                sink.sendall(held[1])
            sink.shutdown(socket.SHUT_WR)
