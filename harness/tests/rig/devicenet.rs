//! A DeviceNet drive behind `serve`, for a plain client and for `run --on`.

use canrig_test_support::sandbox;

use crate::assert_in_order;
use crate::serve::{Client, Server};

const SCENARIO: &str = "\
version: 1
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - go_online: 10
  - allocate: { connections: [explicit, poll], packet_rate: 10s }
  - get_attribute: { path: identity.product_name, value: ATV32 Drive }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 150 }
  - poll: 50ms
  - expect_inputs: { values: { at_reference: 1, speed_actual: 150 } }
";
/// The served drive has another MAC id. The tolerance is one that no load on the machine exceeds.
const RIG: &str = "version: 1\ntolerance: { time: 20s }\nnodes:\n  drive: { id: 20 }\n";

#[test]
fn a_scenario_runs_a_served_drive_only_when_allowed_and_leaves_it_stopped() {
    let sandbox = sandbox!();
    sandbox.write("test.yaml", SCENARIO).write("bench.rig.yaml", RIG);
    let flags = ["--node", "20=atv32-devicenet", "--slcan", "127.0.0.1:0", "--wait-for-client"];
    let (_server, address) = Server::start(&sandbox, &flags);
    let mut witness = Client::open(&address);
    witness.hear_until("t4A7700F300");
    witness.hear_until("t4A7700F300");
    // It is online a second later. Were it not yet, the run would only take longer.
    std::thread::sleep(std::time::Duration::from_millis(1100));

    let bus = format!("slcan:tcp://{address}");
    let run = ["run", "test.yaml", "--rig", "bench.rig.yaml", "--on", &bus];
    let refused = sandbox.run(run);
    assert_ne!(refused.code, Some(0));
    refused.says("needs --allow-motion: 4A5#61009600");

    sandbox.run(run.into_iter().chain(["--allow-motion"])).exits(0).says("MAC id 20 was stopped");
    let run = "t4A5461009600";
    let stop = "t4A5420000000";
    let quick_stop = "t4A470A108B01660200";
    let release = "t4A650A4C030103";
    assert_in_order(&witness.hear_until(release), &["t4A4400050101", run, stop, quick_stop]);
}
