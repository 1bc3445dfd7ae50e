//! The rig file with every key, on a real-time bus. `formats.txt` has what a dry run can show.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::release_files;

#[test]
fn the_keys_of_a_rig_file_have_their_effect() {
    let sandbox = release_files();
    let serve = "serve --node 7=atv32 --bitrate 500k --slcan 127.0.0.1:0 --for 2min";
    let mut command = sandbox.command();
    command.args(serve.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = command.spawn().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    let mut greeting = String::new();
    output.read_line(&mut greeting).unwrap();
    let bus = format!("slcan:tcp://{}", greeting.split_whitespace().last().unwrap());

    let [read, programs] = ["read", "programs"].map(|name| {
        let line = format!("run rig/{name}.yaml --on {bus} --rig rig/full.rig.yaml --allow-motion");
        sandbox.run(line.split(' ').chain(["--trace", "out/rig.log", "--json", "out/rig.json"]))
    });
    server.kill().unwrap();
    server.wait().unwrap();

    // The report holds measured times, so it has no snapshot.
    read.exits(0).says("500k").says("within 3s").says("within 12%").says("within 7%");
    programs.exits(0);
    let switched = "LI3 on\nheat\ncool\ncut\njoin\nshort\nfree\nsupply off\nsupply on\nrestore\n";
    assert_eq!(sandbox.read("rig/switched"), switched);
    assert_eq!(sandbox.read("out/rig.log").matches("7E0#AB").count(), 2);
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("out/rig.json")).unwrap();
    assert_eq!(report["rig"], bus);
}
