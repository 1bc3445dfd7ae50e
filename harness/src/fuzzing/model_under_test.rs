//! One model on the virtual bus, with the invariants on.

use canrig_drive_model::{Model, Setup};
use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::node::Stimulus;
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, CanId, Duration, Frame};

use crate::Error;
use crate::base::bus::{Bus, Event, Port};
use crate::engine::invariants::{Invariant, Monitor, Rule, Standard};
use crate::observe::network::{Member, Network};
use crate::sim::Sim;

const ID: u8 = 4;
const WATCHED: [Standard; 4] = [
    Standard::LegalTransitions,
    Standard::PdoOnlyOperational,
    Standard::SdoAnsweredOnce,
    Standard::LossReaction,
];

/// Node 4, booted. A number that picks an object or an input is taken modulo their count.
pub struct ModelUnderTest {
    network: Network,
    watched: &'static [Standard],
    sim: Sim,
    events: Vec<Event>,
    /// What was done, as the steps of a scenario.
    steps: Vec<String>,
    cut_short: bool,
}

impl ModelUnderTest {
    /// A built-in model, or the device of an EDS in the built-in suite.
    pub fn new(name: &str) -> Option<Self> {
        let model = match canrig_scenarios::FILES.get(name) {
            Some(eds) => Model::load(None, None, Some(&canrig_input::Source::new(name, eds))).ok(),
            None => Model::builtin(name).ok(),
        };
        Self::of(model?, &WATCHED)
    }

    pub(super) fn of(model: Model, watched: &'static [Standard]) -> Option<Self> {
        let bitrate = Bitrate::DEFAULT;
        let member = Member { name: "drive".into(), model, setup: Setup::new(ID, bitrate) };
        let network = Network { bitrate, members: vec![member] };
        let sim = Sim::new(network.bitrate, network.build_nodes().ok()?)
            .with_event_limit(super::EVENT_LIMIT);
        let mut node =
            Self { network, watched, sim, events: Vec::new(), steps: Vec::new(), cut_short: false };
        node.wait(3_000_000);
        Some(node)
    }

    fn model(&self) -> &Model {
        &self.network.members[0].model
    }

    /// Lets time pass.
    pub fn wait(&mut self, micros: u64) {
        let pause = Duration::from_micros(micros);
        self.steps.push(format!("  - wait: {pause}\n"));
        let until = self.sim.now() + pause;
        while !self.cut_short {
            match self.sim.next_event(until) {
                Ok(Some(event)) => self.events.push(event),
                Ok(None) => break,
                Err(Error::Rig(cause)) => panic!("{cause}\n{}", self.as_scenario()),
                Err(_) => self.cut_short = true,
            }
        }
    }

    fn queue(&mut self, frame: Frame) {
        self.steps.push(format!("  - queue: \"{frame}\"\n"));
        self.cut_short |= self.sim.send(frame).is_err();
        self.wait(700);
    }

    /// Sends up to eight of these bytes.
    pub fn send(&mut self, id: u16, data: &[u8]) {
        let frame = Frame::new(CanId::standard(id & 0x7FF), &data[..data.len().min(8)]);
        self.queue(frame.expect("eight bytes at most"));
    }

    /// Sends a remote frame.
    pub fn ask(&mut self, id: u16, length: u8) {
        self.queue(Frame::remote(CanId::standard(id & 0x7FF), length % 9));
    }

    /// Sends an SDO request with this command byte.
    pub fn sdo(&mut self, command: u8, object: usize, value: u32) {
        let on_bus = || self.model().parameters().filter(|it| it.on_bus);
        let picked = on_bus().nth(object % on_bus().count().max(1)).map(|it| it.entry.address);
        picked.into_iter().for_each(|address| self.request(command, address, value));
    }

    fn request(&mut self, command: u8, address: Address, value: u32) {
        let head = [&[command][..], &address.index.to_le_bytes(), &[address.sub]].concat();
        self.send(0x600 + u16::from(ID), &[&head[..], &value.to_le_bytes()].concat());
        self.wait(10_000);
    }

    /// Begins to read an object.
    pub fn read(&mut self, object: usize) {
        self.sdo(0x40, object, 0);
    }

    /// Writes an object.
    pub fn write(&mut self, object: usize, value: u32) {
        self.sdo(0x22, object, value);
    }

    /// Writes the object at an address, in the size that it has.
    pub fn write_at(&mut self, index: u16, sub: u8, value: u32) {
        self.request(0x22, Address::new(index, sub), value);
    }

    /// Starts the node, and commands it to Operation enabled.
    pub fn enable(&mut self) {
        self.send(0, &[1, ID]);
        [0x80, 0x06, 0x07, 0x0F].into_iter().for_each(|word| self.request(0x2B, CONTROLWORD, word));
    }

    /// Changes an input, unless the model refuses the value.
    pub fn set(&mut self, input: usize, value: &str) {
        let inputs = self.model().inputs();
        let Some(input) = inputs.get(input % inputs.len().max(1)) else { return };
        let stimulus = Stimulus::Set { input: (*input).into(), value: value.into() };
        if !self.cut_short && self.sim.stimulate(Port::node(0), &stimulus).is_ok() {
            self.steps.push(format!("  - set: {{ {input}: \"{value}\" }}\n"));
        }
    }

    /// Panics, with a scenario that does the same, if an invariant was broken.
    pub fn judge(self) {
        let watch = |it: &Standard| Invariant { rule: Rule::Standard(*it, None), place: None };
        let invariants: Vec<_> = self.watched.iter().map(watch).collect();
        let mut monitor = Monitor::new(&invariants, &self.network, Duration::ZERO);
        self.events.iter().any(|event| monitor.observe(event));
        if let Some(it) = monitor.violation {
            panic!("expected {}\nfound {}\n{}", it.expected, it.found, self.as_scenario());
        }
    }

    fn as_scenario(&self) -> String {
        format!(
            "version: 1\nnodes:\n  drive: {{ model: {}, id: {ID} }}\ninvariants: [{}]\nsteps:\n{}",
            self.model().name(),
            Vec::from_iter(self.watched.iter().map(|it| it.name())).join(", "),
            self.steps.concat()
        )
    }
}
