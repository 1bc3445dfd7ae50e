//! A frame's way from its sender into the transmit queue, past the faults that act on frames.

use canrig_wire::Frame;
use canrig_wire::node::ControllerEvent;

use super::Sim;
use super::bus_timers::TimerAction;
use crate::base::bus::{EventKind, Fault, Loss, Port};

impl Sim {
    #[inline]
    pub(super) fn submit(&mut self, port: Port, frame: Frame) {
        if self.faults.is_empty() {
            self.enqueue(port, frame)
        } else {
            self.apply_frame_fault(port, frame)
        }
    }

    /// Of the faults that match the frame, the one that was injected first acts on it.
    fn apply_frame_fault(&mut self, port: Port, frame: Frame) {
        let mut faults = self.faults.iter();
        let Some(active) = faults.find(|it| it.covers(port) && it.fault().intercepts(&frame))
        else {
            return self.enqueue(port, frame);
        };
        let serial = active.serial;
        match *active.fault() {
            Fault::Drop(_) => self.emit(port, EventKind::Lost(Loss::Dropped, frame)),
            Fault::Delay(_, by) => {
                self.bus_timers.schedule(self.now + by, TimerAction::Release(port, frame))
            }
            Fault::Alter { to, .. } => self.enqueue(port, to.overlay(&frame)),
            Fault::Duplicate(_) => (0..2).for_each(|_| self.enqueue(port, frame)),
            _ => {}
        }
        self.hit(serial);
    }

    /// Queues a frame at a port from outside its node, past the faults. The node is then polled,
    /// since it may have been told of a full queue.
    pub(crate) fn send_from(&mut self, port: Port, frame: Frame) {
        self.enqueue(port, frame);
        self.call(port, |_, _| {});
    }

    #[inline]
    fn enqueue(&mut self, port: Port, frame: Frame) {
        let controller = &mut self.stations[port.index()].controller;
        let waiting = controller.queue.len();
        let full =
            waiting + usize::from(controller.sending) >= controller.setup.transmit_queue.into();
        if full || !controller.open || controller.is_bus_off() {
            return self.refuse(port, frame);
        }
        controller.queue.push_back(frame);
        if waiting == 0 {
            self.contend(port);
        }
    }

    #[cold]
    fn refuse(&mut self, port: Port, frame: Frame) {
        let station = &mut self.stations[port.index()];
        if station.controller.is_bus_off() {
            self.emit(port, EventKind::Lost(Loss::BusOff, frame));
        } else if station.controller.open {
            // The caller goes on to poll the node, so a node that answers with a frame cannot
            // deepen the stack.
            if let Some(node) = station.node.as_deref_mut() {
                node.handle_event(station.clock.local(self.now), ControllerEvent::QueueFull(frame));
            }
            self.emit(port, EventKind::Lost(Loss::QueueFull, frame));
        }
    }
}
