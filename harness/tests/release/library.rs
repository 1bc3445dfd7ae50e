//! A user's program that names each public item of the release. It is frozen too: if it no longer
//! compiles, neither does theirs.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use canrig::{
    Bitrate, CanId, ControllerEvent, ControllerSetup, Duration, ErrorState, Frame, Instant, Node,
    Outcome, Output, Reading, Refusal, Scenario, Stimulus,
};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use crate::release_files;

/// Compiles only if each type has each trait.
macro_rules! implement {
    ($($type:ty),+: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

#[test]
fn the_types_keep_their_traits() {
    implement!(Scenario, Outcome: Debug + Clone + Send + Sync + Unpin + 'static);
    implement!(
        Bitrate, CanId, ControllerEvent, ControllerSetup, Duration, ErrorState, Frame, Instant,
        Output, Reading, Refusal, Stimulus:
        Debug + Clone + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
    implement!(
        Bitrate, CanId, ControllerEvent, ControllerSetup, Duration, ErrorState, Frame, Instant: Copy
    );
    implement!(Bitrate, CanId, Duration, ErrorState, Instant: Ord);
    implement!(Bitrate, CanId, Duration, Frame, Instant: Hash);
    implement!(ControllerSetup, Duration, ErrorState, Instant: Default);
    implement!(Bitrate, CanId, Duration, ErrorState, Frame, Instant, Outcome, Reading: Display);
    implement!(Bitrate, Duration, Frame, Instant: FromStr<Err: Error + Clone + Eq + Send + Sync>);
    implement!(Bitrate, Duration, ErrorState, Frame: DeserializeOwned + JsonSchema);
    implement!(Refusal: Error);
}

#[test]
fn time_and_bit_rates() {
    const SECOND: Duration = Duration::from_secs(1);
    const SAME: [Duration; 3] = [
        Duration::from_millis(1_000),
        Duration::from_micros(1_000_000),
        Duration::from_nanos(1_000_000_000),
    ];
    const COUNTS: [u64; 3] = [SECOND.as_millis(), SECOND.as_micros(), SECOND.as_nanos()];
    assert_eq!(SAME, [SECOND; 3]);
    assert_eq!(COUNTS, [1_000, 1_000_000, 1_000_000_000]);
    assert_eq!((SECOND + SECOND) * 3 / 2 - SECOND, "2s".parse().unwrap());
    assert_eq!(Duration::ZERO - SECOND, Duration::default());
    assert_eq!((SECOND / 20).to_string(), "50ms");

    const NANOS: u64 = Instant::from_nanos(5).as_nanos();
    let mut now = Instant::ZERO + SECOND;
    now += Duration::from_nanos(NANOS);
    assert_eq!(now.to_string(), "1.000000005");
    assert_eq!("1.000000005".parse(), Ok(now));
    assert_eq!((now - SECOND) - Instant::default(), Duration::from_nanos(5));
    assert_eq!(Instant::NEVER + SECOND, Instant::NEVER);

    const RATE: Bitrate = Bitrate::new(250_000).unwrap();
    const BIT: (u32, Duration) = (RATE.per_second(), RATE.time(1));
    assert_eq!(BIT, (250_000, Duration::from_micros(4)));
    assert_eq!("250k".parse(), Ok(Bitrate::DEFAULT));
    assert_eq!(RATE.to_string(), "250k");
    assert_eq!(Bitrate::new(2_000_000), None);
}

#[test]
fn identifiers_and_frames() {
    const ID: CanId = CanId::standard(0x604);
    const LONG: CanId = CanId::extended(0x604);
    const PARTS: (u32, bool, Option<u16>) = (ID.value(), ID.is_extended(), ID.as_standard());
    assert_eq!(PARTS, (0x604, false, Some(0x604)));
    assert_eq!([CanId::new(0x604, true), CanId::new(0x800, false)], [Some(LONG), None]);
    assert_eq!(format!("{ID} {LONG}"), "604 00000604");

    const FRAME: Frame = Frame::from_word(LONG, 0x0201, 2).with_id(ID);
    const FIELDS: (CanId, u64, u8, bool) =
        (FRAME.id(), FRAME.word(), FRAME.dlc(), FRAME.is_remote());
    assert_eq!(FIELDS, (ID, 0x0201, 2, false));
    assert_eq!(FRAME.data(), [1u8, 2]);
    assert_eq!([Frame::new(ID, &[1, 2]), Frame::new(ID, &[0; 9])], [Some(FRAME), None]);
    assert_eq!("604#0102".parse(), Ok(Frame::with::<2>(ID, [1, 2])));
    assert_eq!(Frame::remote(ID, 1).to_string(), "604#R1");
    let mut text = Vec::new();
    FRAME.write_text(&mut text);
    assert_eq!(text, b"604#0102");
}

#[test]
fn variants_and_fields() {
    let frame = Frame::with(CanId::standard(0x80), []);
    let mut setup = ControllerSetup::default();
    let ControllerSetup {
        bitrate, transmit_queue, receive_fifo, auto_recover, confirm_sent, ..
    } = setup;
    assert_eq!(
        (bitrate, transmit_queue, receive_fifo, auto_recover, confirm_sent),
        (None, 160u16, 8u16, true, false)
    );
    setup.bitrate = Some(Bitrate::DEFAULT);
    let _ = [
        Output::Frame(frame),
        Output::Listen(vec![frame.id()]),
        Output::Open(setup),
        Output::Close,
        Output::Flush,
        Output::Recover,
        Output::Failed(String::new()),
    ];
    let _ = [
        ControllerEvent::State(ErrorState::default()),
        ControllerEvent::TransmitError,
        ControllerEvent::ReceiveError,
        ControllerEvent::Overrun,
        ControllerEvent::QueueFull(frame),
        ControllerEvent::Sent(frame),
    ];
    let _ = [
        Stimulus::Set { input: String::new(), value: String::new() },
        Stimulus::Cause { code: String::new(), present: true },
    ];
    for state in [ErrorState::Active, ErrorState::Warning, ErrorState::Passive, ErrorState::BusOff]
    {
        // Users may match without a wildcard, so this type can get no further variant.
        let name = match state {
            ErrorState::Active => "active",
            ErrorState::Warning => "warning",
            ErrorState::Passive => "passive",
            ErrorState::BusOff => "bus_off",
        };
        assert_eq!(state.to_string(), name);
    }
    assert_eq!(format!("{} {}", Reading::Number(-1i64), Reading::Word("on".into())), "-1 on");
    let Refusal { message, help, .. } = Refusal::unknown("probe", "sped", ["speed"]);
    assert!(message.contains("sped") && help.is_some_and(|help: String| help.contains("speed")));
    assert_eq!(Refusal::new("no").to_string(), "no");
}

/// Has only the methods that the release required.
struct Silent;

impl Node for Silent {
    fn power_on(&mut self, _: Instant) {}

    fn handle_frame(&mut self, _: Instant, _: &Frame) {}

    fn poll_output(&mut self) -> Option<Output> {
        None
    }
}

/// Has every method. Each call sets a bit, and the probe shows the bits.
#[derive(Default)]
struct Recorder {
    id: u8,
    calls: i64,
    deadline: Option<Instant>,
    output: Option<Output>,
}

impl Node for Recorder {
    fn power_on(&mut self, now: Instant) {
        self.deadline = Some(now + Duration::from_millis(1));
    }

    fn power_off(&mut self, _: Instant) {
        self.calls |= 1;
    }

    fn handle_frame(&mut self, _: Instant, _: &Frame) {
        self.calls |= 2;
    }

    fn handle_event(&mut self, _: Instant, _: ControllerEvent) {
        self.calls |= 4;
    }

    fn handle_timeout(&mut self, _: Instant) {
        let boot_up = Frame::with(CanId::standard(0x700 + u16::from(self.id)), [0]);
        self.output = Some(Output::Frame(boot_up));
        self.deadline = None;
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.output.take()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.deadline
    }

    fn stimulate(&mut self, _: Instant, _: &Stimulus) -> Result<(), Refusal> {
        self.calls |= 8;
        Ok(())
    }

    fn probe(&self, _: Instant, _: &str) -> Result<Reading, Refusal> {
        Ok(Reading::Number(self.calls))
    }
}

#[test]
fn own_nodes_take_part_in_a_scenario() {
    let scenario = Scenario::text(
        "
version: 1
nodes: { drive: { model: atv32, id: 4 } }
steps:
  - expect_boot
  - sync
  - set: { LI1: on }
  - inject: bus_off
  - wait: 50ms
  - inject: power_cycle
  - expect_boot
  - expect_probe: { values: { calls: 15 } }
",
    );
    scenario
        .clone()
        .with_node("drive", |id| Recorder { id, ..Recorder::default() })
        .assert_passes();
    let outcome: Outcome = scenario.with_node::<Silent>("drive", |_: u8| Silent).run();
    assert!(!outcome.passed(), "{outcome}");
    let _: Box<dyn Node> = Box::new(Silent);
    implement!(Box<dyn Node>: Send);
}

#[test]
fn a_file_is_blessed_and_compared() {
    let sandbox = release_files();
    let scenario = Scenario::file(sandbox.path("tagged.yaml")).require_golden(true);
    assert!(!scenario.run().passed());
    scenario.clone().bless(true).assert_passes();
    assert!(scenario.run().passed());
}
