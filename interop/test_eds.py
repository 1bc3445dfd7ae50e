"""canrig's reading and writing of EDS files, against python canopen."""

import configparser
import io
import json
import re
import subprocess

import canopen
import pytest
from canopen.objectdictionary import ODVariable, datatypes

NODE = 5
VALUE_RULES = ("value", "limits")
TYPES = {
    "bool": datatypes.BOOLEAN,
    "f32": datatypes.REAL32,
    "f64": datatypes.REAL64,
    "string": datatypes.VISIBLE_STRING,
    "bytes": datatypes.OCTET_STRING,
    "unicode": datatypes.UNICODE_STRING,
    "domain": datatypes.DOMAIN,
    **{f"i{bits}": getattr(datatypes, f"INTEGER{bits}") for bits in range(8, 65, 8)},
    **{f"u{bits}": getattr(datatypes, f"UNSIGNED{bits}") for bits in range(8, 65, 8)},
}


def listed(canrig, *args):
    done = subprocess.run(
        [canrig, "eds", "--json", *args], capture_output=True, check=True
    )
    return json.loads(done.stdout)


def load(path):
    raw = path.read_bytes()
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252")
    stream = io.StringIO(text, newline=None)
    stream.name = path.name
    return canopen.import_od(stream, NODE)


def ours(value):
    return value["plus_node_id"] + NODE if isinstance(value, dict) else value


def theirs(value, kind):
    """python canopen leaves the hex bits of a negative default unsigned."""
    if isinstance(value, int) and kind[0] == "i" and value >> (int(kind[1:]) - 1) == 1:
        return value - (1 << int(kind[1:]))
    if isinstance(value, bytes):
        value = value.hex().upper()
    return None if value == "" else value


def fields(entry, variable):
    """Each field of an entry as (ours, theirs)."""
    access = "rw" if variable.access_type in ("rwr", "rww") else variable.access_type
    pairs = {
        "name": (entry["name"], variable.name),
        "type": (TYPES[entry["type"]], variable.data_type),
        "access": (entry["access"], access),
        "pdo": (entry["rpdo"] or entry["tpdo"], variable.pdo_mappable),
    }
    values = {"default": variable.default, "configured": variable.value}
    if entry["type"][0] in "iu":  # python canopen reads no limits of other types
        values |= {"low": variable.min, "high": variable.max}
    for field, value in values.items():
        pairs[field] = (ours(entry[field]), theirs(value, entry["type"]))
    return pairs


def compare(document, od, compact=()):
    """How many entries were compared, and each (address, field, ours, theirs) that differs."""
    assert [found["index"] for found in document["objects"]] == sorted(
        i for i in od if i > 7
    )
    count, differences = 0, []
    for found in document["objects"]:
        other = od[found["index"]]
        assert found["name"] == other.name
        variables = {0: other} if isinstance(other, ODVariable) else other.subindices
        entries = {entry["sub"]: entry for entry in found["entries"]}
        ignored = ()
        if found["index"] in compact:
            # python canopen makes up its own names and count, and skips [XXXXValue].
            variables = {
                sub: variable for sub, variable in variables.items() if sub > 0
            }
            ignored = ("name", "configured")
        else:
            assert entries.keys() == variables.keys()
        for sub, variable in variables.items():
            count += 1
            for field, (left, right) in fields(entries[sub], variable).items():
                if left != right and field not in ignored:
                    differences.append((entries[sub]["address"], field, left, right))
    return count, differences


def test_vendor_files_read_the_same_entry_by_entry(canrig, shared):
    # python canopen reads neither a bare $NODEID nor bytes written with 0x.
    unread = {
        ("beckhoff_lc5100.eds", "100B:00", "default", NODE, None),
        ("elmo_simpliq.dcf", "100B:00", "default", NODE, None),
        ("sevcon_gen4.eds", "4617:01", "default", "0000", None),
    }
    rejected, total, unexplained = [], 0, set()
    for path in sorted((shared / "data/eds").iterdir()):
        try:
            od = load(path)
        except configparser.Error:
            rejected.append(path.name.split("_")[0])
            continue
        document = listed(canrig, path)
        heads = re.findall(
            r"(?i)\[(\w{4})\][^[]*CompactSubObj=[1-9]", path.read_text("latin-1")
        )
        count, differences = compare(document, od, {int(index, 16) for index in heads})
        total += count
        warned = " ".join(
            w["message"] for w in document["warnings"] if w["rule"] in VALUE_RULES
        )
        for address, field, left, right in differences:
            one_reader_gave_up = None in (left, right) and address in warned
            real_written_as_0x0 = isinstance(left, float) and (left, right) == (0, None)
            if not one_reader_gave_up and not real_written_as_0x0:
                unexplained.add((path.name, address, field, left, right))
    assert unexplained == unread
    assert rejected == ["copley", "devicenet", "devicenet"]
    print(f"{total} entries compared")
    assert total > 10_000


@pytest.mark.parametrize(
    ("model", "device_type"),
    [
        ("atv32", 0x00410192),
        ("atv71", 0x00010192),
        ("lxm23a", 0x04020192),
        ("act", 0x00010192),
    ],
)
def test_python_canopen_loads_a_models_export(canrig, tmp_path, model, device_type):
    path = tmp_path / f"{model}.eds"
    subprocess.run([canrig, "eds", "--model", model, "-o", path], check=True)
    od = canopen.import_od(str(path), NODE)
    assert od[0x1000].default == device_type
    assert od[0x1800][1].default & 0x7FF == 0x180 + NODE
    assert od[0x6040].pdo_mappable
    assert 250_000 in od.device_information.allowed_baudrates
    count, differences = compare(listed(canrig, path), od)
    assert count > 20
    assert differences == []
