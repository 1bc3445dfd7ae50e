//! What a model says holds it. Each case also does what the model advises, and sees the hold end.

use canrig_drive_model::{Model, Setup};
use canrig_input::Source;
use canrig_wire::node::{ControllerEvent, ErrorState, Stimulus};
use rstest::rstest;

use crate::test_node::{TestNode, dosing_unit, setup};

const AXIS: &str = "version: 1\nname: axis\nobjects:
  '6007': { name: Abort connection, type: i16, default: 2 }
  '1016:01': { name: Consumer, type: u32 }
  '6040': { name: Controlword }
  '6041': { name: Statusword, access: ro }
application: { servo: {} }";

/// `model`, then `CODE=VALUE` or `factory`.
fn boot(declaration: &str) -> TestNode {
    let mut words = declaration.split(' ');
    let model = match words.next().unwrap() {
        "eds" => dosing_unit(),
        "axis" => Model::load(None, Some(&Source::new("axis.yaml", AXIS)), None).unwrap(),
        name => Model::builtin(name).unwrap(),
    };
    let params: Vec<_> = words.filter_map(|word| word.split_once('=')).collect();
    let factory = declaration.ends_with("factory");
    let mut node = TestNode::built(&model, &Setup { factory, ..setup(&params) });
    node.wait(3000);
    node
}

/// Frames, `OBJECT=VALUE` by SDO, `input:level`, `+FAULT`, `-FAULT`, and waits such as `50ms`.
fn play(node: &mut TestNode, script: &str) {
    for word in script.split_whitespace() {
        if word.contains('#') {
            node.send(word);
        } else if let Some((object, value)) = word.split_once('=') {
            let value = canrig_input::parse_integer(value).unwrap();
            node.request_write(object, value);
        } else if let Some((input, level)) = word.split_once(':') {
            node.set(input, level);
        } else if let Some(code) = word.strip_prefix(['+', '-']) {
            let cause = Stimulus::Cause { code: code.into(), present: word.starts_with('+') };
            node.node.stimulate(node.now, &cause).unwrap();
        } else if word == "bus_off" {
            node.event(ControllerEvent::State(ErrorState::BusOff));
        } else if word == "power_cycle" {
            node.power_cycle();
        } else {
            node.wait(word.strip_suffix("ms").unwrap().parse().unwrap());
        }
        node.wait(5);
    }
}

const ENABLE: &str = "6040=6 6040=7 6040=15";
const RESET: &str = "6040=0 6040=0x80";
/// Allocates the explicit and the poll connection, and gives the second a rate of 1 s.
const CONNECT: &str = "426#004B03010300 424#0010050209E803";

