//! A Group 2 Only slave: its way onto the network, its connections and their objects.

mod connection;
mod holds;
mod identity;
mod link;
mod node;
mod objects;
mod producer;
mod router;
mod set;
mod transport;

use canrig_wire::devicenet::{DuplicateCheck, Identifier, MacId, Purpose};
use canrig_wire::node::{ControllerEvent, ErrorState};
use canrig_wire::{Duration, Frame, Instant};
use connection::WatchdogAction;
use link::{Access, Link};
pub(crate) use node::build;
use set::ConnectionSet;
use transport::Transport;

use super::card::Cause;
use super::host::Host;

/// How often inputs that vary with time are compared for a change of state.
const SAMPLE: Duration = Duration::from_millis(10);

struct Slave {
    host: Host,
    link: Link,
    set: ConnectionSet,
    transport: Transport,
    /// Whether the drive is switched on, be its control section supplied or not.
    switched_on: bool,
    /// Whether the control section, and so the card, has its supply.
    powered: bool,
    network_power: bool,
    /// An I/O connection timed out, and none has been allocated or heard from since.
    timed_out: bool,
    /// The size of the last outputs, unless it was the assembly's. An idle master's is 0.
    unused_outputs: Option<u8>,
    bus_offs: u8,
    /// Which kind of error the controller counted last.
    errors: Cause,
    next_heartbeat: Option<Instant>,
    next_sample: Option<Instant>,
    deadline: Option<Instant>,
}

impl Slave {
    fn shut_down(&mut self) {
        self.powered = false;
        self.set = ConnectionSet::default();
        self.transport = Transport::default();
        self.link.leave(Access::Unpowered);
    }

    /// The card starts anew with the stored settings. The drive goes on.
    fn restart(&mut self, now: Instant) {
        self.host.restart();
        self.link.mac = MacId::from_low_bits(self.host.setting(self.host.slots.mac) as u8);
        self.link.bitrate = self.host.configured_rate();
        self.host.show_rate(self.link.bitrate);
        self.timed_out = false;
        if self.network_power {
            self.link.self_test(now);
        } else {
            self.link.leave(Access::Unpowered);
        }
    }

    /// Drops every connection, because the card leaves the network.
    fn disconnect(&mut self, now: Instant, cause: Cause) {
        self.set = ConnectionSet::default();
        self.transport = Transport::default();
        self.timed_out = false;
        self.host.report_loss(now, cause);
        self.host.connection_closed();
    }

    fn supply_network(&mut self, now: Instant, present: bool) {
        if std::mem::replace(&mut self.network_power, present) == present || !self.powered {
            return;
        }
        if present {
            self.link.self_test(now);
        } else {
            self.link.leave(Access::Unpowered);
            self.disconnect(now, Cause::NetworkPower);
        }
    }

