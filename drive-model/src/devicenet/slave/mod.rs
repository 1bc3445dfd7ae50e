//! A Group 2 Only slave: its way onto the network, its connections and their objects.

mod connection;
mod identity;
mod link;
mod objects;
mod producer;
mod router;
mod set;
mod transport;

use canrig_wire::devicenet::{DuplicateCheck, Identifier, MacId, Purpose};
use canrig_wire::node::{ControllerEvent, ErrorState, Output};
use canrig_wire::{Bitrate, Duration, Frame, Instant};
use connection::WatchdogAction;
use link::{Access, Link};
use set::ConnectionSet;
use transport::Transport;

use super::card::Cause;
use super::host::Host;

/// How often inputs that vary with time are compared for a change of state.
const SAMPLE: Duration = Duration::from_millis(10);

pub(super) struct Slave {
    link: Link,
    set: ConnectionSet,
    transport: Transport,
    powered: bool,
    network_power: bool,
    /// An I/O connection timed out, and none has been allocated or heard from since.
    timed_out: bool,
    bus_offs: u8,
    /// Which kind of error the controller counted last.
    errors: Cause,
    next_heartbeat: Option<Instant>,
    next_sample: Option<Instant>,
}

impl Slave {
    pub(super) fn new(bus_rate: Bitrate, mac: u8) -> Self {
        Self {
            link: Link::new(identity::SERIAL_NUMBER + u32::from(mac), bus_rate),
            set: ConnectionSet::default(),
            transport: Transport::default(),
            powered: false,
            network_power: true,
            timed_out: false,
            bus_offs: 0,
            errors: Cause::ReceiveErrors,
            next_heartbeat: None,
            next_sample: None,
        }
    }

    pub(super) fn power_on(&mut self, now: Instant, host: &mut Host) {
        self.powered = true;
        self.bus_offs = 0;
        self.link.outputs.retain(|output| *output != Output::Close);
        self.restart(now, host);
    }

    pub(super) fn power_off(&mut self) {
        self.powered = false;
        self.set = ConnectionSet::default();
        self.transport = Transport::default();
        self.link.leave(Access::Unpowered);
    }

    /// The card starts anew with the stored settings. The drive goes on.
    fn restart(&mut self, now: Instant, host: &mut Host) {
        host.restart();
        self.link.mac = MacId::from_low_bits(host.setting(host.slots.mac) as u8);
        self.link.bitrate = host.configured_rate();
        host.show_rate(self.link.bitrate);
        self.timed_out = false;
        if self.network_power {
            self.link.self_test(now);
        } else {
            self.link.leave(Access::Unpowered);
        }
    }

    /// Drops every connection, because the card leaves the network.
    fn disconnect(&mut self, now: Instant, cause: Cause, host: &mut Host) {
        self.set = ConnectionSet::default();
        self.transport = Transport::default();
        self.timed_out = false;
        host.report_loss(now, cause);
        host.connection_closed();
    }

    pub(super) fn supply_network(&mut self, now: Instant, present: bool, host: &mut Host) {
        if std::mem::replace(&mut self.network_power, present) == present || !self.powered {
            return;
        }
        if present {
            self.link.self_test(now);
        } else {
            self.link.leave(Access::Unpowered);
            self.disconnect(now, Cause::NetworkPower, host);
        }
    }

    pub(super) fn push_output(&mut self, output: Output) {
        self.link.outputs.push_back(output);
    }

    pub(super) fn poll_output(&mut self) -> Option<Output> {
        self.link.outputs.pop_front()
    }

    pub(super) fn handle_frame(&mut self, now: Instant, frame: &Frame, host: &mut Host) {
        if self.link.access == Access::Detecting {
            self.link.detect();
            return host.show_rate(self.link.bitrate);
        }
        let own = |(_, mac): &(Purpose, MacId)| *mac == self.link.mac && !frame.is_remote();
        let Some((purpose, _)) = Identifier::reserved(frame.id()).filter(own) else { return };
        match (purpose, self.link.access) {
            (Purpose::DuplicateCheck, Access::Checking(_) | Access::Online)
                if DuplicateCheck::parse(frame.data())
                    .is_some_and(|it| self.link.loses_duplicate_check(it)) =>
            {
                self.link.leave(Access::Faulted);
                self.disconnect(now, Cause::DuplicateMac, host);
            }
            (Purpose::Unconnected, Access::Online) => self.unconnected(now, frame, host),
            (Purpose::Request, Access::Online) => self.connected(now, frame, host),
            (Purpose::Poll, _) if self.set.poll.is_established() => self.consume(now, frame, host),
            (Purpose::Acknowledge, _) if self.set.cos.is_established() => {
                if let Some(producer) = self.set.producer.as_mut().filter(|it| it.acknowledged) {
                    producer.acknowledge();
                    self.set.cos.feed(now);
                    self.timed_out &= self.set.has_timed_out();
                }
            }
            _ => {}
        }
    }

