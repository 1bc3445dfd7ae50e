//! The servo as a device's application: objects in, state machine and motion, objects out.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, Controlword, DriveCommand, NmtCommand, Statusword};
use canrig_wire::node::{Milestone, Reading, Refusal};

use super::alarms::AlarmLog;
use super::controller::{Controller, Power};
use super::inputs::INPUTS;
use super::options::{Alarm, ServoOptions};
use super::readings::PROBES;
use super::settings::Setting;
use super::slots::{Role, Slots};
use super::stops::StopOptions;
use crate::application::{
    Application, CommError, Context, NetworkEvent, StartCause, find_input, parse_level,
};
use crate::cia402::{StateMachine, bits_if, state_name};
use crate::faults::Faults;
use crate::store::{Layout, Param, SdoResult, Slot, Store};

#[derive(Clone)]
pub(crate) struct Servo {
    slots: Arc<Slots>,
    controller: Controller,
    pub(super) machine: StateMachine,
    pub(super) alarms: AlarmLog,
    pub(super) mains: bool,
    /// The communication errors that prevent a fault reset while they last.
    pub(super) comm_errors: Vec<CommError>,
    /// The command that 6007 has put in place of the control word, until the next one is written.
    pub(super) overriding: Option<DriveCommand>,
    /// Whether a following error is what holds the drive in Fault.
    tripped_by_following_error: bool,
    sync_due: bool,
    deadline: Instant,
}

impl Servo {
    pub(crate) fn new(
        options: ServoOptions,
        layout: &Layout,
        faults: &Faults,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            slots: Arc::new(Slots::find(layout, &options)?),
            alarms: AlarmLog::new(faults, &options)?,
            controller: Controller::new(options),
            machine: StateMachine::default(),
            mains: true,
            comm_errors: Vec::new(),
            overriding: None,
            tripped_by_following_error: false,
            sync_due: false,
            deadline: Instant::NEVER,
        })
    }

    fn options(&self) -> &ServoOptions {
        &self.controller.settings.options
    }

    /// Whether the drive has a fault for `alarm`.
    fn raise(&mut self, cx: &mut Context, alarm: Alarm) -> bool {
        let code = self.controller.settings.options.alarms.get(&alarm);
        code.inspect(|code| self.alarms.raise(cx, &self.slots, code)).is_some()
    }

    /// A drive with no fault of its own for a lost connection does what 6007 says.
    fn lose_connection(&mut self, cx: &mut Context, alarm: Alarm) {
        if self.raise(cx, alarm) || !self.machine.energised() {
            return;
        }
        let reaction = match cx.store.get_or(self.slots.abort_connection_option, 1) {
            0 => return,
            2 => DriveCommand::DisableVoltage,
            3 => DriveCommand::QuickStop,
            _ => return self.alarms.report(cx, &self.slots, &alarm.connection_fault()),
        };
        cx.reached(Milestone::Reaction(reaction.to_string()));
        self.overriding = Some(reaction);
    }

    fn set_mode(&mut self, cx: &mut Context, mode: i8) {
        if self.controller.settings.get(Setting::Mode) != mode.into() {
            self.clear_targets(cx);
        }
        cx.store.set(self.slots.mode_display, mode.into());
        self.controller.set(cx.now, Setting::Mode, mode.into());
    }

    fn clear_targets(&mut self, cx: &mut Context) {
        if !self.options().clears_targets {
            return;
        }
        for &(setting, slot) in &self.slots.settings {
            if matches!(setting, Setting::TargetVelocity | Setting::TargetTorque) {
                cx.store.set(slot, 0);
                self.controller.set(cx.now, setting, 0);
            }
        }
    }

    /// Runs the state machine and the motion until they agree.
    fn run_until_stable(&mut self, cx: &mut Context, controlword: u16) {
        let given = self.overriding.unwrap_or(Controlword(controlword).command());
        let command = if self.mains { given } else { DriveCommand::DisableVoltage };
        let stops = StopOptions::read(cx.store, &self.slots, self.options());
        let mut conditions = stops.conditions();
        loop {
            if let Some(alarm) = self.controller.alarm.take() {
                self.tripped_by_following_error |=
                    self.raise(cx, alarm) && alarm == Alarm::FollowingError;
            }
            if self.alarms.fault().is_some() {
                self.machine.trip(cx);
            }
            conditions.at_rest = self.controller.axis.at_rest(cx.now);
            self.machine.run(cx, command, &conditions);
            let power = if self.mains { stops.power(&self.machine) } else { Power::Off };
            if self.controller.power == Power::Run && power != Power::Run {
                self.clear_targets(cx);
            }
            self.controller.command(cx.now, power, controlword);
            let stopped = !conditions.at_rest && self.controller.axis.at_rest(cx.now);
            if !stopped && self.controller.alarm.is_none() {
                return;
            }
        }
    }
}

impl Application for Servo {
    fn start(&mut self, cx: &mut Context, _why: StartCause) {
        self.controller.reset(cx.now);
        self.alarms.clear(cx, &self.slots);
        self.comm_errors.clear();
        self.machine = StateMachine::default();
        self.overriding = None;
        cx.store.set(self.slots.controlword, 0);
        self.slots.declare_modes(cx.store);
        for &(setting, slot) in &self.slots.settings {
            self.controller.set(cx.now, setting, cx.store.get(slot));
        }
        self.set_mode(cx, self.slots.first_mode(cx.store));
    }

    fn power_off(&mut self, cx: &mut Context) {
        self.controller.command(cx.now, Power::Off, 0);
        self.machine = StateMachine::default();
    }

