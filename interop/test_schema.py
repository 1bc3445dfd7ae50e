"""`canrig schema`, judged by the jsonschema package on what ruamel.yaml reads."""

import json
import subprocess
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

ROOT = Path(__file__).resolve().parent.parent
HEAD = "version: 2\nnodes: { drive: { model: atv32, id: 4 } }\n"


def read(text):
    """As an editor has it: YAML 1.2, with every key a string."""
    return json.loads(json.dumps(YAML(typ="safe").load(text)))


def validator(canrig, *flags):
    schema = json.loads(subprocess.check_output([canrig, "schema", *flags]))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


@pytest.fixture(scope="module")
def scenario(canrig):
    return validator(canrig)


def test_every_shipped_scenario_is_valid(canrig, scenario):
    steps = validator(canrig, "--steps")
    files = [*ROOT.glob("scenarios/suite/**/*.yaml"), *ROOT.glob("examples/**/*.yaml")]
    files = [
        it for it in files if not {".rig", ".profile", ".waivers"} & {*it.suffixes}
    ]
    assert len(files) > 300
    invalid = [
        f"{file.relative_to(ROOT)}: {error.json_path}"
        for file in files
        for error in (steps if ".steps" in file.suffixes else scenario).iter_errors(
            read(file.read_text())
        )
    ]
    assert invalid == []


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        (HEAD + "steps: [expect_boot, sync]", True),
        (HEAD + "steps:\n  - expect_boot:\n", True),
        (
            HEAD
            + "invariants: [legal_transitions, loss_reaction]\nsteps: [expect_boot]",
            True,
        ),
        (
            HEAD
            + "matrix: { s: [sync], t: [1] }\nsteps: [expect_boot, $s, wait: '${t}ms']",
            True,
        ),
        (
            HEAD
            + "steps: [expect_boot, read: { object: 1000, mask: 16#FF, value: 0x92 }]",
            True,
        ),
        (HEAD + "step: [expect_boot]", False),
        (HEAD + "steps: [expect_bot]", False),
        (HEAD + "steps: [expect_boot, wait]", False),
        (HEAD + "steps: [expect_boot, wait: 50]", False),
        (HEAD + "steps: [expect_boot, send: '604']", False),
        (HEAD + "steps: [expect_boot, nmt: begin]", False),
        (HEAD + "steps: [expect_boot, inject: { fault: fire }]", False),
        (HEAD + "steps: [expect: { frame: '704#00', wihtin: 1s }]", False),
        (HEAD + "steps: [expect: { within: 1s }]", False),
        (HEAD + "steps: [read: { object: device_type, value: }]", False),
        (HEAD + "steps: [{ expect_boot: drive, wait: 1s }]", False),
        (HEAD + "steps: [repeat: { times: often, steps: [expect_boot] }]", False),
        (HEAD.replace("version: 2", "version: 1") + "steps: [expect_boot]", True),
        (HEAD.replace("version: 2", "version: 3") + "steps: [expect_boot]", False),
        (HEAD.replace(", id: 4", "") + "steps: [expect_boot]", False),
    ],
)
def test_the_schema_and_the_reader_agree(canrig, scenario, tmp_path, text, valid):
    (tmp_path / "a.yaml").write_text(text)
    ran = subprocess.run(
        [canrig, "run", tmp_path], capture_output=True, text=True, check=False
    )
    assert ran.returncode == (0 if valid else 2), ran.stdout
    assert scenario.is_valid(read(text)) == valid
