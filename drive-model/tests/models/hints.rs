//! What a model says to a name that it does not have.

use canrig_drive_model::Model;
use canrig_input::Source;
use rstest::rstest;

use crate::test_node::setup;

#[rstest]
#[case("atv32", "overheat", &["OHF", "tJF", "OtFL", "InFb"])]
#[case("atv32", "motor overtemperature", &["OtFL"])]
#[case("atv32", "over current", &["OCF"])]
#[case("atv32", "undervoltage", &["USF"])]
#[case("atv32", "earth fault", &["SCF3"])]
#[case("atv32", "0HF", &["OHF"])]
#[case("atv32", "OPF", &["OPF1", "OPF2"])]
#[case("atv32", "0x2310", &["OCF"])]
#[case("atv32", "SCF2", &[])]
#[case("atv71", "ASF", &[])]
#[case("lxm23a", "AL9", &["AL009"])]
#[case("lxm23a", "AL021", &[])]
#[case("lxm23a", "following_error", &["AL009"])]
#[case("act", "overheat", &["F02", "F03", "F04"])]
fn a_fault_is_found_by_its_meaning(
    #[case] model: &str,
    #[case] typed: &str,
    #[case] codes: &[&str],
) {
    let model = Model::builtin(model).unwrap();
    let help = model.fault(typed).unwrap_err().help.unwrap();
    let named: Vec<&str> =
        model.fault_codes().filter(|it| help.contains(&format!("`{it}`"))).collect();
    assert_eq!(named, codes, "{help}");
}

#[rstest]
#[case("atv32", "PISP", "is a parameter of the real device")]
#[case("atv32", "AC2", "may be a parameter of the real device")]
#[case("atv71", "eti", "is a parameter of the real device")]
#[case("atv32-devicenet", "THD", "is a parameter of the real device")]
#[case("lxm23a", "P1-46", "may be a parameter of the real device")]
#[case("act", "400", "may be a parameter of the real device")]
fn a_parameter_that_is_left_out_is_named_as_such(
    #[case] model: &str,
    #[case] code: &str,
    #[case] says: &str,
) {
    let model = Model::builtin(model).unwrap();
    let node = model.build(&setup(&[])).unwrap();
    let refusals = [
        model.build(&setup(&[(code, "1")])).err().unwrap().refusal,
        model.dictionary().resolve(code).unwrap_err(),
        model.logical_address(code).unwrap_err(),
        node.probe(canrig_wire::Instant::ZERO, code).unwrap_err(),
    ];
    for refusal in refusals {
        assert!(refusal.message.contains(says), "{refusal}");
        assert!(!refusal.help.unwrap().contains("did you mean"));
    }
}

#[test]
fn a_setting_is_not_taken_for_an_object() {
    let refusal = Model::builtin("atv32").unwrap().dictionary().resolve("pst").unwrap_err();
    assert_eq!(refusal.message, "the model has `PSt`, but not on the bus");
}

#[test]
fn a_profile_of_ones_own_can_say_what_it_leaves_out() {
    let text = "version: 1\nname: mine\nextends: lxm23a\nleft_out:
  parameters: { documented: 'KP, KI' }
  faults: { documented: AL5?? }";
    let model = Model::load(None, Some(&Source::new("p.yaml", text)), None).unwrap();
    assert!(model.dictionary().resolve("ki").unwrap_err().message.contains("leaves out"));
    let refusal = model.fault("AL520").unwrap_err();
    assert_eq!(refusal.message, "`AL520` is a fault of the real device that the model leaves out");
}
