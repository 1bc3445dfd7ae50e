//! The layer between a correct device and its controller, in which a bug's hooks run.

use std::collections::{BTreeMap, VecDeque};

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal, Stimulus};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant, Node};

use crate::{Bug, NODE};

/// What a hook can do and remember.
pub struct Shell {
    /// The time of the call.
    pub now: Instant,
    /// For the bug's own use; false at power-on.
    pub flag: bool,
    /// For the bug's own use; 0 at power-on.
    pub number: u64,
    /// The data of the last SDO request, as it was on the bus.
    pub request: [u8; 8],
    device: Box<dyn Node>,
    /// The device's outputs that have not yet met the hooks.
    raw: VecDeque<Output>,
    outputs: VecDeque<Output>,
    /// Frames for later, each with whether it goes to the device rather than to the bus.
    planned: Vec<(Instant, bool, Frame)>,
}

impl Shell {
    /// What an entry really holds.
    pub fn read(&self, index: u16, sub: u8) -> i64 {
        match self.device.probe(self.now, &Address::new(index, sub).to_string()) {
            Ok(Reading::Number(number)) => number,
            other => panic!("{index:04X}:{sub:02X} is no number: {other:?}"),
        }
    }

    /// Writes an entry with nothing to be seen on the bus. Not in Stopped or in mid-transfer.
    pub fn write(&mut self, index: u16, sub: u8, value: u32) {
        let start = Initiate::ExpeditedUnsized(value.to_le_bytes());
        let request = Request::Download { address: Address::new(index, sub), start };
        self.collect();
        let earlier = self.raw.len();
        self.feed(Frame::with(NODE.sdo_request(), request.emit()));
        let is_answer =
            |it: &Output| matches!(it, Output::Frame(it) if it.id() == NODE.sdo_response());
        if let Some(place) = self.raw.iter().skip(earlier).position(is_answer) {
            self.raw.remove(earlier + place);
        }
    }

    /// Gives the device a frame that was not on the bus.
    pub fn feed(&mut self, frame: Frame) {
        self.device.handle_frame(self.now, &frame);
        self.collect();
    }

    /// As [`feed`](Self::feed), after a delay.
    pub fn feed_after(&mut self, delay: Duration, frame: Frame) {
        self.planned.push((self.now + delay, true, frame));
    }

    /// Sends a frame that the device did not, past the hooks.
    pub fn send(&mut self, frame: Frame) {
        self.outputs.push_back(Output::Frame(frame));
    }

    /// As [`send`](Self::send), after a delay.
    pub fn send_after(&mut self, delay: Duration, frame: Frame) {
        self.planned.push((self.now + delay, false, frame));
    }

    fn collect(&mut self) {
        self.raw.extend(std::iter::from_fn(|| self.device.poll_output()));
    }
}

pub(crate) struct Planted {
    bug: Bug,
    shell: Shell,
    /// The bug hears everything, so the device's own filter is applied here.
    listens: Option<Vec<CanId>>,
    /// For each entry whose write was changed, what it holds and what was written.
    shadows: BTreeMap<Address, (u32, u32)>,
}

/// The command specifiers of a download request and of an upload response.
const DOWNLOAD: u8 = 0x20;
const UPLOAD: u8 = 0x40;

/// The address and value in an expedited frame of this kind on the identifier `id`.
fn expedited(frame: &Frame, id: CanId, kind: u8) -> Option<(Address, u32)> {
    let &[command, low, high, sub, a, b, c, d] = frame.data() else { return None };
    let address = Address::new(u16::from_le_bytes([low, high]), sub);
    // The mask leaves out the bits that give the size. Bit 1 means expedited.
    let fits = frame.id() == id && command & 0xF2 == kind | 2;
    fits.then_some((address, u32::from_le_bytes([a, b, c, d])))
}

fn with_value(frame: Frame, value: u32) -> Frame {
    Frame::from_word(frame.id(), frame.word() & 0xFFFF_FFFF | u64::from(value) << 32, 8)
}

