//! `canrig models`.

use canrig_test_support::sandbox;
use serde_json::{Value, json};

#[test]
fn the_list_names_every_drive() {
    let ran = sandbox!().run(["models"]).exits(0);
    ran.says("atv32").says("Altivar 71").says("lxm23a").says("Bonfiglioli");
}

#[test]
fn a_model_shows_its_parameters_faults_and_assumptions() {
    let all = sandbox!().run(["models", "atv32"]).exits(0).says("203C:02").says("LI1..LI6");
    all.says("CAn (factory AI1)").says("0x4210").says("documented");
    let assumed = sandbox!().run(["models", "atv32", "--assumed"]).exits(0).says("500 ms");
    assert!(!assumed.stdout.contains("documented") && !assumed.stdout.contains("Device type"));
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
    folder.run(["models", "mine.yaml", "--profile"]).exits(2).says("built-in");
}

#[test]
fn a_wrong_name_or_file_is_bad_input() {
    sandbox!().run(["models", "atv23"]).exits(2).says("did you mean `atv32`?");
    let folder = sandbox!();
    folder.write("p.yaml", "version: 1\nname: p\nextend: atv32\n");
    folder.run(["models", "p.yaml"]).exits(2).says("p.yaml:3").says("did you mean `extends`?");
}
