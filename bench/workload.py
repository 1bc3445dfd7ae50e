"""The scenarios that the benchmark runs."""

IDLE_DAY = """\
version: 2
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - expect_none: { frame: "???#*", for: 24h }
"""


def synchronous(drives: int, cycles: int, ramping: bool = False) -> str:
    """Running Altivars at 1 Mbit/s, each with a synchronous RPDO and TPDO of 4 bytes.

    A cycle takes 250 us for each drive, so the bus load is the same with any number. The motors hold
    their speed, unless they are `ramping`, which they then do for the whole run.
    """
    names = [f"d{number}" for number in range(1, drives + 1)]
    period = 250 * drives
    ramp = 9999 if ramping else 1
    lines = ["version: 2", "bus: { bitrate: 1M }", "limit: 10000000000", "nodes:"]
    lines += [
        f"  {name}: {{ model: atv32, id: {name[1:]}, params: {{ ACC: {ramp} }} }}"
        for name in names
    ]
    steps = ["expect_boot"]
    for name in names:
        steps += [
            f"write: {{ node: {name}, values: {{ '1400:02': 1, '1800:02': 1, LFRD: 1500 }} }}",
            f"state: {{ node: {name}, to: operation_enabled }}",
        ]
    steps.append("nmt: { command: start, node: all }")
    steps += [
        f"pdo: {{ node: {name}, values: {{ CMD: 0x0F, LFRD: 1500 }}, every: {period}us }}"
        for name in names
    ]
    steps += [f"sync: {period}us", f"wait: {period * cycles}us"]
    running = "{ statusword: operation_enabled, vl_velocity_actual: { min: 1 } }"
    checks = [f"expect_pdo: {{ node: {name}, values: {running} }}" for name in names]
    steps.append(f"any_order: [{', '.join(checks)}]")
    return "\n".join([*lines, "steps:", *(f"  - {step}" for step in steps), ""])
