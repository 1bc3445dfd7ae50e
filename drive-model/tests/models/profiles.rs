//! Profile files, and the parameters of a node.

use canrig_drive_model::{Basis, Model};
use canrig_input::Source;
use rstest::rstest;

use crate::test_node::{TestNode, setup};

pub(crate) fn load(body: &str) -> Result<Model, String> {
    let source = Source::new("p.yaml", format!("version: 1\nname: mine\n{body}\n"));
    Model::load(None, Some(&source), None).map_err(|error| error.to_string())
}

#[test]
fn every_built_in_profile_loads_under_its_own_name_and_says_what_it_assumes() {
    for name in Model::names() {
        let model = Model::builtin(name).unwrap();
        assert_eq!(model.name(), name);
        assert!(model.facts().iter().any(|fact| fact.basis == Basis::Assumed), "{name}");
    }
}

#[test]
fn an_extension_changes_adds_and_removes_and_keeps_the_rest() {
    let model = load(
        "extends: atv32
objects:
  203c:02: { default: 50 }
  6502: removed
  5000: { name: Serial, type: u32, access: ro, default: node + 0x100 }
facts: { boot: { documented: Measured. } }",
    );
    let model = model.unwrap();
    let mut drive = TestNode::new(&model, &[]);
    assert_eq!(["ACC", "dEC", "Serial"].map(|name| drive.probe(name)), ["50", "30", "260"]);
    assert_eq!(drive.send("604#4002650000000000"), ["584#8002650000000206"]);
    assert_eq!(model.facts()[0].basis, Basis::Documented);
    // Five seconds to 1500 rpm.
    drive.send("000#0104 204#0600DC05 204#0F00DC05");
    drive.wait(1000);
    assert_eq!(drive.probe("speed"), "300");
}

#[rstest]
#[case("extends: atv23", "p.yaml:3: unknown model `atv23` (did you mean `atv32`?)")]
#[case("canopen: { boot_tme: 1s }", "did you mean `boot_time`?")]
#[case("canopen: { node_id: Adr }", "p.yaml:3: unknown object `Adr`")]
#[case("objects:\n  20000: { name: A }", "p.yaml:4: `20000` is not an object address")]
#[case(
    "objects:\n  2000: { name: A, type: u8, default: 256 }",
    "p.yaml:4: `256` does not fit the type u8"
)]
#[case(
    "objects:\n  2000: { name: A, low: 5, high: 4 }",
    "p.yaml:4: the low limit is above the high one"
)]
#[case("objects:\n  2000: { name: A, default: 9, high: 4 }", "p.yaml:4: A cannot be `9`")]
#[case(
    "objects:\n  2000: { name: A }\n  2000:00: { name: B }",
    "p.yaml:5: 2000:00 is also given as `2000`"
)]
#[case(
    "objects:\n  2000: { code: A }\n  2001: { code: a }",
    "p.yaml:5: the code `a` is used twice"
)]
#[case("objects:\n  2000: { same_as: 2000 }", "p.yaml:4: 2000:00 is not an object with a value")]
#[case("objects:\n  2000: { name: A, choices: none }", "p.yaml:4: unknown list of choices `none`")]
#[case(
    "pdos:\n  tpdo1: { cob_id: 0x180, map: [0x20000010] }",
    "p.yaml:4: TPDO1 maps 2000:00, which"
)]
#[case(
    "application: { inverter: {} }",
    "p.yaml:3: an inverter needs a parameter with the code CMD"
)]
#[case("extends: atv32\nobjects: { 6040: removed }", "p.yaml:3: 6040:00 is not an object")]
#[case(
    "extends: atv32\nfaults: { OHX: removed }",
    "p.yaml:4: the extended model has no `OHX` to remove"
)]
fn a_mistake_names_its_line_and_cause(#[case] body: &str, #[case] expected: &str) {
    let error = load(body).unwrap_err();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn a_later_format_is_refused_for_its_version_and_not_for_its_keys() {
    let source = Source::new("p.yaml", "version: 2\nname: mine\nnew_key: 1\n");
    let error = Model::load(None, Some(&source), None).unwrap_err().to_string();
    assert_eq!(error, "p.yaml:1: this canrig reads profiles of version 1 only");
}

#[rstest]
#[case("ACX", "1", "unknown object `ACX`", "did you mean `ACC`?")]
#[case("ACC", "0", "ACC cannot be `0`", "it takes 1 to 9999, in units of 0.1 s")]
#[case("ACC", "1.5", "ACC takes a whole number, not `1.5`", "it counts in units of 0.1 s")]
#[case("COL", "rMQ", "unknown COL value `rMQ`", "did you mean `rMP`?")]
#[case("suply", "line", "unknown object `suply`", "did you mean `supply`?")]
#[case("ETA", "1", "ETA is read-only", "")]
fn a_wrong_parameter_is_refused_with_help(
    #[case] name: &str,
    #[case] value: &str,
    #[case] message: &str,
    #[case] help: &str,
) {
    let setup = setup(&[("dEC", "10"), (name, value)]);
    let error = Model::builtin("atv32").unwrap().build(&setup).err().unwrap();
    assert_eq!(error.param, Some(1));
    assert_eq!(
        (error.refusal.message.as_str(), error.refusal.help.unwrap_or_default().as_str()),
        (message, help)
    );
}

#[test]
fn a_second_sdo_server_has_a_transfer_and_a_time_out_of_its_own() {
    let model = load(
        "objects:
  1008: { name: Name, type: string, access: ro, default: Two servers }
  1201:01: { name: Request, type: u32, default: 0x640 }
  1201:02: { name: Response, type: u32, default: 0x80000000 }",
    );
    let mut device = TestNode::new(&model.unwrap(), &[]);
    assert!(device.send("640#4008100000000000").is_empty());
    assert_eq!(device.write("Request", 0x641), Err(0x0609_0030));
    device.write("Response", 0x5C0).unwrap();
    assert_eq!(device.send("640#4008100000000000"), ["5C0#410810000B000000"]);
    assert_eq!(device.send("604#4001120000000000"), ["584#4F01120002000000"]);
    assert_eq!(device.send("640#6000000000000000"), ["5C0#0054776F20736572"]);
    assert_eq!(device.watch(2000), [(1000, "5C0#8008100000000405".to_owned())]);
}