impl Planted {
    pub(crate) fn new(bug: Bug, device: Box<dyn Node>) -> Self {
        let shell = Shell {
            now: Instant::ZERO,
            flag: false,
            number: 0,
            request: [0; 8],
            device,
            raw: VecDeque::new(),
            outputs: VecDeque::new(),
            planned: Vec::new(),
        };
        Self { bug, shell, listens: None, shadows: BTreeMap::new() }
    }

    fn call<T>(&mut self, now: Instant, call: impl FnOnce(&mut Self) -> T) -> T {
        self.shell.now = now;
        let result = call(self);
        self.shell.collect();
        while let Some(output) = self.shell.raw.pop_front() {
            let output = match output {
                Output::Frame(frame) => self.outgoing(frame).map(Output::Frame),
                Output::Listen(ids) => {
                    self.listens = Some(ids);
                    None
                }
                Output::Open(mut setup) => {
                    (self.bug.on_open)(&mut setup);
                    Some(Output::Open(setup))
                }
                other => Some(other),
            };
            self.shell.outputs.extend(output);
        }
        result
    }

    fn incoming(&mut self, frame: Frame) -> Option<Frame> {
        if frame.id() == NODE.sdo_request()
            && let Ok(data) = frame.data().try_into()
        {
            self.shell.request = data;
        }
        let frame = (self.bug.on_receive)(&mut self.shell, frame)?;
        if let Some((address, value)) = expedited(&frame, NODE.sdo_request(), DOWNLOAD) {
            let taken = (self.bug.on_write)(&mut self.shell, address, value);
            self.shadows.insert(address, (taken, value));
            return Some(with_value(frame, taken));
        }
        self.listens.as_ref().is_none_or(|ids| ids.contains(&frame.id())).then_some(frame)
    }

    fn outgoing(&mut self, mut frame: Frame) -> Option<Frame> {
        if frame.id() == NODE.sdo_response()
            && let Ok(data) = frame.data().try_into()
        {
            if let Response::Abort { address, code } = Response::parse(data)
                && data[0] == 0x80
            {
                let changed = (self.bug.on_abort)(address, code);
                let answer = changed.map_or(Response::Download { address }, |code| {
                    Response::Abort { address, code }
                });
                frame = Frame::with(frame.id(), answer.emit());
            } else if let Some((address, held)) = expedited(&frame, NODE.sdo_response(), UPLOAD) {
                let shadow = self.shadows.get(&address).filter(|(taken, _)| *taken == held);
                let value = shadow.map_or(held, |(_, written)| *written);
                frame = with_value(frame, (self.bug.on_read)(&mut self.shell, address, value));
            }
        }
        (self.bug.on_send)(&mut self.shell, frame)
    }
}

impl Node for Planted {
    fn power_on(&mut self, now: Instant) {
        self.shell.flag = false;
        self.shell.number = 0;
        self.listens = None;
        self.shell.planned.clear();
        self.shadows.clear();
        self.call(now, |it| it.shell.device.power_on(now));
    }

    fn power_off(&mut self, now: Instant) {
        self.shell.planned.clear();
        self.call(now, |it| it.shell.device.power_off(now));
    }

    fn handle_frame(&mut self, now: Instant, frame: &Frame) {
        self.call(now, |it| it.incoming(*frame).map(|frame| it.shell.feed(frame)));
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        self.call(now, |it| {
            (it.bug.on_event)(&mut it.shell, event);
            it.shell.device.handle_event(now, event);
        });
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.call(now, |Self { shell, .. }| {
            if shell.device.poll_deadline().is_some_and(|deadline| deadline <= now) {
                shell.device.handle_timeout(now);
            }
            let due: Vec<_> = shell.planned.extract_if(.., |(time, ..)| *time <= now).collect();
            for (_, inward, frame) in due {
                if inward { shell.feed(frame) } else { shell.send(frame) }
            }
        });
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.shell.outputs.pop_front()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        let planned = self.shell.planned.iter().map(|(time, ..)| *time);
        planned.chain(self.shell.device.poll_deadline()).min()
    }

    fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        self.call(now, |it| it.shell.device.stimulate(now, stimulus))
    }

    fn probe(&self, now: Instant, name: &str) -> Result<Reading, Refusal> {
        self.shell.device.probe(now, name)
    }
}
