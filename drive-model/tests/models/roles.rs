//! The keys that say what a vendor's parameters are for, and their defaults in older profiles.

use canrig_drive_model::Model;
use canrig_input::Source;
use rstest::rstest;

use crate::profiles::load;

fn control_words(model: &Model) -> Vec<String> {
    model.control().control_words.iter().map(ToString::to_string).collect()
}

/// The values below 5 that select the I/O profile, and those that follow CiA 402.
fn modes(model: &Model) -> [Vec<u32>; 2] {
    let io_profile = model.control().io_profile.as_ref().unwrap();
    [
        (0..5).filter(|value| io_profile.is_selected_by(*value)).collect(),
        (0..5).filter(|value| io_profile.follows_cia402(*value)).collect(),
    ]
}

/// The profile of the Altivar 32 as the first release had it, without the later keys.
fn released_copy(name: &str) -> Model {
    let source = Model::builtin_source("atv32").unwrap();
    let (head, rest) = source.text().split_once("  reports_transitions:").unwrap();
    let (_, tail) = rest.split_once("hazards:").unwrap();
    let text = format!("{head}hazards:{tail}").replace("name: atv32", &format!("name: {name}"));
    Model::load(None, Some(&Source::new("p.yaml", text)), None).unwrap()
}

#[rstest]
#[case::built_in(Model::builtin("atv32").unwrap(), true)]
#[case::built_in_extension(Model::builtin("atv32-devicenet").unwrap(), true)]
#[case::copy(released_copy("atv32"), true)]
#[case::renamed_copy(released_copy("pump"), false)]
#[case::extension(load("extends: atv71").unwrap(), false)]
#[case::own_promise(load("extends: atv71\npromises: { reports_transitions: true }").unwrap(), true)]
fn an_altivar_is_known_to_the_guard_with_or_without_the_keys(
    #[case] model: Model,
    #[case] reports_transitions: bool,
) {
    let scanner = (0x3E..=0x45).map(|sub| format!("2061:{sub:02X}"));
    assert_eq!(control_words(&model), Vec::from_iter(scanner.chain(["6040:00".into()])));
    assert_eq!(model.control().io_profile.as_ref().unwrap().selector.to_string(), "2036:02");
    assert_eq!(modes(&model), [vec![3], vec![1, 2]]);
    assert_eq!(model.charts()[1].actuals, ["RFR", "FRH"]);
    assert_eq!(model.promises().reports_transitions, reports_transitions);
}

#[test]
fn an_extension_may_remove_what_an_inherited_key_names() {
    let model = load(
        "extends: atv32
hazards: { may_enable: [CHCF] }
choices: { profile: { SEP: removed } }
objects: { '2061:45': removed, '2002:04': removed }",
    );
    let model = model.unwrap();
    assert_eq!(control_words(&model).len(), 8);
    assert_eq!(modes(&model), [vec![3], vec![1]]);
}

#[test]
fn the_drive_of_the_manual_is_declared_by_its_keys() {
    let page = include_str!("../../../docs/profiles.md");
    let (_, example) = page.split_once("name: conveyor").unwrap();
    let model = load(example.split_once("```").unwrap().0).unwrap();
    assert_eq!(control_words(&model), ["2100:00"]);
    assert_eq!(modes(&model), [vec![1, 2], vec![0]]);
    // The unused bytes of an expedited SDO can hold anything.
    assert!(model.control().io_profile.as_ref().unwrap().is_selected_by(0xAAAA_AA01));
}

#[test]
fn a_default_applies_to_a_code_and_only_without_the_key() {
    let objects = "objects:\n  2000: { code: nC1 }\n  2001: { name: CMD }";
    assert_eq!(control_words(&load(objects).unwrap()), ["2000:00"]);
    let declared = load(&format!("{objects}\ncontrol: {{ control_words: [] }}")).unwrap();
    assert!(control_words(&declared).is_empty());
    assert_eq!(declared.control().io_profile, None);
}

#[rstest]
#[case("control: { control_words: [CMX] }", "unknown object `CMX`")]
#[case("control: { control_words: [\"1008\"] }", "a control word must be an integer")]
#[case("control: { control_words: [supply] }", "supply is not on the bus")]
#[case("control: { io_profile: { parameter: CHCX } }", "unknown object `CHCX`")]
#[case("control: { io_profile: { parameter: 1008 } }", "the selector must be an integer")]
#[case("control: { io_profile: { values: [OI] } }", "unknown CHCF value `OI`")]
#[case("control: { io_profile: { values: [65536] } }", "CHCF cannot be `65536`")]
#[case("control: { io_profile: { values: [] } }", "give the values")]
#[case("control: { io_profile: { values: [SEP] } }", "a value cannot be in both")]
#[case("control: { io_profile: { cia402_values: [IO] } }", "a value cannot be in both")]
#[case("control: { io_profile: { parameter: COL } }", "unknown COL value `IO`")]
#[case("charts: { speed: { actuals: [RFRX] } }", "unknown code `RFRX`")]
fn a_mistake_names_its_line_and_cause(#[case] key: &str, #[case] expected: &str) {
    let error = load(&format!("extends: atv32\n{key}")).unwrap_err();
    assert!(error.starts_with(&format!("p.yaml:4: {expected}")), "{error}");
}
