//! Every report says what stood behind each node.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use insta::assert_snapshot;

use crate::{REPORTS, assert_in_every_file, canrig, folder, json, scenario};

#[test]
fn a_model_and_a_simulated_eds_are_named() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "eds --model act -o t/io.eds").exits(0);
    let text = scenario(&[]).replace("steps:", "  io: { eds: io.eds, id: 5 }\nsteps:");
    sandbox.write("t/a.yaml", text.replace("expect_boot", "expect_boot: { node: drive }"));
    let tested = "drive is the model atv32; io is a simulation of the EDS t/io.eds; no real device";
    canrig(&sandbox, &format!("run t {REPORTS}")).exits(0).says(tested);
    assert_in_every_file(&sandbox, tested);
    assert_eq!(json(&sandbox)["cases"][0]["nodes"][1]["kind"], "simulated_eds");
    canrig(&sandbox, "explore t/a.yaml --seeds 1 --no-commands --faults drop").says(tested);
}

#[test]
fn a_check_of_a_simulation_says_that_it_tested_no_device() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "eds --model act -o io.eds").exits(0);
    let check = format!("check --node 4=io.eds --case sdo.upload {REPORTS}");
    assert_snapshot!(canrig(&sandbox, &check).exits(0));
    for text in ["No device was tested", "io.eds", "This is not CiA certification."] {
        assert_in_every_file(&sandbox, text);
    }
    let unused = "check --node 4=io.eds --case eds.structure --firmware 4=./absent";
    canrig(&sandbox, unused).says("No device was tested, only the description io.eds.");
}

#[test]
fn a_replay_names_its_capture() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "run t --trace a.log").exits(0);
    canrig(&sandbox, &format!("replay a.log --node 4=atv32 {REPORTS}")).exits(0);
    assert_in_every_file(&sandbox, "node4 is the device recorded in a.log");
}

#[test]
fn no_report_holds_a_control_or_direction_character() {
    let sandbox = folder(&[]);
    let odd = r#""a\e[2J\u009B\u202E\u2066b""#;
    let head = format!("name: {odd}\nsource: {odd}\ntags: [{odd}]\n");
    sandbox.write("t/a.yaml", head + &scenario(&["inject: bus_off # \u{202E}"]));
    let ran = canrig(&sandbox, &format!("run t -v {REPORTS} --csv r.csv"));
    let files = ["r.json", "r.xml", "r.html", "r.csv"].map(|name| sandbox.read(name));
    for text in files.iter().chain([&ran.stdout, &ran.stderr]) {
        assert!(!text.contains(['\x1B', '\u{9B}', '\u{202E}', '\u{2066}']), "{text:?}");
        assert!(!text.contains("\\u001b"), "{text:?}");
    }
}

#[test]
fn whatever_answers_on_a_bus_is_called_a_real_device() {
    let sandbox = folder(&[]);
    let mut serve = sandbox.command();
    serve.args("serve --node 4=atv32 --slcan 127.0.0.1:0 --for 2min".split(' '));
    let mut server = serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let serving = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let bus = format!("slcan:tcp://{}", &serving[serving.find("127.").unwrap()..]);
    let reports = ["run t", "check --node 4=atv32 --case sdo.upload"].map(|command| {
        let ran = canrig(&sandbox, &format!("{command} --on {bus} {REPORTS}"));
        [ran.stdout, sandbox.read("r.json"), sandbox.read("r.xml"), sandbox.read("r.html")]
    });
    server.kill().unwrap();
    server.wait().unwrap();
    for text in reports.as_flattened() {
        assert!(text.contains(&format!("is a real device (atv32, id 4) on {bus}")), "{text}");
    }
}
