//! `canrig new`.

use std::fs;

use canrig_drive_model::Model;
use canrig_test_support::{repository, sandbox, shared, table};
use insta::assert_snapshot;

#[test]
fn each_model_gets_a_scenario_that_enables_or_polls_it_and_passes() {
    assert_snapshot!(table(Model::names().map(|model| {
        let sandbox = sandbox!();
        let new = sandbox.run(["new", "--node", &format!("5={model}")]).exits(0);
        let run = sandbox.run(["run", ".", "--deny-warnings"]).exits(0);
        (
            model,
            format!("{new}--- scenario.yaml\n{}--- its run\n{run}", sandbox.read("scenario.yaml")),
        )
    })));
}

#[test]
fn an_eds_is_named_from_the_new_files_folder() {
    let sandbox = sandbox!();
    sandbox.write("my: valve.eds", fs::read(repository("examples/valve.eds")).unwrap());
    sandbox.run(["new", "tests/first", "--node", "3=my: valve.eds"]).exits(0);
    let text = sandbox.read("tests/first.yaml");
    assert!(text.contains("\"../my: valve.eds\"") && !text.contains("statusword"), "{text}");
    sandbox.run(["run", "tests"]).exits(0);
}

#[test]
fn vendors_files_give_scenarios_that_pass() {
    for name in ["maxon_epos2.eds", "systec_iox1.eds", "elmo_simpliq.dcf"] {
        let Some(eds) = shared(&format!("data/eds/{name}")) else { return };
        let sandbox = sandbox!();
        sandbox.run(["new", "--node", &format!("3={}", eds.display())]).exits(0);
        sandbox.run(["run", ".", "--deny-warnings"]).exits(0);
    }
}

#[test]
fn nothing_is_overwritten() {
    let sandbox = sandbox!();
    let shipped = canrig_scenarios::FILES.keys().next_back().unwrap();
    sandbox.write("a.yaml", "mine").write("b.trace", "mine").write(shipped, "mine");
    let lines = ["new a.yaml", "new a", "new b", "new --suite ."];
    let refusals = table(lines.map(|line| (line, sandbox.run(line.split(' ')).exits(2))));
    assert_snapshot!(refusals.replace(shipped.as_str(), "[a file of the suite]"));
    assert_eq!([sandbox.read("a.yaml"), sandbox.read(shipped)], ["mine", "mine"]);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_mistake_leaves_no_file() {
    let sandbox = sandbox!();
    assert_snapshot!(sandbox.run(["new", "--node", "4=atv33"]).exits(2));
    assert_snapshot!(sandbox.run(["new", "a.txt"]).exits(2));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}
