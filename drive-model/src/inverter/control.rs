//! From commands to the state machine, the motor and the status word.

use canrig_wire::Instant;
use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, Statusword};

use super::Inverter;
use super::channels::{Assignment, Channel};
use super::loss::Reaction;
use super::motor::StopType;
use super::settings::{CommandProfile, Supply, word};
use crate::application::Context;
use crate::cia402::{Stopping, TransitionConditions, bits_if};
use crate::store::Store;

/// The Altivar's bit of the control word that reverses the direction.
pub(crate) const REVERSE: u16 = 1 << 11;
/// Clear in the status word while a quick stop is active.
const NO_QUICK_STOP: u16 = 1 << 5;
/// The Altivar's own bits of the status word.
const STOPPED_BY_KEY: u16 = 1 << 14;
const TURNS_BACKWARDS: u16 = 1 << 15;

#[derive(Debug, Clone, Default)]
pub(super) struct Control {
    /// Whether the active channel asks the motor to run.
    pub(super) run: bool,
    /// A configuration parameter changed in Switched on.
    pub(super) reconfigured: bool,
    /// Whether the run command has been off since power-on or the last trip or STOP key.
    armed: bool,
    stopped_by_key: bool,
    /// What took the place of the active channel's command in the last update.
    pub(super) overruled: Option<Overrule>,
}

/// What can count for more than the active channel's command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overrule {
    /// The run command has stood since before the last stop.
    NoEdge,
    FastStop,
    LossStop,
    Injection,
    Freewheel,
    StopKey,
}

/// What the active channel and the stop functions ask for.
#[derive(Clone, Copy)]
struct Demand {
    command: DriveCommand,
    /// How to stop before transition 5.
    disable: StopType,
    /// A stop that leaves the state alone.
    halt: Option<StopType>,
}

impl Inverter {
    pub(super) fn run(&mut self, cx: &mut Context) {
        if self.watch_control_supply(cx) {
            return;
        }
        self.select_channels(cx);
        self.watch_for_reset(cx);
        self.watch_for_faults(cx);
        self.watch_communication(cx);
        self.choose_reference(cx.store);
        while self.step(cx) {}
        let now = cx.now;
        let slots = &self.shared.slots;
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
            && self.settings.profile != CommandProfile::Io
            && self.channels.maintained.is_none()
    }

    fn choose_reference(&mut self, store: &Store) {
        let bits = self.word_of(self.channels.command);
        let assigned = self.settings.reverse;
        let (run, reverse) = if self.follows_state_chart() {
            let on_word = assigned.channel().is_some_and(Channel::is_network);
            let reverse = if on_word { self.level(assigned) } else { bits & REVERSE != 0 };
            (Controlword(bits).command() == DriveCommand::EnableOperation, reverse)
        } else {
            // With both directions asked for, forward wins.
            let forward = bits & 1 != 0;
            let reverse = self.level(assigned);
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
        self.control.overruled = None;
        let mut demand = if self.follows_state_chart() {
            self.control.armed = true;
            let word = Controlword(self.word_of(self.channels.command));
            let halt = word.has(Controlword::HALT).then_some(self.settings.stop_type);
            Demand { command: word.command(), disable: self.settings.disable_stop, halt }
        } else {
            Demand { command: self.run_command(key), disable: self.settings.stop_type, halt: None }
        };

        let settings = &self.settings;
        let fast_stop = settings.fast_stop;
        // A wire that breaks must stop the drive; a bit of a CiA 402 word is active at 1.
        let on_word = fast_stop.channel().is_some_and(Channel::is_network);
        let active_level = on_word && settings.profile != CommandProfile::Io;
        let stops_fast =
            fast_stop != Assignment::Unassigned && self.level(fast_stop) == active_level;
        let loss_stop = (self.loss.reaction == Some(Reaction::Stop)).then_some(settings.stop_type);
        if let Some(stop) = stops_fast.then_some(StopType::Fast).or(loss_stop) {
            demand.disable = stop;
            if demand.command == DriveCommand::EnableOperation {
                demand.command = DriveCommand::SwitchOn;
                self.control.overruled =
                    Some(if stops_fast { Overrule::FastStop } else { Overrule::LossStop });
            }
        }
        if self.level(settings.injection) {
            if self.machine.energised() {
                self.control.overruled.get_or_insert(Overrule::Injection);
            }
            demand.halt = Some(StopType::Injection);
        }
        let freewheel = settings.freewheel_stop != Assignment::Unassigned
            && !self.level(settings.freewheel_stop);
        if (key || freewheel) && demand.command != DriveCommand::DisableVoltage {
            self.control.overruled =
                Some(if key { Overrule::StopKey } else { Overrule::Freewheel });
        }
        if key || freewheel || std::mem::take(&mut self.control.reconfigured) {
            demand.command = DriveCommand::DisableVoltage;
        }
        demand
    }

    /// Terminals and the I/O profile have only a run command, so the drive chooses the commands.
    fn run_command(&mut self, key: bool) -> DriveCommand {
        let control = &mut self.control;
        control.armed = !control.run || (control.armed && !key && !self.machine.faulted());
        let run = control.run && (control.armed || !self.settings.run_needs_edge);
        control.overruled = (control.run && !run).then_some(Overrule::NoEdge);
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
    fn step(&mut self, cx: &mut Context) -> bool {
        let now = cx.now;
        let demand = self.demand();
        self.switch_supply(cx, demand.command);
        let conditions = TransitionConditions {
            may_switch_on: self.supplied(now),
            may_enable: self.channels.maintained.is_some() || self.channels_enabled(),
            at_rest: self.motor.speed.at_rest(now),
            stop_before_disable: demand.disable != StopType::Freewheel,
            hold_quick_stop: self.settings.hold_quick_stop,
            ..TransitionConditions::default()
        };
        let moved = self.machine.run(cx, demand.command, &conditions);
        let stop = match self.machine.stopping() {
            _ if !self.machine.energised() => Some(StopType::Freewheel),
            Some(Stopping::Fault) => Some(self.trips.stop),
            Some(Stopping::QuickStop) => Some(StopType::Fast),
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
        let remote =
            self.channels.command.is_network() || self.channels.reference.channel().is_network();
        self.machine.status_bits()
            | bits_if(self.supplied(now), Statusword::VOLTAGE_ENABLED)
            | bits_if(self.machine.faulted() && !self.trips.during_quick_stop, NO_QUICK_STOP)
            | bits_if(self.loss.warns(), Statusword::WARNING)
            | bits_if(remote, Statusword::REMOTE)
            | bits_if(running && !speed.moving(now), Statusword::TARGET_REACHED)
            | bits_if(self.motor.limited, Statusword::INTERNAL_LIMIT)
            | bits_if(self.control.stopped_by_key, STOPPED_BY_KEY)
            | bits_if(speed.backwards(now), TURNS_BACKWARDS)
    }
}
