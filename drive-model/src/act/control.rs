//! From the control word and the terminals to the state and the output frequency (section 9).

use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, Statusword};
use canrig_wire::{Duration, Instant};

use super::Act;
use super::motor::{CENTIHERTZ, Motor, RPM};
use super::slots::{ByDirection, DataSetSlots, Slots};
use super::terminals::Contacts;
use crate::application::{Context, StartCause};
use crate::cia402::{StateMachine, Stopping, TransitionConditions, bits_if, rounded};
use crate::store::Store;

/// Parameter 412. The values above 2 add the keypad, which the model lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::FromRepr)]
pub(super) enum Mode {
    #[default]
    Contacts,
    StateMachine,
    RemoteContacts,
}

/// What can count for more than a command to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overrule {
    /// S1IND is off.
    Blocked,
    /// Neither S2IND nor S3IND is on; or under contacts, both are.
    NoStart,
    /// A start contact has been on since power-on or the last fault.
    NoEdge,
    Braking,
}

/// Parameter 392.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Transition5 {
    Coast,
    DcBrake,
    Ramp,
}

/// The last phase of a stop, with its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum StopPhase {
    /// The frequency has fallen below the switch-off threshold.
    Holding(Instant),
    /// No new command counts until it is over.
    Braking(Instant),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Control {
    pub(super) machine: StateMachine,
    pub(super) motor: Motor,
    /// The active data set, from 0.
    pub(super) data_set: usize,
    /// Whether the control word was written since the last update.
    pub(super) word_is_fresh: bool,
    pub(super) next_update: Option<Instant>,
    /// Whether a failure of the bus has changed the control word since it was written.
    pub(super) word_replaced: bool,
    /// What took the place of the command in the last update.
    pub(super) overruled: Option<Overrule>,
    pub(super) mode: Mode,
    stop_phase: Option<StopPhase>,
    /// Whether the start contacts have been off since power-on or the last fault.
    may_start: bool,
    was_released: bool,
    /// The sign of the last reference from the bus that was not 0.
    line_backwards: bool,
}

impl Act {
    /// Puts `command` in the place of a control word that would keep the motor running. Says
    /// whether the state machine is in control, without which this does nothing.
    pub(super) fn override_command(&mut self, store: &mut Store, command: DriveCommand) -> bool {
        let word = store.get(self.slots.controlword) as u16;
        let enables = Controlword(word).command() == DriveCommand::EnableOperation;
        let in_control = self.control.mode == Mode::StateMachine;
        if in_control && (enables || self.control.machine.energised()) {
            store.set(self.slots.controlword, (word & !0x0F | command as u16).into());
            self.control.word_replaced = true;
        }
        in_control
    }

    pub(super) fn run(&mut self, cx: &mut Context) {
        let Self { control, slots, terminals, trips, .. } = self;
        let word = cx.store.get(slots.controlword) as u16;
        let contacts = control.select(cx.store, slots, terminals.contacts(), word);
        let by_word = control.mode == Mode::StateMachine;
        let release = contacts.released() && contacts.any_start();
        let jump = std::mem::take(&mut control.word_is_fresh)
            && control.machine.state() == DriveState::SwitchOnDisabled;

        let reset_edge =
            control.machine.reset_edge(Controlword(word).has(Controlword::FAULT_RESET));
        let release_edge = contacts.released() && !control.was_released;
        control.was_released = contacts.released();
        control.may_start =
            !control.machine.faulted() && (control.may_start || by_word || !contacts.start());
        trips.update(cx, &mut control.machine, if by_word { reset_edge } else { release_edge });

        let starts = control.may_start && contacts.start();
        let wanted =
            if by_word { Controlword(word).command() } else { DriveCommand::EnableOperation };
        let may_run = if by_word { release } else { starts };
        control.overruled = match wanted {
            DriveCommand::EnableOperation if !may_run => Some(match contacts.released() {
                false => Overrule::Blocked,
                true if contacts.start() => Overrule::NoEdge,
                true => Overrule::NoStart,
            }),
            _ => None,
        };
        let command = if control.overruled.is_some() { DriveCommand::SwitchOn } else { wanted };
        let skip_shutdown = !by_word || jump && command == DriveCommand::EnableOperation;
        let transition_5 = match cx.store.get(slots.transition_5) {
            0 if by_word => Transition5::Coast,
            1 if by_word => Transition5::DcBrake,
            _ => Transition5::Ramp,
        };
        let reference = control.reference(cx.store, slots, contacts);
        let blocked = !contacts.released() || control.machine.faulted();
        let reached = loop {
            let braking = matches!(control.stop_phase, Some(StopPhase::Braking(_)));
            let conditions = TransitionConditions {
                at_rest: blocked || control.stop_ends() <= cx.now,
                stop_before_disable: braking || transition_5 != Transition5::Coast,
                skip_shutdown,
                ..TransitionConditions::default()
            };
            let command = if braking { DriveCommand::SwitchOn } else { command };
            let moved = control.machine.run(cx, command, &conditions);
            let reached = control.aim_motor(cx, slots, reference, transition_5);
            if !moved && control.stop_ends() > cx.now {
                break reached;
            }
        };

        if matches!(control.stop_phase, Some(StopPhase::Braking(_))) {
            control.overruled = Some(Overrule::Braking);
        }
        let remote = match control.mode {
            Mode::Contacts => false,
            Mode::StateMachine => release,
            Mode::RemoteContacts => terminals.contacts().released(),
        };
        let flags =
            bits_if(remote, Statusword::REMOTE) | bits_if(reached, Statusword::TARGET_REACHED);
        let status = control.machine.status_bits() | flags | terminals.status_bits();
        cx.store.set(slots.statusword, status.into());
        cx.store.set(slots.current_error, trips.present.map_or(0, |trip| trip.number.into()));
        cx.store.set(slots.error_code, trips.present.map_or(0, |trip| trip.emergency.code.into()));
        cx.store.set(slots.active_set, control.data_set as i64 + 1);
        cx.store.set(slots.digital_inputs, contacts.0.into());
        cx.store.set(slots.warnings, terminals.warnings().into());
    }
}

