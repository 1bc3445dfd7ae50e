"""Unmodified python canopen and python-can against `canrig serve`, and canrig's own links to it."""

import os
import pty
import select
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import can
import canopen
import pytest
from canopen.profiles.p402 import BaseNode402

SUITE = Path(__file__).resolve().parent.parent / "scenarios/suite/atv32"
# Generous, since nothing waits for it while all is well.
PATIENCE = 10


@contextmanager
def serve(canrig, *flags):
    """Gives the slcan port, the socketcand port and the process."""
    ports = ["--slcan", "127.0.0.1:0", "--socketcand", "127.0.0.1:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([canrig, "serve", *ports, *flags], **pipes) as server:
        try:
            yield (
                *(int(server.stdout.readline().split(":")[-1]) for _ in range(2)),
                server,
            )
        finally:
            server.terminate()
    assert server.returncode == 0


def slcan(port):
    return {
        "interface": "slcan",
        "channel": f"socket://127.0.0.1:{port}",
        "sleep_after_open": 0,
    }


def socketcand(port):
    return {
        "interface": "socketcand",
        "channel": "can0",
        "host": "127.0.0.1",
        "port": port,
    }


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def drive(canrig, tmp_path, model, link):
    eds = tmp_path / "drive.eds"
    subprocess.run([canrig, "eds", "--model", model, "-o", eds], check=True)
    with (
        serve(canrig, "--node", f"4={model}", "--wait-for-client") as (*ports, _),
        canopen.Network() as network,
    ):
        node = network.add_node(BaseNode402(4, str(eds)))
        node.sdo.RESPONSE_TIMEOUT = PATIENCE
        node.TIMEOUT_SWITCH_STATE_FINAL = node.TIMEOUT_SWITCH_STATE_SINGLE = PATIENCE
        network.connect(**link(ports[link is socketcand]))
        until(lambda: node.nmt.state == "PRE-OPERATIONAL")
        yield network, node


MODELS = {
    # The device type, a target and its actual value, and the EMCY of a guarding loss.
    "atv32": (0x00410192, 0x6042, 0x6044, 0x8100),
    "lxm23a": (0x04020192, 0x60FF, 0x606C, 0x8130),
}


@pytest.mark.parametrize("link", [slcan, socketcand])
@pytest.mark.parametrize("model", MODELS)
def test_canopen_maps_pdos_and_runs_the_drive(canrig, tmp_path, model, link):
    device_type, target, actual, _ = MODELS[model]
    with drive(canrig, tmp_path, model, link) as (network, node):
        assert node.sdo[0x1000].raw == device_type
        with pytest.raises(canopen.SdoAbortedError) as refusal:
            node.sdo.upload(0x5FFF, 0)
        assert refusal.value.code == 0x06020000
        if model == "lxm23a":
            node.sdo[0x6060].raw = 3

        node.tpdo.read()
        node.rpdo.read()
        for pdo, objects in [
            (node.rpdo[1], [0x6040, target]),
            (node.tpdo[1], [0x6041, actual]),
        ]:
            pdo.clear()
            for index in objects:
                pdo.add_variable(index)
            pdo.enabled, pdo.trans_type = True, 255
        node.tpdo[1].trans_type = 1
        node.rpdo[1].save()
        node.tpdo[1].save()
        node.setup_402_state_machine(read_pdos=False)
        node.nmt.state = "OPERATIONAL"
        network.sync.start(0.02)
        until(lambda: node.state == "SWITCH ON DISABLED")

        node.rpdo[1][target].raw = 150
        node.state = "OPERATION ENABLED"
        assert node.sdo[0x6041].raw & 0x6F == 0x27
        until(lambda: node.tpdo[1][actual].raw == 150)
        network.sync.stop()


@pytest.mark.parametrize("model", MODELS)
def test_canopen_guards_the_drive_and_hears_its_emergency(canrig, tmp_path, model):
    with drive(canrig, tmp_path, model, slcan) as (network, node):
        node.sdo[0x100C].raw, node.sdo[0x100D].raw = 500, 2
        node.nmt.state = "OPERATIONAL"
        replies = []
        network.subscribe(0x704, lambda _id, data, _time: replies.append(data[0]))
        node.nmt.start_node_guarding(0.05)
        until(lambda: len(replies) >= 4)
        assert replies[:4] == [0x05, 0x85, 0x05, 0x85] and not node.emcy.log
        node.nmt.stop_node_guarding()
        until(lambda: node.emcy.log)
        assert node.emcy.log[0].code == MODELS[model][3]


def test_a_client_that_does_not_read_is_dropped_while_others_go_on(canrig, tmp_path):
    (tmp_path / "flood.yaml").write_text("""
        version: 2
        bus: { bitrate: 1M }
        nodes: { drive: { model: atv32, id: 4 } }
        steps: [{ inject: { fault: babble, frame: "7E0#" } }]
    """)
    with serve(canrig, "--scenario", tmp_path / "flood.yaml") as (_, port, server):
        slow = socket.socket()
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        slow.connect(("127.0.0.1", port))
        slow.sendall(b"< open can0 >< rawmode >")
        watchdog = threading.Timer(30, server.kill)
        watchdog.start()
        assert any("does not read its frames" in line for line in server.stderr)
        watchdog.cancel()
        slow.close()
        with socket.create_connection(("127.0.0.1", port), timeout=PATIENCE) as other:
            other.sendall(b"< open can0 >< rawmode >< send 604 8 40 0 10 0 0 0 0 0 >")
            heard = b""
            while b"4300100092014100" not in heard:
                heard = heard[-64:] + (more := other.recv(65536))
                assert more


def test_a_socketcand_client_sees_the_error_frames_of_a_fault(canrig, tmp_path):
    (tmp_path / "fault.yaml").write_text("""
        version: 2
        nodes: { drive: { model: atv32, id: 4 } }
        steps: [expect_boot, { inject: bus_off }]
    """)
    with (
        serve(canrig, "--scenario", tmp_path / "fault.yaml", "--wait-for-client") as (
            _,
            port,
            _,
        ),
        can.Bus(**socketcand(port)) as bus,
    ):
        assert bus.recv(PATIENCE).arbitration_id == 0x704
        assert bus.recv(PATIENCE).is_error_frame


def run_on(canrig, tmp_path, bus, scenario):
    rig = tmp_path / "bench.rig.yaml"
    rig.write_text("version: 1\ntolerance: { time: 1s }\n")
    command = [
        canrig,
        "run",
        SUITE / scenario,
        "--on",
        bus,
        "--rig",
        rig,
        "--require-golden",
    ]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=60, check=False
    )


