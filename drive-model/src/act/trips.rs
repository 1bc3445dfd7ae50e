//! Faults (sections 8.3.2 and 11.2), and the reactions to a failing bus (section 7).

use canrig_input::hex;
use canrig_wire::canopen::objects::CONSUMER_HEARTBEAT;
use canrig_wire::canopen::{DriveCommand, Emergency};
use canrig_wire::node::{Milestone, Refusal};
use canrig_wire::{Duration, Instant};

use super::Act;
use crate::application::{CommError, Context, Notification};
use crate::cia402::StateMachine;
use crate::faults::Faults;

const BUS_OFF: u16 = 0x2021;
const GUARDING: u16 = 0x2022;
const ERROR_STATE: u16 = 0x2025;
/// Its low byte is the node that fell silent.
const HEARTBEAT: u16 = 0x2300;

const GENERIC: Emergency = Emergency { code: 0x1000, register: 1, vendor: [0; 5] };

#[derive(Debug, Clone, Copy)]
pub(super) struct Trip {
    /// As on the display: the group in the high byte.
    pub(super) number: u16,
    pub(super) emergency: Emergency,
    locked_until: Instant,
}

#[derive(Debug, Clone)]
pub(super) struct Trips {
    table: Faults,
    lock: Duration,
    causes: Vec<u16>,
    pub(super) present: Option<Trip>,
}

impl Trips {
    pub(super) fn new(table: Faults, lock: Duration) -> Self {
        Self { table, lock, causes: Vec::new(), present: None }
    }

    /// Takes a row of the table, or any code as the display shows it, such as `F0102`.
    pub(super) fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        let code = &*canrig_input::as_meant(code);
        let digits = code.trim().strip_prefix(['F', 'f']).filter(|digits| digits.len() == 4);
        let number = match digits.and_then(hex::number) {
            Some(number @ 0x0100..) => number,
            _ => self.table.all()[self.table.position(code)?].number,
        };
        self.causes.retain(|cause| *cause != number);
        self.causes.extend(present.then_some(number));
        Ok(())
    }

    pub(super) fn displayed(&self) -> String {
        self.present.map_or_else(|| "none".to_owned(), |trip| format!("F{:04X}", trip.number))
    }

    /// The present fault with its meaning.
    pub(super) fn named(&self) -> Option<String> {
        let number = self.present?.number;
        let row = self.table.all().iter().find(|row| row.covers(number));
        Some(self.displayed() + &row.map(|row| format!(" ({})", row.text)).unwrap_or_default())
    }

    pub(super) fn has_cause(&self) -> bool {
        !self.causes.is_empty()
    }

    /// How long the present fault cannot yet be acknowledged.
    pub(super) fn lock_left(&self, now: Instant) -> Option<Duration> {
        self.present.map(|trip| trip.locked_until.max(now) - now)
    }

    /// Trips if there is a cause, or else takes an acknowledgement once the lock has run out.
    #[inline]
    pub(super) fn update(&mut self, cx: &mut Context, machine: &mut StateMachine, reset: bool) {
        if let Some(&number) = self.causes.first() {
            self.trip(cx, machine, number);
        } else if reset && self.lock_left(cx.now) == Some(Duration::ZERO) && machine.reset_fault(cx)
        {
            self.present = None;
            cx.emit(Notification::AllCleared);
        }
    }

    /// The first fault stays, except that bus-off replaces the error state that leads to it.
    fn trip(&mut self, cx: &mut Context, machine: &mut StateMachine, number: u16) {
        if self.present.is_some_and(|trip| (trip.number, number) != (ERROR_STATE, BUS_OFF)) {
            return;
        }
        let row = self.table.all().iter().find(|row| row.covers(number));
        let [low, high] = number.to_le_bytes();
        let emergency =
            Emergency { vendor: [0, 0, 0, low, high], ..row.map_or(GENERIC, |row| row.emergency) };
        self.present = Some(Trip { number, emergency, locked_until: cx.now + self.lock });
        machine.trip(cx);
        cx.emit(Notification::Raised(emergency));
        cx.reached(Milestone::Trip(row.map_or_else(|| self.displayed(), |row| row.code.clone())));
    }
}

impl Act {
    /// Does what parameter 388 says.
    pub(super) fn bus_failed(&mut self, cx: &mut Context, error: CommError) {
        let number = match error {
            CommError::BusOff => BUS_OFF,
            CommError::Guarding => GUARDING,
            CommError::Passive => ERROR_STATE,
            CommError::Heartbeat(sub) => {
                let entry = cx.store.get(cx.store.layout.slot(CONSUMER_HEARTBEAT.with_sub(sub)));
                HEARTBEAT | (entry >> 16) as u16 & 0xFF
            }
            _ => return,
        };
        let reaction = match cx.store.get(self.slots.error_behaviour) {
            1 => {
                self.trips.trip(cx, &mut self.control.machine, number);
                "error"
            }
            // The manual lists the error state among the faults, but not among the failures.
            _ if number == ERROR_STATE => return,
            2 if self.override_command(cx.store, DriveCommand::SwitchOn) => "switch_off",
            3 if self.override_command(cx.store, DriveCommand::QuickStop) => "quick_stop",
            _ => "no_reaction",
        };
        cx.reached(Milestone::Reaction(reaction.to_owned()));
    }
}
