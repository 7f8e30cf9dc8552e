"""Real processes on loopback, a relay that sees and bends their traffic, and certificates."""

import contextlib
import csv
import json
import os
import resource
import shutil
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import time
import unittest
from pathlib import Path

PROGRAM = os.environ["COHORT"]
PATIENCE = int(os.environ.get("PATIENCE", 120))
HORIZON = {"intervals": 8}
FRAME = struct.Struct(">B3xI24x")  # CAF's header: the kind of frame, and the size of its payload
HEARTBEAT = 6


def switches(name, count):
    """Each gives 1 kW or nothing."""
    return {"name": name, "type": "table", "count": count, "schedules": [[0] * 8, [1] * 8]}


def chps(name, count):
    return {"name": name, "type": "chp", "count": count}


def without_heartbeats(stream):
    """What a peer has sent, less the frames whose number depends on how long it took."""
    kept, start = bytearray(), 0
    while start + FRAME.size <= len(stream):
        kind, size = FRAME.unpack_from(stream, start)
        end = start + FRAME.size + size
        if kind != HEARTBEAT:
            kept += stream[start:end]
        start = end
    return kept


class Relay:
    """Passes one connection after the other on to a port, and keeps what it has passed on."""

    def __init__(self, address, bend_up=bytes, bend_down=bytes):
        self.port = int(address.rpartition(":")[2])
        self.bends = (bend_up, bend_down)
        self.seen = (bytearray(), bytearray())  # to the node, and from it
        self.trigger = None  # so many bytes, and what to do once they have passed
        self.cut = False
        self.bytes_a_second = None
        self.door = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.door.getsockname()[1]}"
        self.sockets = [self.door]
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self.door.accept()[0]
                far = socket.create_connection(("127.0.0.1", self.port))
                self.sockets += [near, far]
                for way, ends in enumerate(((near, far), (far, near))):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self.carry, args=(way, *ends), daemon=True).start()

    def carry(self, way, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(1000 if self.bytes_a_second else 1 << 20):
                if self.bytes_a_second:
                    time.sleep(len(data) / self.bytes_a_second)
                self.seen[way].extend(data)
                if way == 1 and self.trigger and self.passed() >= self.trigger[0]:
                    act, self.trigger = self.trigger[1], None
                    act()
                if not self.cut:
                    sink.sendall(self.bends[way](data))
        with contextlib.suppress(OSError):
            if not self.cut:
                sink.shutdown(socket.SHUT_WR)

    def passed(self):
        return sum(map(len, self.seen))

    def close(self):
        for each in self.sockets:
            each.close()


class Rig(unittest.TestCase):
    descriptors = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.nodes = {}

    def write(self, name, **keys):
        (self.folder / f"{name}.yaml").write_text(json.dumps({"horizon": HORIZON} | keys))

    def start(self, *words, launcher=()):
        process = subprocess.Popen(
            [*launcher, PROGRAM, *map(str, words)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        if self.descriptors:
            resource.prlimit(process.pid, resource.RLIMIT_NOFILE, (self.descriptors,) * 2)
        self.addCleanup(lambda: (process.kill(), process.communicate()))
        return process

    def require_launcher(self, *launcher):
        """Skips the test where this tool is absent or not allowed."""
        trial = [*launcher, "true"]
        if not shutil.which(launcher[0]) or subprocess.call(trial, cwd=self.folder) != 0:
            self.skipTest(f"{launcher[0]} does not work here")

    def wait_until(self, process, holds):
        """The process has to be alive until then."""
        deadline = time.monotonic() + PATIENCE
        while not holds():
            self.assertIsNone(process.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status, err)
        return out + err

    def cohort(self, *words, status=0):
        return self.finish(self.start(*words), status)

    def node(self, name, *units, flags=(), launcher=(), **keys):
        """Returns its address."""
        self.write(name, units=units, **keys)
        words = ["node", f"{name}.yaml", "--listen", "127.0.0.1:0", *flags]
        process = self.start(*words, launcher=launcher)
        line = process.stdout.readline()
        if not line.startswith("listening on 127.0.0.1:"):
            self.fail(process.communicate()[1])
        self.nodes[name] = process
        return line.split()[-1]

    def relay(self, *terms, **bends):
        return self.enterContext(contextlib.closing(Relay(*terms, **bends)))

    def stop(self, name):
        """Returns its log. It has to end cleanly, so with no actor left."""
        self.nodes[name].send_signal(signal.SIGTERM)
        return self.finish(self.nodes[name])

    def sell(self, power_kw, *units, **keys):
        self.write("s", products=[{"name": "p", "power_kw": power_kw}], units=units, **keys)

    def plan(self, nodes, *flags, status=0):
        """Returns what it has printed."""
        return self.cohort("plan", "s.yaml", *self.at(nodes), *flags, status=status)

    def at(self, nodes):
        return [f"--node={address}" for address in nodes]

    def written(self):
        return json.loads((self.folder / "plan/plan.json").read_text())

    def rows(self, name="schedules.csv", folder="plan"):
        lines = (self.folder / folder / name).read_text().splitlines()
        return list(csv.reader(lines[1:]))

    def certificate(self, name, ca, *, is_ca=False):
        """The flags for one that this CA has signed."""

        def make(own, *more):
            key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"]
            files = ["-subj", f"/CN={own}", "-keyout", f"{own}.key", "-out", f"{own}.pem"]
            command = ["openssl", "req", "-x509", *key, *files, *more]
            subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

        if not (self.folder / f"{ca}.pem").exists():
            make(ca)
        role = ["-addext", f"basicConstraints=critical,CA:{str(is_ca).upper()}"]
        make(name, "-CA", f"{ca}.pem", "-CAkey", f"{ca}.key", *role)
        return ["--cert", f"{name}.pem", "--key", f"{name}.key", "--ca", f"{ca}.pem"]
