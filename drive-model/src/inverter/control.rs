//! From commands to the state machine, the motor and the status word.

use canrig_wire::Instant;
use canrig_wire::canopen::{DriveCommand, DriveState};

use super::Inverter;
use super::channels::{Channel, Signal};
use super::loss::Reaction;
use super::motor::Stop;
use super::settings::{Profile, Supply, word};
use crate::application::Context;
use crate::cia402::{Conditions, Stopping};
use crate::store::Store;

const REVERSE: u16 = 1 << 11;

#[derive(Debug, Clone, Default)]
pub(super) struct Control {
    /// Whether the active channel asks the motor to run.
    pub(super) run: bool,
    /// A configuration parameter changed in Switched on.
    pub(super) reconfigured: bool,
    /// Whether the run command has been seen off since power-on or the last trip or STOP key.
    armed: bool,
    stopped_by_key: bool,
}

/// What the active channel and the stop functions ask for.
#[derive(Clone, Copy)]
struct Demand {
    command: DriveCommand,
    /// How to stop before transition 5.
    disable: Stop,
    /// A stop that leaves the state alone.
    halt: Option<Stop>,
}

impl Inverter {
    pub(super) fn run(&mut self, cx: &mut Context<'_>) {
        if self.goes_dark_or_wakes(cx) {
            return;
        }
        self.select_channels(cx);
        self.watch_for_reset(cx);
        self.watch_for_faults(cx);
        self.watch_communication(cx);
        self.choose_reference(cx.store);
        while self.step(cx) {}
        let (now, slots) = (cx.now, &self.shared.slots);
        cx.store.set(slots.status, self.status_word(now).into());
        cx.store.set(slots.logic_inputs, self.inputs.logic.into());
        let [charged, overdue] = self.supply_times(cx.store);
        let times = [charged, overdue, self.channels.unmonitored_until].into_iter();
        let next = self.motor.speed.next_event(now);
        self.deadline = times.filter(|time| *time > now).fold(next, Instant::min);
    }

    /// Whether the control word is CiA 402's, rather than a set of run bits.
    #[inline]
    pub(super) fn follows_state_chart(&self) -> bool {
        self.channels.command.is_network()
            && self.settings.profile != Profile::Io
            && self.channels.maintained.is_none()
    }

    fn choose_reference(&mut self, store: &Store) {
        let (bits, assigned) = (self.word_of(self.channels.command), self.settings.reverse);
        let (run, reverse) = if self.follows_state_chart() {
            let on_word = assigned.channel().is_some_and(Channel::is_network);
            (bits & 0x0F == 0x0F, if on_word { self.level(assigned) } else { bits & REVERSE != 0 })
        } else {
            // With both directions asked for, forward wins.
            let (forward, reverse) = (bits & 1 != 0, self.level(assigned));
            (forward || reverse, reverse && !forward)
        };
        let directed = |speed: i64| if reverse { speed.saturating_neg() } else { speed };
        let (run, asked) = match self.channels.maintained {
            Some(maintained) => maintained,
            None => (run, directed(self.raw_reference(store))),
        };
        self.control.run = run;
        self.set_reference(match self.loss.reaction {
            Some(Reaction::Maintain(speed)) => speed,
            Some(Reaction::Fallback) => {
                let speed = word(store, self.shared.slots.fallback_speed) * self.settings.decihertz;
                if asked < 0 { -speed } else { speed }
            }
            _ => asked,
        });
    }

