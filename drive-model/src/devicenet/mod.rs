//! The Altivar's DeviceNet card: a Group 2 Only `slave` in front of a `host` drive.

mod addresses;
mod card;
mod host;
mod slave;
mod value;

pub(crate) use addresses::{logical_address, parameter_at};
use canrig_input::same_name;
use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal, Stimulus};
use canrig_wire::{Frame, Instant, Node};
pub use card::DeviceNetCard;
pub(crate) use card::{CARD, write_effects};
use host::Host;
use slave::Slave;

use crate::application::{Notification, parse_level};
use crate::device::DeviceTemplate;
use crate::setup::{Setup, SetupError};

const NETWORK_POWER: &str = "network_power";
const LEDS: [&str; 2] = ["ns_led", "ms_led"];

struct Card {
    slave: Slave,
    host: Host,
    /// Whether the drive is switched on, be its control section supplied or not.
    switched_on: bool,
    deadline: Option<Instant>,
}

pub(crate) fn build(template: &DeviceTemplate, setup: &Setup) -> Result<Box<dyn Node>, SetupError> {
    let host = Host::new(template, setup)?;
    Ok(Box::new(Card {
        slave: Slave::new(setup.bitrate, setup.id),
        host,
        switched_on: false,
        deadline: None,
    }))
}

impl Card {
    /// Ends every call: passes on what the drive has told, and sends what has become due.
    fn settle(&mut self, now: Instant) {
        self.host.settle(now);
        for event in std::mem::take(&mut self.host.device.notifications) {
            match event {
                Notification::Reached(milestone) => {
                    self.slave.push_output(Output::Reached(milestone))
                }
                Notification::Supplied(true) => self.power_on(now),
                Notification::Supplied(false) => self.slave.power_off(),
                _ => {}
            }
        }
        let slave = self.slave.produce(now, &self.host);
        let drive = Some(self.host.device.deadline()).filter(|due| *due != Instant::NEVER);
        self.deadline = slave.into_iter().chain(drive).min();
    }
}

impl Node for Card {
    fn power_on(&mut self, now: Instant) {
        self.switched_on = true;
        self.host.power_on(now);
        self.slave.power_on(now, &mut self.host);
        self.settle(now);
    }

    fn power_off(&mut self, now: Instant) {
        self.switched_on = false;
        self.deadline = None;
        self.host.device.power_off(now);
        self.slave.power_off();
    }

    fn handle_frame(&mut self, now: Instant, frame: &Frame) {
        self.slave.handle_frame(now, frame, &mut self.host);
        self.settle(now);
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        self.slave.handle_event(now, event, &mut self.host);
        self.settle(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.host.device.update(now);
        self.slave.handle_timeout(now, &mut self.host);
        self.settle(now);
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.slave.poll_output()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.deadline
    }

    fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        match stimulus {
            Stimulus::Set { input, value } if same_name(input, NETWORK_POWER) => {
                self.slave.supply_network(now, parse_level(NETWORK_POWER, value)?, &mut self.host);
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
            Some(led) => Ok(Reading::Word(self.slave.leds(&self.host)[led].to_owned())),
            None => self.host.device.probe(now, name, &LEDS),
        }
    }
}