impl Control {
    /// A fault outlasts a reset from the network, which would otherwise get round its lock.
    pub(super) fn restart(&mut self, why: StartCause) {
        let kept = why == StartCause::Reset && self.machine.faulted();
        let machine = if kept { self.machine.clone() } else { StateMachine::default() };
        *self = Self { machine, was_released: true, ..Self::default() };
    }

    /// Chooses the data set and the mode, and gives the contacts that count in that mode.
    fn select(&mut self, store: &Store, slots: &Slots, wired: Contacts, word: u16) -> Contacts {
        let data_set = |contacts: Contacts| match store.get(slots.set_selection) {
            chosen @ 1..=4 => chosen as usize - 1,
            _ => contacts.data_set(),
        };
        let mode =
            |set| Mode::from_repr(slots.local_remote.get(store, set) as usize).unwrap_or_default();
        let contacts = |mode| if mode == Mode::RemoteContacts { wired.remote(word) } else { wired };
        self.data_set = data_set(contacts(mode(data_set(wired))));
        self.mode = mode(self.data_set);
        contacts(self.mode)
    }

    /// The frequency at the input of the ramp (section 9.4).
    fn reference(&mut self, store: &mut Store, slots: &Slots, contacts: Contacts) -> i64 {
        let get = |sets: DataSetSlots| sets.get(store, self.data_set);
        let line = store.get(slots.target) * RPM * slots.pole_pairs(store);
        let internal = get(slots.fixed_frequency) * CENTIHERTZ;
        let line_backwards = line < 0 || line == 0 && self.line_backwards;
        let (wanted, backwards) = match get(slots.ramp_source) {
            1 => (internal, internal < 0),
            2 => (line, line_backwards),
            _ => (internal + line, internal + line < 0),
        };
        let [least, most] =
            [slots.min_frequency, slots.max_frequency].map(|at| get(at) * CENTIHERTZ);
        self.line_backwards = line_backwards;
        store.set(slots.internal_reference, internal / CENTIHERTZ);
        store.set(slots.bus_reference, rounded(line, CENTIHERTZ));
        store.set(slots.ramp_reference, rounded(wanted, CENTIHERTZ));
        let reversed = self.mode != Mode::StateMachine && contacts.direction() < 0;
        wanted.abs().max(least).min(most) * if backwards == reversed { 1 } else { -1 }
    }

    fn stop_ends(&self) -> Instant {
        self.stop_phase
            .map_or(Instant::NEVER, |(StopPhase::Holding(end) | StopPhase::Braking(end))| end)
    }

    /// Points the motor where the state wants it, and says whether the reference is reached.
    fn aim_motor(&mut self, cx: &Context, slots: &Slots, reference: i64, how: Transition5) -> bool {
        let now = cx.now;
        let stopping = self.machine.stopping();
        let get = |sets: DataSetSlots| sets.get(cx.store, self.data_set);
        let after =
            |tenths: DataSetSlots| now + Duration::from_millis(100) * get(tenths).unsigned_abs();
        // An anticlockwise ramp that is not above 0 follows the clockwise one.
        let gradient = |[clockwise, anticlockwise]: ByDirection, backwards: bool| {
            get(if backwards && get(anticlockwise) > 0 { anticlockwise } else { clockwise })
        };
        let share = |parts: DataSetSlots, whole| {
            get(slots.max_frequency) * (CENTIHERTZ / whole) * get(parts)
        };

        if stopping.is_none() {
            self.stop_phase = None;
        } else if stopping == Some(Stopping::DisableOperation) && how == Transition5::DcBrake {
            self.stop_phase.get_or_insert(StopPhase::Braking(after(slots.braking_time)));
        }
        if !self.machine.energised() || matches!(self.stop_phase, Some(StopPhase::Braking(_))) {
            self.motor = Motor::default();
            self.next_update = Some(self.stop_ends());
            return false;
        }
        let (target, slowing, tolerance) = match stopping {
            None => (reference, slots.deceleration, share(slots.max_deviation, 10_000)),
            Some(Stopping::QuickStop) => (0, slots.emergency_stop, share(slots.threshold, 1_000)),
            Some(_) => (0, slots.deceleration, share(slots.threshold, 1_000)),
        };
        let slowing = gradient(slowing, self.motor.ramp.at(now) < 0);
        self.motor.aim(now, target, gradient(slots.acceleration, target < 0), slowing);
        let within = self.motor.is_within(now, tolerance);
        if within && stopping.is_some() {
            self.stop_phase.get_or_insert(StopPhase::Holding(after(slots.holding_time)));
        }
        self.next_update = Some(self.motor.next_event(now, tolerance).min(self.stop_ends()));
        within && stopping.is_none()
    }
}