    fn demand(&mut self) -> Demand {
        let key = self.inputs.stop_key && self.settings.stop_key_priority;
        self.control.stopped_by_key |= key;
        let mut demand = if self.follows_state_chart() {
            self.control.armed = true;
            let word = self.word_of(self.channels.command);
            Demand {
                command: DriveCommand::from_controlword(word),
                disable: if self.settings.ramp_on_disable { Stop::Ramp } else { Stop::Freewheel },
                halt: (word & DriveCommand::HALT != 0).then_some(self.settings.stop_type),
            }
        } else {
            Demand { command: self.run_command(key), disable: self.settings.stop_type, halt: None }
        };

        let settings = &self.settings;
        let assigned_stop = match settings.fast_stop {
            // A wire that breaks must stop the drive; a bit of a CiA 402 word is active at 1.
            Signal::Unassigned => None,
            signal
                if signal.channel().is_some_and(Channel::is_network)
                    && settings.profile != Profile::Io =>
            {
                self.level(signal).then_some(Stop::Fast)
            }
            signal => (!self.level(signal)).then_some(Stop::Fast),
        };
        let loss_stop = (self.loss.reaction == Some(Reaction::Stop)).then_some(settings.stop_type);
        if let Some(stop) = assigned_stop.or(loss_stop) {
            demand.disable = stop;
            if demand.command == DriveCommand::EnableOperation {
                demand.command = DriveCommand::SwitchOn;
            }
        }
        if self.level(settings.injection) {
            demand.halt = Some(Stop::Injection);
        }
        let freewheel =
            settings.freewheel_stop != Signal::Unassigned && !self.level(settings.freewheel_stop);
        if key || freewheel || std::mem::take(&mut self.control.reconfigured) {
            demand.command = DriveCommand::DisableVoltage;
        }
        demand
    }

    /// Terminals and the I/O profile have only a run command, so the drive walks the chart itself.
    fn run_command(&mut self, key: bool) -> DriveCommand {
        let control = &mut self.control;
        control.armed = !control.run || (control.armed && !key && !self.machine.faulted());
        let run = control.run && (control.armed || !self.settings.run_needs_edge);
        let supplied = !self.inputs.mains_absent && self.settings.supply != Supply::Contactor;
        match self.state() {
            DriveState::QuickStopActive => DriveCommand::DisableVoltage,
            DriveState::NotReadyToSwitchOn | DriveState::SwitchOnDisabled => DriveCommand::Shutdown,
            _ if run => DriveCommand::EnableOperation,
            DriveState::OperationEnabled => DriveCommand::SwitchOn,
            _ if supplied => DriveCommand::SwitchOn,
            _ => DriveCommand::Shutdown,
        }
    }

    /// Moves the machine and aims the motor; says whether there may be more to do.
    fn step(&mut self, cx: &mut Context<'_>) -> bool {
        let (now, demand) = (cx.now, self.demand());
        self.switch_supply(cx, demand.command);
        let conditions = Conditions {
            may_switch_on: self.supplied(now),
            may_enable: self.channels.maintained.is_some() || self.channels_enabled(),
            at_rest: self.motor.speed.at_rest(now),
            stop_before_disable: demand.disable != Stop::Freewheel,
            hold_quick_stop: self.settings.hold_quick_stop,
            ..Conditions::default()
        };
        let moved = self.machine.run(cx, demand.command, &conditions);
        let stop = match self.machine.stopping() {
            _ if !self.machine.energised() => Some(Stop::Freewheel),
            Some(Stopping::Fault) => Some(self.trips.stop),
            Some(Stopping::QuickStop) => Some(Stop::Fast),
            Some(Stopping::DisableOperation | Stopping::Shutdown) => Some(demand.disable),
            None => demand.halt,
        };
        self.drive_motor(now, cx.store, stop);
        self.control.stopped_by_key &= self.state() != DriveState::OperationEnabled;
        moved || (!conditions.at_rest && self.motor.speed.at_rest(now))
    }

    fn status_word(&self, now: Instant) -> u16 {
        let speed = &self.motor.speed;
        let running =
            self.state() == DriveState::OperationEnabled && self.machine.stopping().is_none();
        let flags = [
            (4, self.supplied(now)),
            (5, self.machine.faulted() && !self.trips.during_quick_stop),
            (7, self.loss.warns()),
            (
                9,
                self.channels.command.is_network()
                    || self.channels.reference.channel().is_network(),
            ),
            (10, running && !speed.moving(now)),
            (11, self.motor.limited),
            (14, self.control.stopped_by_key),
            (15, speed.backwards(now)),
        ];
        flags
            .iter()
            .fold(self.machine.status_bits(), |word, (bit, set)| word | u16::from(*set) << bit)
    }
}
