//! The DeviceNet card under random traffic. Its behaviour is in the shipped scenarios.

use canrig_drive_model::{Model, Setup};
use canrig_wire::devicenet::{Attribute, Identifier, Path};
use canrig_wire::node::{ControllerEvent, ErrorState, Output, Stimulus};
use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, Node};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

#[derive(Debug, Clone)]
enum Blow {
    Frame(u16, Vec<u8>),
    Wait(u64),
    Event(ControllerEvent),
    Supply(&'static str, bool),
}

fn blow() -> impl Strategy<Value = Blow> {
    let byte = || prop_oneof![0..4u8, any::<u8>()];
    let parameters =
        [6601, 6603, 6667, 8401, 8501, 8602, 9001, 15401, 15421].map(Path::of_parameter);
    let paths: Vec<Path> =
        Attribute::all().iter().map(|it| it.path).chain(parameters.into_iter().flatten()).collect();
    let request =
        (select(vec![0x0E, 0x10, 0x10]), select(paths), prop::collection::vec(byte(), 0..3));
    let choices = select(vec![0x01, 0x02, 0x03, 0x10, 0x11, 0x13, 0x23, 0x61]);
    let events = vec![
        ControllerEvent::Overrun,
        ControllerEvent::State(ErrorState::Passive),
        ControllerEvent::State(ErrorState::BusOff),
    ];
    prop_oneof![
        30 => request.prop_map(|(service, at, value)| {
            Blow::Frame(0x44C, [&[0, service, at.class as u8, at.instance as u8, at.attribute], &value[..]].concat())
        }),
        10 => choices.clone().prop_map(|choice| Blow::Frame(0x44E, vec![0, 0x4B, 3, 1, choice, 0])),
        2 => choices.prop_map(|choice| Blow::Frame(0x44E, vec![0, 0x4C, 3, 1, choice])),
        10 => (select(vec![2, 4]), 0..60u8).prop_map(|(at, rate)| Blow::Frame(0x44C, vec![0, 0x10, 5, at, 9, rate, 0])),
        20 => (select(vec![0, 4, 8]), any::<[u8; 8]>()).prop_map(|(size, data)| Blow::Frame(0x44D, data[..size].to_vec())),
        10 => (0x44A..=0x44Eu16, prop::collection::vec(byte(), 0..9)).prop_map(|(id, data)| Blow::Frame(id, data)),
        15 => select(vec![1, 20, 300, 3000]).prop_map(Blow::Wait),
        1 => select(events).prop_map(Blow::Event),
        2 => (select(vec!["mains", "network_power"]), prop::bool::weighted(0.7)).prop_map(|(it, on)| Blow::Supply(it, on)),
    ]
}

/// Takes what the card sends, which must be a slave's frames.
fn drain(card: &mut dyn Node, now: Instant) {
    while let Some(output) = card.poll_output() {
        if let Output::Frame(frame) = output {
            let (purpose, _) = Identifier::reserved(frame.id()).unwrap();
            assert!(purpose.is_from_slave() || frame.dlc() == 7, "{frame}");
            card.handle_event(now, ControllerEvent::Sent(frame));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_traffic_makes_the_card_panic_or_spin(
        assembly in select(vec!["20", "21", "100"]),
        supply in select(vec!["line", "separate", "contactor"]),
        blows in prop::collection::vec(blow(), 0..120),
    ) {
        let params = [("CIOA", assembly), ("supply", supply), ("BOI", "YES")].map(|(code, value)| (code.into(), value.into()));
        let setup = Setup { params: params.into(), ..Setup::new(9, Bitrate::DEFAULT) };
        let mut card = Model::builtin("atv32-devicenet").unwrap().build(&setup).unwrap();
        let mut now = Instant::ZERO;
        card.power_on(now);
        for blow in [Blow::Wait(3000)].into_iter().chain(blows) {
            let mut end = now;
            match blow {
                Blow::Frame(id, data) => card.handle_frame(now, &Frame::new(CanId::standard(id), &data).unwrap()),
                Blow::Wait(millis) => end += Duration::from_millis(millis),
                Blow::Event(event) => card.handle_event(now, event),
                Blow::Supply(input, on) => {
                    card.stimulate(now, &Stimulus::Set { input: input.into(), value: on.to_string() }).unwrap();
                }
            }
            drain(&mut *card, now);
            while let Some(due) = card.poll_deadline().filter(|due| *due <= end) {
                now = now.max(due);
                card.handle_timeout(now);
                drain(&mut *card, now);
                prop_assert!(card.poll_deadline().is_none_or(|next| next > now));
            }
            now = end;
        }
    }
}