def test_a_scenario_runs_over_socketcand_unless_it_needs_remote_frames(
    canrig, tmp_path
):
    with serve(canrig, "--node", "4=atv32") as (_, port, _):
        bus = f"socketcand:127.0.0.1:{port}/can0"
        done = run_on(canrig, tmp_path, bus, "sdo-examples.yaml")
        assert done.returncode == 0 and "golden compared" in done.stdout, done.stdout
        done = run_on(canrig, tmp_path, bus, "guarding-example.yaml")
        assert done.returncode == 1 and "cannot carry the remote frame" in done.stdout


@pytest.mark.parametrize(("model", "status"), [("atv32", 0), ("atv71", 1)])
def test_a_scenario_runs_over_a_serial_port(canrig, tmp_path, model, status):
    ours, port = pty.openpty()
    with (
        serve(canrig, "--node", f"4={model}") as (tcp_port, _, _),
        socket.create_connection(("127.0.0.1", tcp_port)) as server,
    ):
        over = threading.Event()

        def relay():
            other = {ours: server.fileno(), server.fileno(): ours}
            while not over.is_set():
                for end in select.select(list(other), [], [], 0.05)[0]:
                    os.write(other[end], os.read(end, 4096))

        thread = threading.Thread(target=relay)
        thread.start()
        done = run_on(
            canrig, tmp_path, f"slcan:{os.ttyname(port)}", "sdo-segmented.yaml"
        )
        over.set()
        thread.join()
    assert done.returncode == status, done.stdout
