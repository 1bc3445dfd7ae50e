//! The one CANopen slave (CiA 301). Each service has a file; this one routes frames and time.

mod capabilities;
mod config;
mod controller;
mod dictionary;
mod emcy;
mod holds;
mod mailbox;
mod monitoring;
mod nmt;
mod options;
mod pdo;
mod sdo;
mod storage;
mod sync;

use std::collections::VecDeque;
use std::sync::Arc;

use canrig_wire::canopen::{NmtState, NodeId, Service};
use canrig_wire::node::{ControllerEvent, ErrorState, Output, Reading, Refusal, Stimulus};
use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, Node};
pub(crate) use config::SlaveConfig;
pub(crate) use options::CanopenOptions;

use crate::application::Notification;
use crate::device::{DeviceCore, DeviceTemplate};
use crate::setup::{Setup, SetupError};
use crate::store::Layout;

struct Slave {
    config: Arc<SlaveConfig>,
    layout: Arc<Layout>,
    device: DeviceCore,
    node: NodeId,
    bus_rate: Bitrate,
    phase: nmt::Phase,
    state: NmtState,
    controller: ErrorState,
    outputs: VecDeque<Output>,
    listening: Vec<CanId>,
    deadline: Instant,
    errors: emcy::Errors,
    /// The frames that wait, each with the time at which it is read, oldest first.
    mailboxes: Vec<(Instant, Frame)>,
    monitoring: monitoring::Monitoring,
    sdo: sdo::Server,
    additional_servers: Vec<sdo::AdditionalServer>,
    sync: sync::Sync,
    /// The PDOs that are enabled and carry something, in order of number.
    rpdos: Vec<pdo::Rpdo>,
    tpdos: Vec<pdo::Tpdo>,
    /// The last change of the control word by SDO: when it came, and the word before it.
    commanded_by_sdo: Option<(Instant, i64)>,
}

pub(crate) fn build(
    config: &Arc<SlaveConfig>,
    template: &DeviceTemplate,
    setup: &Setup,
) -> Result<Box<dyn Node>, SetupError> {
    let node = NodeId::new(setup.id).ok_or_else(|| {
        Refusal::new(format!("{} is not a CANopen node id: use 1 to 127", setup.id))
    })?;
    let mut bus_settings = vec![(config.node_id, setup.id.into())];
    let rate = config.bitrates.iter().find(|(_, rate)| *rate == setup.bitrate);
    bus_settings.extend(rate.map(|(value, _)| (config.bitrate, *value)));
    Ok(Box::new(Slave {
        device: DeviceCore::new(template, setup, &bus_settings)?,
        layout: Arc::clone(&template.layout),
        config: Arc::clone(config),
        node,
        bus_rate: setup.bitrate,
        phase: nmt::Phase::Off,
        state: NmtState::BootUp,
        controller: ErrorState::Active,
        outputs: VecDeque::new(),
        listening: Vec::new(),
        deadline: Instant::NEVER,
        errors: emcy::Errors::default(),
        mailboxes: Vec::new(),
        monitoring: monitoring::Monitoring::default(),
        sdo: sdo::Server::default(),
        additional_servers: Vec::new(),
        sync: sync::Sync::default(),
        rpdos: Vec::new(),
        tpdos: Vec::new(),
        commanded_by_sdo: None,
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
        ids.extend(self.additional_servers.iter().map(|server| server.request));
        ids.extend(self.rpdos.iter().map(|pdo| pdo.config.id));
        ids.extend(self.tpdos.iter().filter(|pdo| pdo.remote).map(|pdo| pdo.config.id));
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

    fn take_notifications(&mut self, now: Instant) {
        let mut notifications = std::mem::take(&mut self.device.notifications);
        let mut supplied = None;
        for event in notifications.drain(..) {
            match event {
                Notification::Raised(emergency) => self.raise(None, emergency),
                Notification::Cleared(emergency) => self.clear_application_errors(Some(emergency)),
                Notification::AllCleared => self.clear_application_errors(None),
                Notification::Supplied(present) => supplied = Some(present),
                Notification::Reached(reached) => self.outputs.push_back(Output::Reached(reached)),
            }
        }
        self.device.notifications = notifications;
        match supplied {
            Some(true) => self.power_on(now),
            Some(false) => self.shut_down(),
            None => {}
        }
    }

    /// Ends every call: sends what has become due, and works out the next deadline.
    #[inline]
    fn finish_call(&mut self, now: Instant) {
        if !self.device.notifications.is_empty() {
            self.take_notifications(now);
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
                let timers = self.mailboxes.first().map_or(timers, |(due, _)| timers.min(*due));
                emergencies.min(pdos).min(timers).min(self.device.deadline())
            }
        };
    }
}

impl Node for Slave {
    fn power_on(&mut self, now: Instant) {
        self.start_booting(now);
        self.finish_call(now);
    }

    fn power_off(&mut self, now: Instant) {
        self.device.power_off(now);
        self.device.notifications.clear();
        self.shut_down();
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
        } else if self.config.options.read_time > Duration::ZERO && self.put_in_mailbox(now, frame)
        {
            // It is read when its time has come.
        } else if id == Service::NMT_ID {
            self.nmt_frame(now, frame);
        } else if id == self.sync.id {
            self.sync_frame(now, frame);
        } else if id == self.node.sdo_request() {
            self.sdo_frame(now, frame);
        } else if !self.pdo_frame(now, frame) {
            self.heartbeat_frame(now, frame);
            self.additional_server_frame(now, frame);
        }
        self.finish_call(now);
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        if matches!(self.phase, nmt::Phase::Up | nmt::Phase::Resetting(_)) {
            self.catch_up(now);
            self.controller_event(now, event);
            self.finish_call(now);
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.catch_up(now);
        self.boot_timeout(now);
        if self.phase == nmt::Phase::Up {
            self.read_mailboxes(now, |due, _| due <= now);
            self.monitoring_timeout(now);
            self.sdo_timeout(now);
            self.additional_server_timeouts(now);
            self.rpdo_timeout(now);
            self.sync_timeout(now);
        }
        self.finish_call(now);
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
        self.finish_call(now);
        result
    }

    fn probe(&self, now: Instant, name: &str) -> Result<Reading, Refusal> {
        match self.network_probe(name) {
            Some(word) => Ok(Reading::Word(word.to_owned())),
            None => self.device.probe(now, name, &controller::PROBES),
        }
    }

    fn held_by(&self, now: Instant) -> Option<String> {
        crate::holds::joined(self.holds(now))
    }
}
