"""The durand stack behind canrig's lock-step protocol. `--eds` prints its data sheet."""

import itertools
import os
import sys
import threading
import types
from collections.abc import Callable
from functools import partial
from typing import Any

# durand imports python-can for a network class that is not used here. That takes half the time of
# a start, and `canrig check` starts this program for each case.
sys.modules["can"] = types.ModuleType("can")
vars(sys.modules["can"]).update(BusABC=object, Listener=object, Message=object)

from durand.datatypes import DatatypeEnum
from durand.node import MinimalNode
from durand.object_dictionary import Variable
from durand.scheduler import set_scheduler


class Scheduler:
    """Timers in canrig's nanoseconds; durand's virtual scheduler does not tell its next deadline."""

    def __init__(self) -> None:
        self.now = 0
        self.timers: dict[tuple[int, int], Callable[[], None]] = {}
        self._serial = itertools.count()
        self._lock = threading.Lock()

    def add(
        self,
        delay: float,
        callback: Callable[..., None],
        args: tuple[Any, ...] = (),
        kwargs: dict[str, Any] | None = None,
    ) -> tuple[int, int]:
        entry = (self.now + round(delay * 1e9), next(self._serial))
        self.timers[entry] = partial(callback, *args, **(kwargs or {}))
        return entry

    def cancel(self, entry: tuple[int, int]) -> None:
        self.timers.pop(entry, None)

    @property
    def lock(self) -> threading.Lock:
        return self._lock

    def run_due(self) -> None:
        while self.timers and min(self.timers)[0] <= self.now:
            self.timers.pop(min(self.timers))()


class Network:
    """Behaves as durand's python-can network does, on standard input and output."""

    def __init__(self, output: Callable[[str], None]) -> None:
        self._output = output
        self._subscriptions: dict[int, Callable[[int, bytearray], None]] = {}

    def add_subscription(
        self, cob_id: int, callback: Callable[[int, bytearray], None]
    ) -> None:
        self._subscriptions[cob_id] = callback

    def remove_subscription(self, cob_id: int) -> None:
        self._subscriptions.pop(cob_id)

    def send(self, cob_id: int, msg: bytes) -> None:
        self._output(f"send {cob_id & 0x7FF:03X}#{msg.hex()}")

    def receive(self, frame: str) -> None:
        identifier, data = frame.split("#")
        callback = self._subscriptions.get(int(identifier, 16))
        if callback is None or data.startswith("R"):
            return
        try:
            callback(int(identifier, 16), bytearray.fromhex(data))
        except Exception as error:  # noqa: BLE001 - durand's own listener logs and goes on
            print(f"{error!r} while handling {frame}", file=sys.stderr)


def build(network: Network, node_id: int) -> MinimalNode:
    node = MinimalNode(network, node_id)
    od = node.object_dictionary
    od[0x2000] = Variable(DatatypeEnum.UNSIGNED32, "rw", 0, name="Process value")
    od[0x2001] = Variable(DatatypeEnum.UNSIGNED16, "rw", 0, name="Process word")
    od[0x2002] = Variable(
        DatatypeEnum.UNSIGNED8, "rw", 7, minimum=1, maximum=100, name="Setting"
    )
    od[0x2003] = Variable(DatatypeEnum.UNSIGNED32, "ro", 0x12345678, name="Fixed value")
    od[0x2004] = Variable(
        DatatypeEnum.VISIBLE_STRING, "rw", b"longer than one segment", name="Label"
    )
    node.rpdo[0].mapping = [(0x2000, 0)]
    node.tpdo[0].mapping = [(0x2000, 0)]
    node.tpdo[0].transmission_type = 1
    return node


def main() -> None:
    scheduler = Scheduler()
    set_scheduler(scheduler)
    if "--eds" in sys.argv:
        print(build(Network(lambda _line: None), 1).eds.content.rstrip())
        return
    network = Network(print)
    print("canrig-firmware 1", flush=True)
    for line in sys.stdin:
        kind, now, *rest = line.split()
        scheduler.now = int(now)
        if kind == "power":
            build(network, int(os.environ["CANRIG_NODE_ID"]))
        elif kind == "frame":
            network.receive(rest[0])
        scheduler.run_due()
        print(
            "done",
            now,
            min(scheduler.timers)[0] if scheduler.timers else "",
            flush=True,
        )


if __name__ == "__main__":
    main()
