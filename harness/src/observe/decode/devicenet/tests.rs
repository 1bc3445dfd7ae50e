use canrig_drive_model::Model;
use canrig_wire::devicenet::{Assembly, MacId};

use crate::observe::decode::{Decoder, ServiceKind};

/// Each line is a frame, then what it must be explained as.
#[track_caller]
fn explains(decoder: &mut Decoder, dialogue: &str) {
    for (frame, words) in dialogue.lines().filter_map(|line| line.trim().split_once(' ')) {
        assert_eq!(decoder.explain(&frame.parse().unwrap()), words.trim());
    }
}

fn altivar(assembly: Assembly) -> Decoder {
    let mut decoder = Decoder::new();
    let model = Model::builtin("atv32-devicenet").unwrap();
    decoder.devicenet.add(MacId::new(9).unwrap(), &model, Some(assembly));
    decoder
}

#[test]
fn an_allocate_gives_away_a_bus_of_which_nothing_is_known() {
    explains(
        &mut Decoder::new(),
        "44E#0A4B0301030A  allocate explicit, poll for master 10
         44B#0ACB00        done: allocate explicit, poll for master 10
         44C#0A100502090A0E set 05/02/09 poll.expected_packet_rate = 3594
         44B#0A90100E      done: set 05/02/09 poll.expected_packet_rate = 3594; it uses 3600
         44D#01020304      outputs, 4 bytes
         44C#0A0E010163    get 01/01/63
         44B#0A9414FF      error 0x14, attribute not supported: get 01/01/63",
    );
}

#[test]
fn a_pdo_that_looks_like_a_duplicate_check_stays_canopen_unless_it_comes_first() {
    let mut decoder = Decoder::new();
    let kinds = ["080#", "407#00F30001000000"].map(|it| decoder.read(&it.parse().unwrap()).kind());
    assert_eq!(kinds, [ServiceKind::Sync, ServiceKind::Pdo]);
    explains(
        &mut Decoder::new(),
        "407#00F30001000000 MAC id 0 duplicate check, vendor 243, serial 0x00000001",
    );
}

#[test]
fn the_body_format_of_the_allocation_applies_to_later_requests() {
    explains(
        &mut Decoder::new(),
        "44E#004B03010100    allocate explicit for master 0
         44B#00CB02          done: allocate explicit for master 0
         44C#000E2900010006  get 29/01/06 supervisor.state
         44B#008E07          29/01/06 supervisor.state is 7 (faulted)",
    );
}

#[test]
fn fragments_are_put_together_across_a_heartbeat() {
    explains(
        &mut altivar(Assembly::Extended),
        "44C#000E010107        get 01/01/07 identity.product_name
         44B#80008E0B41545633  fragment 0
         44B#09CD010003000000  heartbeat, operational
         44C#80C000            fragment 0 acknowledged
         44B#8041322044726976  fragment 1
         44B#808265            01/01/07 identity.product_name is \"ATV32 Drive\"",
    );
}

#[test]
fn a_model_brings_signals_parameters_and_causes() {
    explains(
        &mut altivar(Assembly::Extended),
        "44D#6200DC05    outputs: run_reverse, net_ctrl, net_ref, speed_ref = 1500
         3C9#610700 inputs, 3 bytes
         3C9#61070000    inputs: faulted, ctrl_from_net, ref_from_net, speed_actual = 0
         44D#            idle poll
         44C#000E990102  get 99/01/02 Stt
         44B#008E0200    99/01/02 Stt is 2 (nSt)
         44C#000E64010B  get 64/01/0B interface.fault_cause
         44B#008E08      64/01/0B interface.fault_cause is 8 (connection timeout)
         44C#00          malformed explicit message of 1 byte",
    );
}
