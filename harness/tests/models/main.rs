//! `canrig models`.

use canrig_test_support::{repository, sandbox};
use insta::assert_snapshot;
use serde_json::{Value, json};

#[test]
fn the_list_names_every_drive() {
    assert_snapshot!(sandbox!().run(["models"]).exits(0));
}

#[test]
fn a_model_shows_its_parameters_faults_and_assumptions() {
    // A drive has hundreds of lines, so the snapshots below are of a small profile.
    let all = sandbox!().run(["models", "atv32"]).exits(0).says("203C:02").says("LI1..LI6");
    all.says("CAn (factory AI1)").says("0x4210").says("documented");
    let assumed = sandbox!().run(["models", "atv32", "--assumed"]).exits(0).says("500 ms");
    assert!(!assumed.stdout.contains("documented") && !assumed.stdout.contains("Device type"));
}

#[test]
fn a_profile_is_shown_whole_or_by_its_assumptions() {
    let path = repository("harness/tests/release/v0.1.0/profiles/device.profile.yaml");
    let path = path.to_str().unwrap();
    assert_snapshot!(sandbox!().run(["models", path]).exits(0));
    assert_snapshot!(sandbox!().run(["models", path, "--assumed"]).exits(0));
}

#[test]
fn the_json_has_the_manuals_values() {
    let ran = sandbox!().run(["models", "atv32", "--json"]).exits(0);
    let model = &serde_json::from_str::<Value>(&ran.stdout).unwrap()["models"][0];
    let find = |list: &str, code: &str| {
        model[list].as_array().unwrap().iter().find(|item| item["code"] == code).unwrap()
    };
    assert_eq!(find("faults", "COF")["emcy"], 0x8100);
    assert_eq!(find("parameters", "ACC")["address"], "203C:02");
    assert_eq!(find("parameters", "ACC")["assumed"], "default, limits");
    assert_eq!(find("parameters", "supply")["address"], json!(null));
}

#[test]
fn a_printed_profile_loads_as_a_users_own() {
    let folder = sandbox!();
    let profile = folder.run(["models", "atv71", "--profile"]).exits(0).stdout;
    folder.write("mine.yaml", profile.replace("name: atv71", "name: \"mine\\e[2J\""));
    let ran = folder.run(["models", "mine.yaml"]).exits(0).says("mine").says("tSS");
    assert!(!ran.stdout.contains('\u{1b}'));
    assert_snapshot!(folder.run(["models", "mine.yaml", "--profile"]).exits(2));
}

#[test]
fn a_wrong_name_or_file_is_bad_input() {
    assert_snapshot!(sandbox!().run(["models", "atv23"]).exits(2));
    let folder = sandbox!();
    folder.write("p.yaml", "version: 1\nname: p\nextend: atv32\n");
    assert_snapshot!(folder.run(["models", "p.yaml"]).exits(2));
}
