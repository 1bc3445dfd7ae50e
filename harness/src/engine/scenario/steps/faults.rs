//! `inject` and `clear`.

use canrig_input::text::printable;
use canrig_wire::node::Stimulus;
use canrig_wire::{Bitrate, CanId, Duration, Frame, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use crate::base::bus::{Fault, FaultKind, Injection, Need, Port};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;

const MAX_DRIFT_PPM: u32 = 500_000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Inject {
    fault: FaultKind,
    /// A declared node, or `master`.
    node: NodeName,
    /// The fault ends after this time.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
    /// The fault ends after it has struck this many frames.
    count: Option<u32>,
    /// The frames that it strikes; for `babble`, the frame that is sent.
    frame: Option<Pattern>,
    /// For `delay`.
    by: Option<Duration>,
    /// For `alter`: what the frame becomes. `?` and `*` keep what it had.
    to: Option<Pattern>,
    /// For `babble`. The default is back to back.
    every: Option<Duration>,
    /// For `wrong_bitrate`.
    bitrate: Option<Bitrate>,
    /// For `clock_drift`: parts per million by which the clock runs fast.
    ppm: Option<i32>,
    /// For `trip`: the fault's code in the manual.
    code: Option<Text>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Clear {
    fault: FaultKind,
    /// The default is wherever it is.
    node: NodeName,
}

shorthand!(Inject {
    fault: FaultKind,
    node,
    lasting,
    count,
    frame,
    by,
    to,
    every,
    bitrate,
    ppm,
    code
});
shorthand!(Clear { fault: FaultKind, node });

impl Inject {
    pub(super) fn compile(mut self, plan: &mut Compiler<'_>) -> Compiled {
        use FaultKind::*;
        let kind = self.fault;
        let hits_frames = matches!(kind, Drop | Delay | Duplicate | Alter | Babble);
        let port = match &self.node {
            Some(name) => Some(plan.port(name)?),
            None if hits_frames || kind == Corrupt && self.frame.is_some() => None,
            None if kind == HeartbeatLoss => {
                let cause = "say whose heartbeat is lost: `node: master`, or a declared node";
                return Err(plan.mistake(cause));
            }
            None => Some(plan.node(&None)?.0),
        };
        let needs_node = matches!(kind, Overrun | Stall | PowerCycle | Trip | NetworkPower);
        let of_master = port == Some(Port::MASTER);
        plan.reject_if(needs_node && of_master, format!("`{kind}` is not for the master"))?;
        let fault = self.take_fault(plan, port.unwrap_or(Port::MASTER))?;
        let counts = hits_frames || matches!(kind, HeartbeatLoss | Overrun | Corrupt);
        let left_over = [
            ("frame", self.frame.is_some()),
            ("by", self.by.is_some()),
            ("to", self.to.is_some()),
            ("every", self.every.is_some()),
            ("bitrate", self.bitrate.is_some()),
            ("ppm", self.ppm.is_some()),
            ("code", self.code.is_some()),
            ("count", self.count.is_some() && !counts),
        ];
        if let Some((key, _)) = left_over.iter().find(|(_, given)| *given) {
            return Err(plan.mistake(format!("`{key}` does not go with `{kind}`")));
        }
        let is_void = self.count == Some(0) || self.lasting == Some(Duration::ZERO) && !needs_node;
        plan.reject_if(is_void, "this fault would end before it strikes")?;
        let injection = Injection { fault, port, duration: self.lasting, count: self.count };
        plan.needs.push(Need::Inject(injection.clone()));
        plan.act(move |run| Ok(run.master.inject(&injection)?));
        Ok(())
    }

    /// Takes the keys that the fault uses, so that any others are left over.
    fn take_fault(&mut self, plan: &mut Compiler<'_>, port: Port) -> Compiled<Fault> {
        let kind = self.fault;
        let missing = |key: &str| plan.mistake(format!("`{kind}` needs `{key}`"));
        let mut pattern = || self.frame.take().ok_or_else(|| missing("frame"));
        Ok(match kind {
            FaultKind::BusOff => Fault::BusOff,
            FaultKind::HeartbeatLoss => Fault::HeartbeatLoss { polls: plan.network().polls(port) },
            FaultKind::Overrun => Fault::Overrun,
            FaultKind::Stall => Fault::Stall,
            FaultKind::Corrupt => Fault::Corrupt(pattern().ok()),
            FaultKind::Drop => Fault::Drop(pattern()?),
            FaultKind::Duplicate => Fault::Duplicate(pattern()?),
            FaultKind::Delay => {
                Fault::Delay(pattern()?, self.by.take().ok_or_else(|| missing("by"))?)
            }
            FaultKind::Alter => {
                Fault::Alter { from: pattern()?, to: self.to.take().ok_or_else(|| missing("to"))? }
            }
            FaultKind::Babble => {
                // The identifier of the highest priority that is no NMT command.
                let default = Frame::with(CanId::standard(1), [0; 8]);
                let frame = pattern().map_or(Some(default), |it| it.as_frame());
                let frame =
                    frame.ok_or_else(|| plan.mistake("a babbled frame has no `?` or `*`"))?;
                let every = self.every.take().map(|it| plan.period(it)).transpose()?;
                Fault::Babble { frame, every }
            }
            FaultKind::Disconnect => Fault::Disconnect,
            FaultKind::PowerCycle => Fault::PowerCycle,
            FaultKind::WrongBitrate => {
                let rate = self.bitrate.take().ok_or_else(|| missing("bitrate"))?;
                plan.reject_if(rate == plan.network().bitrate, "that is the rate of the bus")?;
                Fault::WrongBitrate(rate)
            }
            FaultKind::ClockDrift => {
                let ppm = self.ppm.take().ok_or_else(|| missing("ppm"))?;
                let cause = format!("`ppm` is {MAX_DRIFT_PPM} at most, either way");
                plan.reject_if(ppm.unsigned_abs() > MAX_DRIFT_PPM, cause)?;
                Fault::ClockDrift(ppm)
            }
            FaultKind::Trip => {
                let code = self.code.take().ok_or_else(|| missing("code"))?;
                let stimulus = Stimulus::Cause { code: code.value.clone(), present: true };
                plan.try_stimulus(port, &stimulus, code.span)?;
                Fault::Trip(printable(&code).into_owned())
            }
            FaultKind::NetworkPower => {
                let stimulus = Stimulus::Set { input: "network_power".into(), value: "off".into() };
                plan.try_stimulus(port, &stimulus, plan.span)?;
                Fault::NetworkPower
            }
        })
    }
}

impl Clear {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let kind = self.fault;
        let port = self.node.map(|name| plan.port(&name)).transpose()?;
        let injected = |need: &Need| {
            let Need::Inject(it) = need else { return false };
            it.fault.kind() == kind && port.zip(it.port).is_none_or(|(a, b)| a == b)
        };
        let was_injected = plan.needs.iter().rev().any(injected);
        plan.reject_if(
            !was_injected && !plan.is_playing,
            format!("no earlier step injects `{kind}` there"),
        )?;
        plan.act(move |run| Ok(run.master.clear(kind, port)?));
        Ok(())
    }
}
