//! The servo behind real data sheets, and its inputs.

use canrig_drive_model::Model;
use canrig_input::Source;
use canrig_test_support::shared;
use canrig_wire::Instant;
use canrig_wire::node::Stimulus;
use rstest::rstest;

use crate::test_node::{TestNode, setup};

#[rstest]
fn a_vendor_s_drive_makes_a_move_in_the_time_of_its_trapezoid(
    #[values(
        "copley_accelnet.eds",
        "elmo_gold.eds",
        "elmo_simpliq.dcf",
        "faulhaber_mcbl.eds",
        "maxon_epos2.eds",
        "maxon_epos4.dcf",
        "nanotec_pd4e.eds",
        "technosoft_ipos.eds",
        "trinamic_tmcm1636.dcf"
    )]
    file: &str,
) {
    let Some(path) = shared(&format!("data/eds/{file}")) else { return };
    let model = Model::load(None, None, Some(&Source::read(&path, 32).unwrap())).unwrap();
    let mut drive = TestNode::powered(&model, &[]);
    drive.wait(3000);
    let has = |object: &str| model.dictionary().get(object.parse().unwrap()).is_some();
    let profile = [("6060", 1), ("6081", 1000), ("6083", 2000), ("6084", 2000), ("607A", 1500)];
    for (object, value) in profile.into_iter().filter(|(object, _)| has(object)) {
        drive.write(object, value).unwrap();
    }
    for word in [0x06, 0x07, 0x0F, 0x1F] {
        drive.write("6040", word).unwrap();
    }
    // Each ramp takes 0.5 s and 250 increments, and the cruise 1 s.
    drive.wait(1000);
    assert_eq!([drive.probe("6064"), drive.probe("6041")], ["750".into(), 0x1237.to_string()]);
    drive.wait(1500);
    assert_eq!([drive.probe("6064"), drive.probe("6041")], ["1500".into(), 0x1637.to_string()]);
}

#[rstest]
#[case("load", "-1", "thousandths of the rated torque")]
#[case("home_switch", "200..100", "a range in increments")]
#[case("home_switch", "100", "a range in increments")]
#[case("index_spacing", "0", "increments above 0")]
#[case("positive_limit", "99999999999999999999", "a position in increments")]
#[case("blocked", "maybe", "`on` or `off`")]
#[case("limit", "0", "unknown input")]
fn a_bad_input_is_refused_with_what_it_takes(
    #[case] input: &str,
    #[case] value: &str,
    #[case] cause: &str,
) {
    let mut node = Model::builtin("lxm23a").unwrap().build(&setup(&[])).unwrap();
    let stimulus = Stimulus::Set { input: input.into(), value: value.into() };
    let refusal = node.stimulate(Instant::ZERO, &stimulus).unwrap_err();
    assert!(refusal.message.contains(cause), "{refusal}");
}

#[test]
fn the_lexium_agrees_with_its_relative_s_data_sheet_on_sizes() {
    let Some(path) = shared("data/eds/delta_asda_a2.eds") else { return };
    let relative = Model::load(None, None, Some(&Source::read(&path, 32).unwrap())).unwrap();
    let lexium = Model::builtin("lxm23a").unwrap();
    let differing: Vec<String> = (lexium.dictionary().entries())
        .filter(|entry| !(0x2000..0x6000).contains(&entry.address.index))
        .filter(|entry| {
            let other = relative.dictionary().get(entry.address);
            other.is_none_or(|other| other.data_type.size() != entry.data_type.size())
        })
        .map(|entry| entry.address.to_string())
        .collect();
    // The Lexium's manual splits the interpolation record into three words.
    assert_eq!(differing, ["60C1:01", "60C1:03"]);
}
