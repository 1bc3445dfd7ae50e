"""Frames a second for 8 python canopen nodes that exchange a 4-byte RPDO and TPDO on each SYNC."""

import time

import canopen
from canopen.objectdictionary import UNSIGNED32, ObjectDictionary, ODArray, ODVariable

CYCLES = 5_000
FRAMES_A_CYCLE = 17


class Loop(canopen.Network):
    """Hands each frame straight to its subscribers."""

    frames = 0

    def send_message(self, can_id: int, data: bytes, remote: bool = False) -> None:
        self.frames += 1
        self.notify(can_id, bytearray(data), 0.0)


def variable(index: int, sub: int) -> ODVariable:
    entry = ODVariable(f"{index:X}:{sub}", index, sub)
    entry.data_type = UNSIGNED32
    return entry


def dictionary() -> ObjectDictionary:
    objects = ObjectDictionary()  # type: ignore[no-untyped-call]
    objects.add_object(variable(0x2000, 0))
    for index in (0x1400, 0x1600, 0x1800, 0x1A00):
        array = ODArray(f"{index:X}", index)
        for sub in range(3):
            array.add_member(variable(index, sub))
        objects.add_object(array)
    return objects


def attach(network: Loop, node_id: int) -> None:
    node = network.create_node(node_id, dictionary())
    received, sent = node.rpdo[1], node.tpdo[1]
    for pdo, base in ((received, 0x200), (sent, 0x180)):
        pdo.cob_id, pdo.enabled = base + node_id, True
        pdo.add_variable(0x2000)
    received.subscribe()

    def on_sync(can_id: int, data: bytearray, timestamp: float) -> None:
        sent[0].raw = received[0].raw
        sent.transmit()

    network.subscribe(0x80, on_sync)


def frames_a_second() -> float:
    network = Loop()
    for node_id in range(1, 9):
        attach(network, node_id)
    started = time.perf_counter()
    for cycle in range(CYCLES):
        for node_id in range(1, 9):
            network.send_message(0x200 + node_id, cycle.to_bytes(4, "little"))
        network.send_message(0x80, b"")
    seconds = time.perf_counter() - started
    assert network.frames == CYCLES * FRAMES_A_CYCLE
    assert network[8].tpdo[1][0].raw == CYCLES - 1
    return network.frames / seconds
