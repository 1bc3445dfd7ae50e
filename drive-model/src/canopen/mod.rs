//! The one CANopen slave (CiA 301). Each service has a file; this one routes frames and time.

mod aborts;
mod claims;
mod controller;
mod emcy;
mod mailbox;
mod monitoring;
mod nmt;
mod objects;
mod options;
mod pdo;
mod plan;
mod sdo;
mod storage;
mod sync;

use std::collections::VecDeque;
use std::sync::Arc;

use canrig_wire::canopen::{NmtState, NodeId, Service};
use canrig_wire::node::{ControllerEvent, ErrorState, Output, Reading, Refusal, Stimulus};
use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, Node};
pub(crate) use options::Options;
pub(crate) use plan::Plan;

use crate::application::Event;
use crate::device::Device;
use crate::profile::Profile;
use crate::store::Layout;
use crate::{Setup, SetupError};

struct Slave {
    plan: Arc<Plan>,
    layout: Arc<Layout>,
    device: Device,
    node: NodeId,
    bus_rate: Bitrate,
    phase: nmt::Phase,
    state: NmtState,
    controller: ErrorState,
    outputs: VecDeque<Output>,
    listening: Vec<CanId>,
    deadline: Instant,
    errors: emcy::Errors,
    mailboxes: mailbox::Mailboxes,
    monitoring: monitoring::Monitoring,
    sdo: sdo::Server,
    further_servers: Vec<sdo::FurtherServer>,
    sync: sync::Sync,
    /// The PDOs that are enabled and carry something, in order of number.
    rpdos: Vec<pdo::Rpdo>,
    tpdos: Vec<pdo::Tpdo>,
}

pub(crate) fn build(profile: &Profile, setup: &Setup) -> Result<Box<dyn Node>, SetupError> {
    let plan = Arc::clone(&profile.canopen);
    let node = NodeId::new(setup.id).ok_or_else(|| {
        Refusal::new(format!("{} is not a CANopen node id: use 1 to 127", setup.id))
    })?;
    let mut wired = vec![(plan.node_id, setup.id.into())];
    let rate = plan.bitrates.iter().find(|(_, rate)| *rate == setup.bitrate);
    wired.extend(rate.map(|(value, _)| (plan.bitrate, *value)));
    Ok(Box::new(Slave {
        device: Device::new(profile, setup, &wired)?,
        layout: Arc::clone(&profile.layout),
        plan,
        node,
        bus_rate: setup.bitrate,
        phase: nmt::Phase::Off,
        state: NmtState::BootUp,
        controller: ErrorState::Active,
        outputs: VecDeque::new(),
        listening: Vec::new(),
        deadline: Instant::NEVER,
        errors: emcy::Errors::default(),
        mailboxes: mailbox::Mailboxes::default(),
        monitoring: monitoring::Monitoring::default(),
        sdo: sdo::Server::default(),
        further_servers: Vec::new(),
        sync: sync::Sync::default(),
        rpdos: Vec::new(),
        tpdos: Vec::new(),
    }))
}

impl Slave {
    #[inline]
    fn send(&mut self, frame: Frame) {
        self.outputs.push_back(Output::Frame(frame));
    }

    /// Whether SDO, SYNC and emergencies work.
    #[inline]
    fn communicates(&self) -> bool {
        matches!(self.state, NmtState::PreOperational | NmtState::Operational)
    }

    /// Tells the controller which identifiers matter, if they have changed.
    fn listen(&mut self) {
        let mut ids =
            vec![Service::NMT_ID, self.sync.id, self.node.sdo_request(), self.node.error_control()];
        ids.extend(self.monitoring.watched());
        ids.extend(self.further_servers.iter().map(|server| server.request));
        ids.extend(self.rpdos.iter().map(|pdo| pdo.id));
        ids.extend(self.tpdos.iter().filter(|pdo| pdo.remote).map(|pdo| pdo.id));
        ids.sort_unstable_by_key(|id| (id.is_extended(), id.value()));
        ids.dedup();
        if ids != self.listening {
            self.listening.clone_from(&ids);
            self.outputs.push_back(Output::Listen(ids));
        }
    }

