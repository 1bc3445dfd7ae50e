//! Puts a node written in Rust on the virtual bus, and cuts its power.

use std::collections::VecDeque;

use canrig::{CanId, Duration, Frame, Instant, Node, Output, Scenario};

const PERIOD: Duration = Duration::from_millis(100);

/// The least of CANopen: it boots, beats, and obeys NMT start.
#[derive(Default)]
struct Beacon {
    id: u8,
    state: u8,
    next_beat: Option<Instant>,
    outputs: VecDeque<Output>,
}

impl Beacon {
    fn announce(&mut self, now: Instant, state: u8) {
        let id = CanId::standard(0x700 + u16::from(self.id));
        self.outputs.push_back(Output::Frame(Frame::with(id, [state])));
        self.next_beat = Some(now + PERIOD);
    }
}

impl Node for Beacon {
    fn power_on(&mut self, now: Instant) {
        self.state = 0x7F;
        self.announce(now, 0x00);
    }

    fn handle_frame(&mut self, _now: Instant, frame: &Frame) {
        if frame.id() == CanId::standard(0) && frame.data() == [0x01, self.id] {
            self.state = 0x05;
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.announce(now, self.state);
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.next_beat
    }
}

const STARTS_ANEW: &str = "
version: 2
name: The beacon starts anew after a loss of power
nodes:
  beacon: { model: atv32, id: 7 } # or your own `eds`: it only names the objects here
steps:
  - expect_boot: { within: 1ms }
  - nmt: start
  - expect_period: { frame: '707#05', every: 100ms }
  - inject: { fault: power_cycle, node: beacon, for: 50ms }
  - expect_boot
  - expect_nmt: pre_operational
";

fn main() {
    let beacon = |id| Beacon { id, ..Beacon::default() };
    Scenario::text(STARTS_ANEW).with_node("beacon", beacon).assert_passes();
}

#[test]
fn it_runs() {
    main();
}
