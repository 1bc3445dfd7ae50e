"""The C adapter, and two independent CANopen stacks, as lock-step firmware."""

import shlex
import subprocess
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).resolve().parent.parent / "examples/firmware"

SCENARIO = """
version: 2
nodes:
  device: { eds: "%s", id: 5 }
steps:
  - expect: "705#??"
  - read: { values: { "2003": 0x12345678, "2004": longer than one segment } }
  - nmt: start
  - send: "205#78563412"
  - sync
  - expect: { frame: "185#78563412", within: 10ms }
  - inject: bus_off
  - expect_controller: bus_off
  - wait: 100ms
  - read: { object: "2000", value: 0x12345678 }
  - inject: power_cycle
  - expect: { frame: "705#??", after: 100ms, within: 101ms }
  - read: { object: "2000", value: 0 }
"""


def run(*command):
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=60, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_c_example_matches_its_golden(canrig, tmp_path):
    node = tmp_path / "node"
    run(
        "cc",
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        "-o",
        node,
        EXAMPLE / "node.c",
    )
    run(
        canrig,
        "run",
        EXAMPLE / "recovery.yaml",
        "--require-golden",
        f"--firmware=device={node}",
    )


def test_the_c_adapter_passes_on_every_kind_of_request(canrig, tmp_path):
    (tmp_path / "echo.c").write_text("""
        #define CANRIG_IMPLEMENTATION
        #include "canrig_firmware.h"
        static char shown[128];
        static void receive(const canrig_frame *frame) {
            canrig_frame echo = *frame;
            echo.id++;
            canrig_send(&echo);
        }
        static bool set(const char *name, const char *value) { return strcpy(shown, value); }
        static bool cause(const char *code, bool present) { return strcpy(shown, code); }
        static const char *probe(const char *name) { return shown; }
        int main(void) {
            canrig_firmware firmware = {
                .receive = receive, .param = set, .set = set, .cause = cause, .probe = probe};
            return canrig_main(&firmware);
        }
    """)
    (tmp_path / "echo.yaml").write_text("""
        version: 2
        nodes: { drive: { model: atv32, id: 4, params: { ACC: 7 } } }
        steps:
          - send: ["1ABCDEF0#0102030405060708", "704#R1", "080#"]
          - expect: "081#"
          - expect_probe: { values: { speed: 7 } }
          - set: { LI1: "on" }
          - expect_probe: { values: { run_led: "on" } }
          - inject: { fault: trip, code: OHF }
          - expect_probe: { values: { fault: OHF } }
    """)
    run("cc", f"-I{EXAMPLE}", "-o", tmp_path / "echo", tmp_path / "echo.c")
    firmware = f"--firmware=drive={tmp_path / 'echo'}"
    run(
        canrig,
        "run",
        tmp_path / "echo.yaml",
        firmware,
        "--no-skip",
        "--trace",
        tmp_path / "t.log",
    )
    trace = (tmp_path / "t.log").read_text()
    assert "1ABCDEF1#0102030405060708" in trace and "705#R" in trace


@pytest.mark.parametrize("name", ["zencan", "durand"])
def test_an_independent_stack_gives_the_same_trace_twice(
    canrig, stacks, tmp_path, name
):
    command, eds = stacks[name]
    (tmp_path / "test.yaml").write_text(SCENARIO % eds)
    traces = [tmp_path / "first.trace", tmp_path / "second.trace"]
    for trace in traces:
        run(
            canrig,
            "run",
            tmp_path / "test.yaml",
            f"--firmware=device={command}",
            "--trace",
            trace,
        )
    assert traces[0].read_bytes() == traces[1].read_bytes()
    assert "state bus_off" in traces[0].read_text()


@pytest.mark.parametrize("name", ["zencan", "durand"])
def test_a_stacks_eds_is_what_it_says_of_itself(stacks, name):
    command, eds = stacks[name]
    assert run(*shlex.split(command), "--eds") == eds.read_text()