    /// Brings the application up to `now`, since its values only hold until its deadline.
    #[inline]
    fn catch_up(&mut self, now: Instant) {
        if self.phase != nmt::Phase::Off && self.device.deadline() <= now {
            self.device.update(now);
        }
    }

    fn take_events(&mut self, now: Instant) {
        let mut events = std::mem::take(&mut self.device.events);
        let mut supplied = None;
        for event in events.drain(..) {
            match event {
                Event::Raised(emergency) => self.raise(None, emergency),
                Event::Cleared(emergency) => self.clear_application_errors(Some(emergency)),
                Event::AllCleared => self.clear_application_errors(None),
                Event::Supplied(present) => supplied = Some(present),
                Event::Reached(milestone) => self.outputs.push_back(Output::Reached(milestone)),
            }
        }
        self.device.events = events;
        match supplied {
            Some(true) => self.power_on(now),
            Some(false) => self.go_dark(),
            None => {}
        }
    }

    /// Ends every call: sends what has become due, and works out the next deadline.
    #[inline]
    fn settle(&mut self, now: Instant) {
        if !self.device.events.is_empty() {
            self.take_events(now);
        }
        self.deadline = match self.phase {
            nmt::Phase::Off => Instant::NEVER,
            nmt::Phase::Booting(until) | nmt::Phase::Resetting(until) => {
                until.min(self.device.deadline())
            }
            nmt::Phase::Up => {
                let emergencies = self.send_emergencies(now);
                let pdos = self.send_event_pdos(now).min(self.rpdo_deadline());
                let timers =
                    self.monitoring.deadline().min(self.sdo_deadline()).min(self.sync.next);
                let timers = timers.min(self.mailboxes.deadline());
                emergencies.min(pdos).min(timers).min(self.device.deadline())
            }
        };
    }
}

impl Node for Slave {
    fn power_on(&mut self, now: Instant) {
        self.start_booting(now);
        self.settle(now);
    }

    fn power_off(&mut self, now: Instant) {
        self.device.power_off(now);
        self.device.events.clear();
        self.go_dark();
        self.outputs.clear();
        self.deadline = Instant::NEVER;
    }

    fn handle_frame(&mut self, now: Instant, frame: &Frame) {
        if self.phase != nmt::Phase::Up {
            return;
        }
        self.catch_up(now);
        let id = frame.id();
        if frame.is_remote() {
            if id == self.node.error_control() {
                self.guard_request(now);
            } else {
                self.pdo_request(now, id);
            }
        } else if self.plan.options.read_time > Duration::ZERO && self.post(now, frame) {
            // It is read when its time has come.
        } else if id == Service::NMT_ID {
            self.nmt_frame(now, frame);
        } else if id == self.sync.id {
            self.sync_frame(now, frame);
        } else if id == self.node.sdo_request() {
            self.sdo_frame(now, frame);
        } else if !self.pdo_frame(now, frame) {
            self.heartbeat_frame(now, frame);
            self.further_server_frame(now, frame);
        }
        self.settle(now);
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        if matches!(self.phase, nmt::Phase::Up | nmt::Phase::Resetting(_)) {
            self.catch_up(now);
            self.controller_event(now, event);
            self.settle(now);
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.catch_up(now);
        self.boot_timeout(now);
        if self.phase == nmt::Phase::Up {
            self.read_mail(now, |due, _| due <= now);
            self.monitoring_timeout(now);
            self.sdo_timeout(now);
            self.further_server_timeouts(now);
            self.rpdo_timeout(now);
            self.sync_timeout(now);
        }
        self.settle(now);
    }

    #[inline]
    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    #[inline]
    fn poll_deadline(&self) -> Option<Instant> {
        (self.deadline != Instant::NEVER).then_some(self.deadline)
    }

    fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        self.catch_up(now);
        let result = self.device.stimulate(now, stimulus);
        self.settle(now);
        result
    }

    fn probe(&self, now: Instant, name: &str) -> Result<Reading, Refusal> {
        match self.network_probe(name) {
            Some(word) => Ok(Reading::Word(word.to_owned())),
            None => self.device.probe(now, name, &controller::PROBES),
        }
    }
}
