//! The field's other words for the names that canrig uses.

use super::name_key;

/// What people write, and the names that mean the same. The first that is a choice counts.
const SYNONYMS: &[(&str, &str)] = &[
    // An NMT state for the command that leads to it, and the reverse.
    ("operational op run running started start_node start_remote_node", "start operational"),
    ("start", "operational"),
    ("stopped stop_node stop_remote_node", "stop"),
    ("stop", "stopped"),
    ("preop enter_pre_operational", "pre_operational"),
    ("reset_application reset_app reboot restart", "reset_node power_cycle"),
    ("boot booting initialising initializing init", "boot_up expect_boot"),
    // A CiA 402 command for the state that it leads to.
    ("enable enabled enable_operation operational run running", "operation_enabled"),
    ("switch_on disable_operation operation_disabled", "switched_on"),
    ("shutdown ready", "ready_to_switch_on"),
    ("disable_voltage disabled switch_off switched_off", "switch_on_disabled"),
    ("error faulted tripped", "fault"),
    ("fault_reset", "reset_fault"),
    ("error_passive", "passive"),
    ("error_active", "active"),
    // Steps.
    ("sleep delay pause", "wait"),
    ("sdo_read upload", "read"),
    ("sdo_write download", "write"),
    ("transmit tx", "send"),
    ("receive rx expect_frame wait_for", "expect"),
    ("expect_not expect_no expect_nothing expect_no_frame", "expect_none"),
    ("expect_emergency emcy emergency expect_fault", "expect_emcy"),
    ("expect_heartbeat", "expect_nmt"),
    ("expect_tpdo", "expect_pdo"),
    ("expect_sdo", "expect_value"),
    ("send_pdo", "pdo"),
    ("loop", "repeat"),
    ("stop_sync stop_heartbeat stop_guarding stop_cyclic", "stop"),
    ("start_polling", "poll"),
    // Keys.
    ("timeout deadline", "within"),
    ("duration", "for"),
    ("period interval cycle", "every"),
    ("node_id mac mac_id", "id"),
    ("baud baudrate speed", "bitrate"),
    ("parameters settings", "params"),
    ("index address parameter", "object"),
    ("minimum", "min"),
    ("maximum", "max"),
    ("devices", "nodes"),
    ("device", "node"),
    ("count", "times"),
    ("times", "count"),
    ("title description", "name"),
    // Faults.
    ("unplug cable_break wire_break", "disconnect"),
    ("power_loss power_off", "power_cycle"),
];

/// The names that mean the same as `typed`, which may itself be slightly misspelt.
pub(super) fn of(typed: &str) -> impl Iterator<Item = &'static str> {
    let typed = name_key(typed);
    let is_typed = move |word: &str| {
        let word = name_key(word);
        // A long word with one letter left out is still that word.
        let shortened = word.len() > 9 && word.len() == typed.len() + 1;
        word == typed || shortened && strsim::osa_distance(&word, &typed) == 1
    };
    let rows = SYNONYMS.iter().filter(move |(words, _)| words.split(' ').any(&is_typed));
    rows.flat_map(|(_, meant)| meant.split(' '))
}
