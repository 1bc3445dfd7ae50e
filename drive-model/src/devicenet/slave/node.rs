//! The card and its drive as a node on the bus.

use canrig_input::same_name;
use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal, Stimulus};
use canrig_wire::{Frame, Instant, Node};

use super::identity::SERIAL_NUMBER;
use super::{Cause, ConnectionSet, Host, Link, Slave, Transport};
use crate::application::{Notification, parse_level};
use crate::device::DeviceTemplate;
use crate::setup::{Setup, SetupError};

const NETWORK_POWER: &str = "network_power";
const LEDS: [&str; 2] = ["ns_led", "ms_led"];

pub(crate) fn build(template: &DeviceTemplate, setup: &Setup) -> Result<Box<dyn Node>, SetupError> {
    Ok(Box::new(Slave {
        host: Host::new(template, setup)?,
        link: Link::new(SERIAL_NUMBER + u32::from(setup.id), setup.bitrate),
        set: ConnectionSet::default(),
        transport: Transport::default(),
        switched_on: false,
        powered: false,
        network_power: true,
        timed_out: false,
        unused_outputs: None,
        bus_offs: 0,
        errors: Cause::ReceiveErrors,
        next_heartbeat: None,
        next_sample: None,
        deadline: None,
    }))
}

impl Slave {
    /// Ends every call: passes on what the drive has told, and sends what has become due.
    fn settle(&mut self, now: Instant) {
        self.host.settle(now);
        for event in std::mem::take(&mut self.host.device.notifications) {
            match event {
                Notification::Reached(it) => self.link.outputs.push_back(Output::Reached(it)),
                Notification::Supplied(true) => self.power_on(now),
                Notification::Supplied(false) => self.shut_down(),
                _ => {}
            }
        }
        let slave = self.produce(now);
        let drive = Some(self.host.device.deadline()).filter(|due| *due != Instant::NEVER);
        self.deadline = slave.into_iter().chain(drive).min();
    }
}

impl Node for Slave {
    fn power_on(&mut self, now: Instant) {
        self.switched_on = true;
        self.host.power_on(now);
        self.powered = true;
        self.bus_offs = 0;
        self.link.outputs.retain(|output| *output != Output::Close);
        self.restart(now);
        self.settle(now);
    }

    fn power_off(&mut self, now: Instant) {
        self.switched_on = false;
        self.deadline = None;
        self.host.device.power_off(now);
        self.shut_down();
    }

    fn handle_frame(&mut self, now: Instant, frame: &Frame) {
        self.take_frame(now, frame);
        self.settle(now);
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        self.take_event(now, event);
        self.settle(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.host.device.update(now);
        self.run_timers(now);
        self.settle(now);
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.link.outputs.pop_front()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.deadline
    }

    fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        match stimulus {
            Stimulus::Set { input, value } if same_name(input, NETWORK_POWER) => {
                self.supply_network(now, parse_level(NETWORK_POWER, value)?);
            }
            _ => self.host.device.stimulate(now, stimulus)?,
        }
        if self.switched_on {
            self.settle(now);
        }
        Ok(())
    }

    fn probe(&self, now: Instant, name: &str) -> Result<Reading, Refusal> {
        match LEDS.iter().position(|led| same_name(led, name)) {
            Some(led) => Ok(Reading::Word(self.leds()[led].to_owned())),
            None => self.host.device.probe(now, name, &LEDS),
        }
    }

    fn held_by(&self, now: Instant) -> Option<String> {
        crate::holds::joined(self.holds(now))
    }
}
