//! The text of a first scenario.

use std::path::Path;

use canrig_drive_model::{Model, Network};
use canrig_input::{Source, relative_path};
use canrig_reports::{Verdict, terminal};

use crate::base::files;
use crate::cli::node_arg::NodeArg;
use crate::engine::scenario::quoted;
use crate::engine::scenario::{Models, Scenario};
use crate::{Error, run};

const CANOPEN: &[&str] = &[
    "  # Nodes power on at time 0. Steps happen in order, and times count from the step before.
  - expect_boot: { within: 3s }
",
    "  # SDO. An object is an address, a standard name, or its name in the dictionary.
  # With `value`, `min` or `max`, a read also checks what it gets.
  - read: device_type
",
    "  # A request that must be refused: this object does not exist.
  - read: { object: \"5FFF\", abort: 0x06020000 }
",
    "  # Ask for a heartbeat every 100 ms, start the node, and see that it says so.
  - write: { object: producer_heartbeat, value: 100 }
  - nmt: start
  - expect_nmt: { state: operational, within: 150ms }
",
    "  # Lead the CiA 402 state machine up and down again. On a real bus this needs --allow-motion.
  - write: { object: vl_target_velocity, value: 300 }
  - state: operation_enabled
  - expect_value: { object: vl_velocity_actual, min: 295, max: 305, within: 5s }
  - state: switch_on_disabled
",
    STANDSTILL,
    "  # Inject a fault. An expectation fails if it is met before `after`, or not by `within`.
  - inject: { fault: power_cycle, node: device, for: 100ms }
  - expect_boot: { after: 100ms, within: 4s }
",
];

/// For a drive that does not start in velocity mode.
const STANDSTILL: &str =
    "  # Lead the CiA 402 state machine up and down again. On a real bus this needs --allow-motion.
  - state: operation_enabled
  - read: { values: { statusword: operation_enabled } }
  - state: switch_on_disabled
";

const DEVICENET: &[&str] = &[
    "  # Pass the duplicate MAC id check, and open the slave's connections.
  - go_online
  - allocate: { connections: [explicit, poll], packet_rate: 100ms }
",
    "  # An attribute is a path or a name. With `value`, `min` or `max`, the step checks it.
  - get_attribute: { path: drive.speed_actual, value: 0 }
",
    "  # Poll, and expect an answer `within` a time.
  - poll: 50ms
  - expect_inputs: { values: { speed_actual: 0 }, within: 100ms }
",
];

/// A scenario for `path` with each group of steps that the node passes: devices differ in what they have.
pub(super) fn write(path: &Path, node: &NodeArg, model: &Model) -> Result<String, Error> {
    let groups = match model.network() {
        Network::Canopen => CANOPEN,
        Network::DeviceNet => DEVICENET,
    };
    let models = Models::default();
    let try_out = |text: &str| {
        let source = Source::new(path.display().to_string(), text);
        Scenario::parse(path, source, &models).map(|scenario| run::try_out(&scenario))
    };
    let mut text = head(path, node, model) + groups[0];
    let first = try_out(&text)?;
    if first.verdict != Verdict::Passed {
        let details = terminal::details(&first);
        return Err(Error::Usage(format!("this node does not start:\n{details}")));
    }
    for group in &groups[1..] {
        if *group == STANDSTILL && text.contains("operation_enabled") {
            continue;
        }
        let longer = format!("{text}\n{group}");
        if try_out(&longer)
            .is_ok_and(|case| case.verdict == Verdict::Passed && case.warnings.is_empty())
        {
            text = longer;
        }
    }
    Ok(text)
}

fn head(path: &Path, node: &NodeArg, model: &Model) -> String {
    let folder = path.parent().unwrap_or(Path::new(""));
    let named = [("profile", &node.profile), ("eds", &node.eds)].map(|(key, file)| {
        let file = Path::new(file.as_ref()?);
        let builtin = files::builtin_name(file).map(|_| file.to_owned());
        let way = builtin.unwrap_or_else(|| relative_path(file, folder));
        Some(format!("{key}: {}", quoted(&way.to_string_lossy())))
    });
    let builtin = node.model.as_ref().map(|_| format!("model: {}", model.name()));
    let keys = Vec::from_iter(builtin.into_iter().chain(named.into_iter().flatten())).join(", ");
    format!(
        "\
# `canrig run FILE` runs this scenario. With --bless it records every frame in a golden trace,
# which later runs must equal. `canrig schema` lets an editor complete and check the keys.
version: 2
name: {}
tags: [smoke]

bus: {{ bitrate: 250k }}

# The master is always there, and sends only what a step asks for.
nodes:
  device: {{ {keys}, id: {} }}

steps:
",
        quoted(&format!("{} starts and answers", model.title())),
        node.id
    )
}
