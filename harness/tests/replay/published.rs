//! Captures of real devices, against the EDS files that were published with them.

use canrig_test_support::{Ran, sandbox, shared};

fn replay(capture: &str, node: &str, eds: &str, flags: &[&str]) -> Option<Ran> {
    let capture = shared(&format!("data/captures/canopen/{capture}"))?;
    let node = format!("{node}={}", shared(&format!("data/eds/{eds}"))?.display());
    Some(sandbox!().run(["replay", capture.to_str()?, "--node", &node].iter().chain(flags)))
}

fn divergences(ran: &Ran) -> Vec<&str> {
    ran.stdout.lines().filter_map(|line| line.trim().strip_prefix("note: diverges: ")).collect()
}

fn trinamic(flags: &[&str]) -> Option<Ran> {
    replay("trinamic_tmcm1636.candump.txt", "1", "trinamic_tmcm1636.dcf", flags)
}

/// The boot-up and all 48 SDO replies agree. Then the drive answers its first RPDO with the
/// emergency 6320, "parameter error", and takes it back after a fault reset. Which parameter it
/// objects to is firmware, of which a DCF says nothing.
#[test]
fn the_trinamic_drive_differs_only_by_an_emergency_of_its_firmware() {
    let Some(ran) = trinamic(&[]) else { return };
    assert_eq!(divergences(&ran), ["081, only the device sent it, 2 times from line 102"]);
    ran.exits(1)
        .says("081#20630100FF000000")
        .says("inferred: the drive state Fault, from the status word at line 14")
        .says("not judged: 6064:00 position_actual")
        .says("compared: 51;");
}

/// The DCF has RPDO3 switched off, but the master uses it and the drive reacts, so the drive was
/// never given that setting. With it on, the model takes the fault reset and sends the same error
/// reset. It then reports its new state in TPDO1, which the drive does not: the capture does not
/// show whether the drive left Fault.
#[test]
fn the_trinamic_drive_s_error_reset_is_the_model_s_too_with_rpdo3_on() {
    let Some(ran) = trinamic(&["--param", "1402:01=0x40000401"]) else { return };
    let left =
        ["081, only the device sent it, at line 102", "181, only the model sent it, at line 104"];
    assert_eq!(divergences(&ran), left);
}

/// Its 38 emergencies are node 1's. Without times, the period of node 12's heartbeat and TPDOs
/// cannot be checked; their state and length can.
#[test]
fn the_roboteq_controller_agrees() {
    let roboteq = |flags| replay("roboteq_node12.candump.txt", "12", "roboteq_v60.eds", flags);
    let Some(ran) = roboteq(&["--strict", "--emit", "out.yaml"]) else { return };
    ran.exits(0).says("compared: 47; divergences: 0").says("PASS  the emitted scenario");
    roboteq(&["--nmt", "pre_operational"]).unwrap().exits(1).says(".txt:12 ");
}

/// The module was commissioned before the capture, which holds nothing but its analogue inputs.
#[test]
fn the_axiomatic_module_agrees_once_its_timers_are_inferred() {
    let axiomatic = |flags| replay("axiomatic_io.log", "127", "axiomatic_io.eds", flags);
    let Some(ran) = axiomatic(&[]) else { return };
    ran.exits(0)
        .says("1800:05 TPDO1 event timer = 100 ms")
        .says("1802:05 TPDO3 event timer = 100 ms")
        .says("not judged: 7100:01")
        .says("compared: 6375; divergences: 0");
    axiomatic(&["--param", "1801:05=20", "--to", "2s"])
        .unwrap()
        .exits(1)
        .says("2FF, only the model sent it");
}