    /// A poll, or the master's change-of-state data. One of the wrong size is dropped.
    fn consume(&mut self, now: Instant, frame: &Frame, host: &mut Host) {
        let Some(assembly) = host.assembly else { return };
        match frame.dlc() {
            0 => host.idle(now),
            size if size == assembly.size() => host.consume(now, assembly, frame.word()),
            _ => return,
        }
        self.set.poll.feed(now);
        self.timed_out &= self.set.has_timed_out();
        let id = self.link.mac.id(Purpose::PollResponse);
        if self.set.is_polled() {
            self.link.send(Frame::from_word(id, host.inputs(now, assembly), assembly.size()));
        } else if self.set.producer.as_ref().is_some_and(|it| it.acknowledged) {
            self.link.send(Frame::with(id, []));
        }
    }

    pub(super) fn handle_event(&mut self, now: Instant, event: ControllerEvent, host: &mut Host) {
        if matches!(self.link.access, Access::Unpowered | Access::SelfTest | Access::Faulted) {
            return;
        }
        match event {
            ControllerEvent::Sent(frame) => self.link.sent(now, &frame),
            ControllerEvent::TransmitError => self.errors = Cause::TransmitErrors,
            ControllerEvent::ReceiveError => self.errors = Cause::ReceiveErrors,
            ControllerEvent::State(ErrorState::Passive) => host.report_loss(now, self.errors),
            ControllerEvent::Overrun => host.report_loss(now, Cause::Overrun),
            ControllerEvent::QueueFull(_) => host.report_loss(now, Cause::TransmitQueueFull),
            ControllerEvent::State(ErrorState::BusOff) => {
                self.bus_offs = self.bus_offs.saturating_add(1);
                self.disconnect(now, Cause::BusOff, host);
                match host.setting(host.slots.rejoins) {
                    0 => self.link.enter(Access::Faulted),
                    _ => self.link.self_test(now),
                }
            }
            _ => {}
        }
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, host: &mut Host) {
        self.link.expire(now);
        self.transport.expire(now, &mut self.link);
        let overdue = [self.set.poll, self.set.cos]
            .map(|it| it.watchdog.filter(|due| *due <= now).map(|_| it.action));
        if self.set.expire(now) {
            self.timed_out |= overdue != [None; 2];
            if overdue != [None; 2]
                && overdue.iter().flatten().all(|it| *it == WatchdogAction::AutoReset)
            {
                host.report_loss_until_next_outputs(now);
            } else {
                host.report_loss(now, Cause::Timeout);
                host.connection_closed();
            }
        }
        if self.set.cos.is_established()
            && self.set.producer.as_mut().is_some_and(|it| it.gives_up(now))
        {
            host.report_loss(now, Cause::Unacknowledged);
        }
    }

    /// Sends the heartbeat and the inputs that are due, and gives its next deadline.
    pub(super) fn produce(&mut self, now: Instant, host: &Host) -> Option<Instant> {
        self.produce_heartbeat(now, host);
        let due_sample = self.next_sample.take().filter(|due| *due > now);
        if let (Some(producer), Some(assembly)) = (&mut self.set.producer, host.assembly)
            && self.set.cos.is_established()
        {
            let id = self.link.mac.id(Purpose::Production);
            let current = Frame::from_word(id, host.inputs(now, assembly), assembly.size());
            // A ramp is compared only at sample times, or each acknowledgement would find a change.
            let compare = due_sample.is_none() || !host.inputs_vary(now);
            if let Some(frame) = producer.poll(now, self.set.cos.period(), current, compare) {
                self.link.send(frame);
            }
            if producer.on_change && host.inputs_vary(now) {
                self.next_sample = Some(due_sample.unwrap_or(now + SAMPLE));
            }
        }
        let timers =
            [self.link.timer, self.transport.deadline(), self.next_heartbeat, self.next_sample];
        timers.into_iter().chain([self.set.deadline()]).flatten().min()
    }
}