#[rstest]
#[case("atv32", "ENABLE", "no reference has been written", "LFRD=0")]
#[case("atv71", "ENABLE", "no reference has been written", "LFRD=0")]
#[case("atv32", "LFRD=0 6040=15", "takes only Shutdown", "ENABLE")]
#[case(
    "atv32 factory",
    "ENABLE",
    "terminals, not from CANopen, as Fr1 is AI1: leave out `factory",
    "Fr1=167 6040=0"
)]
#[case(
    "atv32 CHCF=SEP Cd1=Mdb",
    "ENABLE",
    "Cd1 is Mdb: set `params: { Cd1: CAn }`",
    "Cd1=20 6040=0"
)]
#[case(
    "atv32 CHCF=SEP Fr1=Mdb",
    "ENABLE",
    "waits for a reference from Modbus",
    "Fr1=167 LFRD=0 ENABLE"
)]
#[case("atv32 Fr2=AI1 rFC=LI3", "LI3:on", "Fr2 is AI1 and rFC is LI3", "LI3:off")]
#[case("atv32 CHCF=IO", "LFRD=0 6040=6", "I/O profile", "6040=1")]
#[case("atv32 FLO=LI4", "LI4:on", "FLO is assigned to LI4, which is at 1", "LI4:off LFRD=0 6040=0")]
#[case("atv32 FLO=LI4", "LI4:on LI4:off 6040=6", "until a reference is written", "LFRD=0")]
#[case("atv32", "mains:off LFRD=0 ENABLE", "no mains", "mains:on")]
#[case("atv32 supply=line", "mains:off", "no supply", "mains:on 1000ms")]
#[case("atv32 supply=contactor", "LFRD=0 ENABLE", "contactor is still closing", "100ms")]
#[case(
    "atv32 nSt=LI3",
    "6040=6",
    "nSt is assigned to LI3, which is at 0: `set: { LI3: on }`",
    "LI3:on"
)]
#[case("atv32 FSt=C212", "LFRD=0 6040=6 6040=0x100F", "clear that bit", "6040=15")]
#[case("atv32 dCI=LI3", "LFRD=0 ENABLE LI3:on", "DC injection", "LI3:off")]
#[case("atv32", "stop_key:on 6040=6", "STOP key", "stop_key:off")]
#[case("atv32", "LFRD=1500 ENABLE 3000ms 6040=7", "a stop is still under way", "3000ms")]
#[case("atv71", "LFRD=0 ENABLE 6040=2 6040=15", "until Disable voltage", "6040=0")]
#[case("atv32", "+OHF RESET", "OHF (drive too hot), and its cause is still present", "-OHF RESET")]
#[case("atv32", "+OHF -OHF", "waits for a fault reset", "RESET")]
#[case("atv32 EtF=LI5", "LI5:on RESET", "`set: { LI5: off }`", "LI5:off RESET")]
#[case(
    "atv32",
    "LFRD=0 ENABLE mains:off RESET",
    "USF (undervoltage), and it has no mains",
    "mains:on RESET"
)]
#[case(
    "atv32",
    "WATCH LFRD=0 ENABLE 500ms 77F#05 RESET",
    "needs an NMT reset",
    "000#8204 50ms RESET"
)]
#[case("atv32 COL=Stt", "WATCH LFRD=0 ENABLE 500ms", "(COL is Stt)", "77F#05 LFRD=0 6040=15")]
#[case("atv32 COL=LFF", "WATCH LFRD=0 ENABLE 500ms", "(COL is LFF)", "77F#05 LFRD=0 6040=15")]
#[case("atv71", "bus_off", "until it is restarted", "power_cycle")]
#[case("atv32", "204#06000000", "not operational, so it ignored RPDO1", "000#0104")]
#[case("atv32", "000#0204", "stopped", "000#0104")]
#[case("atv32", "000#8104", "not booted yet", "100ms")]
#[case("atv32", "000#0104 204#0600", "2 of the 4 mapped bytes", "204#06000000")]
#[case("atv32", "1400:02=1 000#0104 204#06000000", "waits for a SYNC", "080# 204#07000000")]
#[case("atv32", "000#0104 204#00000000 6040=6 204#00000000", "put back", "204#06000000")]
#[case("lxm23a", "mains:off ENABLE", "no mains", "mains:on ENABLE")]
#[case("lxm23a", "+AL013 RESET", "cause is still present", "-AL013 RESET")]
#[case("lxm23a", "+AL185 -AL185 RESET", "`nmt: reset_node`", "000#8104 200ms")]
#[case("lxm23a", "WATCH ENABLE 500ms RESET", "still missing", "77F#05 RESET")]
#[case("lxm23a", "ENABLE 6040=2", "or Enable operation", "6040=15")]
#[case("axis", "WATCH ENABLE 500ms", "(6007)", "ENABLE")]
#[case("act", "S1IND:off ENABLE", "hardware enable S1IND", "S1IND:on")]
#[case("act", "S2IND:off ENABLE", "S2IND and S3IND", "S2IND:on")]
#[case("act 412=0", "ENABLE", "terminals are in control", "412=1 6040=0")]
#[case("act", "+F0201 RESET", "F0201 (Case temperature), and its cause", "-F0201 15000ms RESET")]
#[case("act", "+F02 -F02 RESET", "cannot be reset for another", "15000ms RESET")]
#[case("act 392=dc_brake", "ENABLE 6040=7", "braking time", "10000ms")]
#[case("act 388=switch_off", "WATCH ENABLE 5000ms", "as 388 says", "6040=15")]
#[case("eds", "000#0204", "stopped", "000#8004")]
#[case("atv32-devicenet", "", "`allocate`", "CONNECT")]
#[case(
    "atv32-devicenet",
    "network_power:off",
    "network has no power",
    "network_power:on 3000ms CONNECT"
)]
#[case("atv32-devicenet", "426#004B03010300", "no packet rate", "424#0010050209E803")]
#[case("atv32-devicenet", "CONNECT 425#6100", "outputs of 2 bytes", "425#61000000")]
#[case("atv32-devicenet", "CONNECT 425#", "idle", "425#61000000")]
#[case("atv32-devicenet", "CONNECT 425#41000000", "NetCtrl is 0", "425#61000000")]
#[case("atv32-devicenet", "CONNECT 425#63000000", "both run bits", "425#61000000")]
#[case(
    "atv32-devicenet",
    "CONNECT mains:off 425#61000000",
    "no mains",
    "mains:on 425#60000000 425#61000000"
)]
#[case(
    "atv32-devicenet",
    "CONNECT 425#61000000 +OHF -OHF 425#65000000",
    "rising edge",
    "425#60000000 425#61000000"
)]
fn a_hold_is_named_until_it_is_mended(
    #[case] declaration: &str,
    #[case] script: &str,
    #[case] says: &str,
    #[case] mend: &str,
) {
    let spelt = |script: &str| {
        let script = script.replace("ENABLE", ENABLE).replace("RESET", RESET);
        script.replace("CONNECT", CONNECT).replace("WATCH", "1016:01=0x7F012C 77F#05")
    };
    let mut node = boot(declaration);
    play(&mut node, &spelt(script));
    let held = node.node.held_by(node.now);
    assert!(held.as_ref().is_some_and(|it| it.contains(says)), "{held:?}");
    play(&mut node, &spelt(mend));
    assert_eq!(node.node.held_by(node.now), None);
}

#[rstest]
fn nothing_holds_a_drive_that_follows(#[values("atv32", "atv71", "act", "lxm23a")] model: &str) {
    let mut node = boot(model);
    if model.starts_with("atv") {
        play(&mut node, "LFRD=900");
    }
    for command in ["", "6040=6", "6040=7", "6040=15", "6040=0"] {
        play(&mut node, command);
        assert_eq!(node.node.held_by(node.now), None, "{command}");
    }
}

#[test]
fn the_odva_profile_names_the_settings_that_it_needs() {
    let mut node = boot("atv32-devicenet CHCF=SIM");
    play(&mut node, CONNECT);
    let held = node.node.held_by(node.now).unwrap();
    assert!(held.contains("trip EPF2 unless CHCF is SEP, Fr1 is nEt"), "{held}");
}
