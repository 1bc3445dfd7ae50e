"""`canrig check` on two stacks that know nothing of it.

Each stack's waiver file holds the findings that its source confirms. With --deny-stale a run passes
only if it finds all of those and nothing else.
"""

import json
import subprocess

import pytest

# zencan's arithmetic overflows in these, which panics in a debug build.
ZENCAN_PANICS = ["sdo.block-upload-repeats", "sdo.block-size-invalid"]


def check(canrig, stack, report, *arguments):
    command, eds = stack
    ran = subprocess.run(
        [canrig, "check", "--node", f"4={eds}", "--firmware", f"4={command}", "--quiet"]
        + [
            "--waivers",
            eds.with_suffix(".waivers.yaml"),
            "--deny-stale",
            "--json",
            report,
        ]
        # zencan never sends a boot-up, and each case would wait for it.
        + ["--boot-timeout", "300ms", *arguments],
        capture_output=True,
        text=True,
        check=False,
    )
    return ran, {case["name"]: case for case in json.loads(report.read_text())["cases"]}


@pytest.mark.parametrize(
    ("name", "arguments", "passed", "waived"),
    [
        ("zencan", ["--exclude", ",".join(ZENCAN_PANICS)], 130, 32),
        ("durand", [], 145, 47),
    ],
)
def test_the_findings_are_the_confirmed_ones(
    canrig, stacks, tmp_path, name, arguments, passed, waived
):
    ran, cases = check(canrig, stacks[name], tmp_path / "report.json", *arguments)
    assert ran.returncode == 0, ran.stdout
    verdicts = [case["verdict"] for case in cases.values()]
    assert verdicts.count("waived") == waived
    assert verdicts.count("passed") >= passed
    # Both stacks compute the CRC with code that is not ours.
    assert cases["sdo.block-upload-crc"]["verdict"] == "passed"
    assert cases["sdo.block-download-crc"]["verdict"] == "passed"


def test_a_crash_ends_its_own_case_only(canrig, stacks, tmp_path):
    selection = ",".join([*ZENCAN_PANICS, "sdo.block-download"])
    ran, cases = check(
        canrig, stacks["zencan"], tmp_path / "report.json", "--case", selection
    )
    assert ran.returncode == 3, ran.stdout
    for case in ZENCAN_PANICS:
        assert "attempt to subtract with overflow" in cases[case]["message"]
    assert cases["sdo.block-download"]["verdict"] == "passed"


def test_the_suite_runs_on_a_real_time_bus_and_holds_back_motion(canrig, tmp_path):
    serve = [
        canrig,
        "serve",
        "--node",
        "4=atv32",
        "--slcan",
        "127.0.0.1:0",
        "--for",
        "2min",
    ]
    rig = tmp_path / "rig.yaml"
    rig.write_text("version: 1\ntolerance: { time: 500ms }\n")
    with subprocess.Popen(
        serve, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            address = server.stdout.readline().split()[-1]
            ran = subprocess.run(
                [canrig, "check", "--node", "4=atv32", "--no-built-in-waivers"]
                + ["--on", f"slcan:tcp://{address}", "--rig", rig]
                + ["--case", "sdo.download,sdo.write-too-long,drive.transition-4"],
                capture_output=True,
                text=True,
                check=False,
            )
        finally:
            server.terminate()
    assert ran.returncode == 1, ran.stdout + ran.stderr
    assert "PASS  sdo.download" in ran.stdout
    assert "is aborted with 0x06010000" in ran.stdout
    assert "needs --allow-motion" in ran.stdout