    fn take_frame(&mut self, now: Instant, frame: &Frame) {
        if self.link.access == Access::Detecting {
            self.link.detect();
            return self.host.show_rate(self.link.bitrate);
        }
        let own = |(_, mac): &(Purpose, MacId)| *mac == self.link.mac && !frame.is_remote();
        let Some((purpose, _)) = Identifier::reserved(frame.id()).filter(own) else { return };
        match (purpose, self.link.access) {
            (Purpose::DuplicateCheck, Access::Checking(_) | Access::Online)
                if DuplicateCheck::parse(frame.data())
                    .is_some_and(|it| self.link.loses_duplicate_check(it)) =>
            {
                self.link.leave(Access::Faulted);
                self.disconnect(now, Cause::DuplicateMac);
            }
            (Purpose::Unconnected, Access::Online) => self.unconnected(now, frame),
            (Purpose::Request, Access::Online) => self.connected(now, frame),
            (Purpose::Poll, _) if self.set.poll.is_established() => self.consume(now, frame),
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
    fn consume(&mut self, now: Instant, frame: &Frame) {
        let Some(assembly) = self.host.assembly else { return };
        self.unused_outputs = Some(frame.dlc()).filter(|size| *size != assembly.size());
        match frame.dlc() {
            0 => self.host.idle(now),
            size if size == assembly.size() => self.host.consume(now, assembly, frame.word()),
            _ => return,
        }
        self.set.poll.feed(now);
        self.timed_out &= self.set.has_timed_out();
        let id = self.link.mac.id(Purpose::PollResponse);
        if self.set.is_polled() {
            let inputs = self.host.inputs(now, assembly);
            self.link.send(Frame::from_word(id, inputs, assembly.size()));
        } else if self.set.producer.as_ref().is_some_and(|it| it.acknowledged) {
            self.link.send(Frame::with(id, []));
        }
    }

    fn take_event(&mut self, now: Instant, event: ControllerEvent) {
        if matches!(self.link.access, Access::Unpowered | Access::SelfTest | Access::Faulted) {
            return;
        }
        match event {
            ControllerEvent::Sent(frame) => self.link.sent(now, &frame),
            ControllerEvent::TransmitError => self.errors = Cause::TransmitErrors,
            ControllerEvent::ReceiveError => self.errors = Cause::ReceiveErrors,
            ControllerEvent::State(ErrorState::Passive) => self.host.report_loss(now, self.errors),
            ControllerEvent::Overrun => self.host.report_loss(now, Cause::Overrun),
            ControllerEvent::QueueFull(_) => self.host.report_loss(now, Cause::TransmitQueueFull),
            ControllerEvent::State(ErrorState::BusOff) => {
                self.bus_offs = self.bus_offs.saturating_add(1);
                self.disconnect(now, Cause::BusOff);
                match self.host.setting(self.host.slots.rejoins) {
                    0 => self.link.enter(Access::Faulted),
                    _ => self.link.self_test(now),
                }
            }
            _ => {}
        }
    }

    fn run_timers(&mut self, now: Instant) {
        self.link.expire(now);
        self.repeat_fragment(now);
        let overdue = [self.set.poll, self.set.cos]
            .map(|it| it.watchdog.filter(|due| *due <= now).map(|_| it.action));
        if self.set.expire(now) {
            self.timed_out |= overdue != [None; 2];
            let resets = overdue.iter().flatten().all(|it| *it == WatchdogAction::AutoReset);
            if overdue != [None; 2] && resets {
                self.host.report_loss_until_next_outputs(now);
            } else {
                self.host.report_loss(now, Cause::Timeout);
                self.host.connection_closed();
            }
        }
        if self.set.cos.is_established()
            && self.set.producer.as_mut().is_some_and(|it| it.gives_up(now))
        {
            self.host.report_loss(now, Cause::Unacknowledged);
        }
    }

    /// Sends the heartbeat and the inputs that are due, and gives its next deadline.
    fn produce(&mut self, now: Instant) -> Option<Instant> {
        self.produce_heartbeat(now);
        let due_sample = self.next_sample.take().filter(|due| *due > now);
        if let (Some(producer), Some(assembly)) = (&mut self.set.producer, self.host.assembly)
            && self.set.cos.is_established()
        {
            let id = self.link.mac.id(Purpose::Production);
            let current = Frame::from_word(id, self.host.inputs(now, assembly), assembly.size());
            // A ramp is compared only at sample times, or each acknowledgement would find a change.
            let compare = due_sample.is_none() || !self.host.inputs_vary(now);
            if let Some(frame) = producer.poll(now, self.set.cos.period(), current, compare) {
                self.link.send(frame);
            }
            if producer.on_change && self.host.inputs_vary(now) {
                self.next_sample = Some(due_sample.unwrap_or(now + SAMPLE));
            }
        }
        let timers =
            [self.link.timer, self.transport.deadline(), self.next_heartbeat, self.next_sample];
        timers.into_iter().chain([self.set.deadline()]).flatten().min()
    }
}