    fn read(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
        match self.slots.role(slot) {
            Role::Shows(quantity) => self.controller.read(now, quantity),
            _ => store.get(slot),
        }
    }

    fn varies(&self, now: Instant, slot: Slot) -> bool {
        matches!(self.slots.role(slot), Role::Shows(shown) if self.controller.varies(now, shown))
    }

    fn check(&self, store: &Store, param: &Param, value: i64) -> SdoResult {
        if param.config && self.machine.energised() {
            return Err(AbortCode::DEVICE_STATE);
        }
        let unsupported = param.slot == self.slots.mode && !self.slots.supports(store, value as i8);
        if unsupported { Err(AbortCode::INVALID_VALUE) } else { Ok(()) }
    }

    fn written(&mut self, cx: &mut Context, param: &Param, _previous: i64) {
        if self.slots.persistent.contains(&param.slot) {
            cx.store.save_slot(param.slot);
        }
        let value = cx.store.get(param.slot);
        match self.slots.role(param.slot) {
            Role::Setting(Setting::Mode) => self.set_mode(cx, value as i8),
            Role::Setting(setting) => self.controller.set(cx.now, setting, value),
            _ if param.slot == self.slots.controlword => self.overriding = None,
            _ => {}
        }
    }

    fn sync(&mut self, cx: &mut Context) {
        // A reset of the communication reloads 1006 and does not tell the application.
        self.controller.set(cx.now, Setting::CyclePeriod, cx.store.get(self.slots.cycle_period));
        self.sync_due = true;
    }

    fn network_event(&mut self, cx: &mut Context, event: NetworkEvent) {
        match event {
            NetworkEvent::Began(error) => match Alarm::for_comm_error(error) {
                Some((alarm, true)) => {
                    self.comm_errors.retain(|known| *known != error);
                    self.comm_errors.push(error);
                    self.lose_connection(cx, alarm);
                }
                Some((alarm, false)) => drop(self.raise(cx, alarm)),
                None => {}
            },
            NetworkEvent::Ended(error) => self.comm_errors.retain(|known| *known != error),
            NetworkEvent::Nmt { command, .. } => {
                let cuts = matches!(command, NmtCommand::Stop | NmtCommand::ResetCommunication);
                if cuts && self.machine.energised() {
                    self.lose_connection(cx, Alarm::NetworkStopped);
                }
            }
        }
    }

    fn update(&mut self, cx: &mut Context) {
        self.controller.advance(cx.now);
        let controlword = cx.store.get(self.slots.controlword) as u16;
        if self.machine.reset_edge(Controlword(controlword).has(Controlword::FAULT_RESET)) {
            let resettable = self.comm_errors.is_empty() && self.alarms.can_reset();
            if resettable && self.machine.reset_fault(cx) {
                self.alarms.clear(cx, &self.slots);
            }
            self.alarms.acknowledge_warnings();
        }
        self.alarms.follow_causes(cx, &self.slots);
        if !self.mains && self.machine.energised() {
            self.raise(cx, Alarm::Undervoltage);
        }
        self.run_until_stable(cx, controlword);
        if std::mem::take(&mut self.sync_due) && self.controller.sync(cx.now) {
            self.run_until_stable(cx, controlword);
        }
        self.tripped_by_following_error &= self.machine.faulted();
        let status = self.machine.status_bits()
            | bits_if(self.tripped_by_following_error, Statusword::FOLLOWING_ERROR)
            | self.controller.status
            | bits_if(self.mains, Statusword::VOLTAGE_ENABLED)
            | bits_if(self.alarms.warns(cx.now), Statusword::WARNING)
            | Statusword::REMOTE;
        cx.store.set(self.slots.statusword, status.into());
        self.deadline = self.controller.next_step.min(self.alarms.deadline(cx.now));
    }

    fn deadline(&self) -> Instant {
        self.deadline
    }

    fn set_input(&mut self, cx: &mut Context, input: &str, value: &str) -> Result<(), Refusal> {
        match find_input(&INPUTS, input)? {
            "mains" => self.mains = parse_level("mains", value)?,
            input => {
                let mut mechanics = self.controller.axis.mechanics.clone();
                mechanics.set(input, value)?;
                self.controller.set_mechanics(cx.now, mechanics);
            }
        }
        Ok(())
    }

    fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        self.alarms.set_cause(code, present)
    }

    fn probe(&self, now: Instant, _store: &Store, name: &str) -> Option<Reading> {
        Some(Reading::Word(match (name, self.alarms.fault()) {
            ("state", _) => state_name(self.machine.state()),
            ("fault", Some(fault)) => fault.code.clone(),
            ("fault", None) => "none".to_owned(),
            _ => return self.controller.probe(now, name),
        }))
    }

    fn holds(&self, _now: Instant, _store: &Store) -> Vec<String> {
        self.all_holds()
    }

    fn reactions(&self) -> &'static [&'static str] {
        let by_option = self.slots.abort_connection_option.exists()
            && !self.options().alarms.contains_key(&Alarm::MasterLost);
        if by_option { &["Disable voltage", "Quick stop"] } else { &[] }
    }

    fn abort_codes(&self, layout: &Layout) -> Vec<AbortCode> {
        let locked = layout.params.iter().any(|param| param.config && param.on_bus);
        locked.then_some(AbortCode::DEVICE_STATE).into_iter().collect()
    }

    fn probes(&self) -> &'static [&'static str] {
        &PROBES
    }

    fn inputs(&self) -> &'static [&'static str] {
        &INPUTS
    }
}
