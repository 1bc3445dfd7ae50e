//! `send`, `queue`, `cyclic`, `stop` and `wait`.

use canrig_input::{hint, same_name};
use canrig_wire::canopen::{Direction, NodeId, PdoSlot, Service};
use canrig_wire::{CanId, Duration, Frame, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use crate::Error;
use crate::engine::master::StepError;
use crate::engine::scenario::RunState;
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::OpKind;
use crate::engine::scenario::values::Text;

/// Shorter than any frame at any bit rate.
const MIN_PERIOD: Duration = Duration::from_micros(10);

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Cyclic {
    pub(super) frame: Frame,
    pub(super) every: Duration,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Stop")]
pub(in crate::engine::scenario) struct StopCyclic {
    /// `sync`, `heartbeat`, `guarding`, a PDO such as `rpdo1`, an identifier such as `77F`, or `all`.
    cyclic: Text,
    node: NodeName,
}

shorthand!(StopCyclic { cyclic: Text, node });

impl Compiler<'_> {
    pub(super) fn period(&self, every: Duration) -> Compiled<Duration> {
        self.reject_if(every < MIN_PERIOD, format_args!("a period is at least {MIN_PERIOD}"))?;
        Ok(every)
    }

    pub(super) fn start_cyclic(&mut self, frames: Vec<Frame>, every: Duration) -> Compiled {
        let every = self.period(every)?;
        self.act(move |run| {
            run.master.note_raw(&frames, true);
            Ok(frames.iter().try_for_each(|frame| run.master.start_cyclic(*frame, every))?)
        });
        Ok(())
    }
}

impl RunState<'_> {
    /// Refuses at once a wait that would run into the event limit, which can take long.
    pub(in crate::engine::scenario) fn check_event_limit(
        &self,
        duration: Duration,
    ) -> Result<(), StepError> {
        match self.master.cyclic_frames_in(duration) {
            frames if frames > self.event_limit => Err(StepError::Error(Error::Usage(format!(
                "the cyclic frames alone would be {frames}, and the limit is {}; \
                 shorten the scenario, or raise `limit`",
                self.event_limit
            )))),
            _ => Ok(()),
        }
    }
}

pub(super) fn send(plan: &mut Compiler<'_>, frames: Vec<Frame>) -> Compiled {
    plan.reject_if(frames.is_empty(), "there is no frame to send")?;
    plan.act(move |run| {
        run.master.note_raw(&frames, false);
        run.master.send(&frames)
    });
    Ok(())
}

pub(super) fn queue(plan: &mut Compiler<'_>, frames: Vec<Frame>) -> Compiled {
    plan.reject_if(frames.is_empty(), "there is no frame to queue")?;
    plan.act(move |run| {
        run.master.note_raw(&frames, false);
        Ok(frames.iter().try_for_each(|frame| run.master.queue(*frame).map(drop))?)
    });
    Ok(())
}

pub(super) fn wait(plan: &mut Compiler<'_>, duration: Duration) -> Compiled {
    plan.count_time(duration)?;
    plan.push(OpKind::Wait(duration));
    Ok(())
}

enum Cyclics {
    All,
    Heartbeat,
    Guarding(Vec<NodeId>),
    Pdo(Vec<NodeId>, PdoSlot),
    Id(CanId),
}

impl StopCyclic {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let Self { cyclic, node } = self;
        let id = format!("{}#", cyclic.value).parse().or(cyclic.parse::<Pattern>());
        let which = match (cyclic.parse::<PdoSlot>(), id.ok().and_then(|pattern| pattern.id())) {
            _ if same_name(&cyclic, "guarding") => Cyclics::Guarding(plan.canopen_ids(&node)?),
            (Ok(slot), _) if slot.direction() == Direction::Receive => {
                Cyclics::Pdo(plan.canopen_ids(&node)?, slot)
            }
            _ if node.is_some() => {
                return Err(plan.mistake("`node` goes only with `guarding` or an RPDO"));
            }
            _ if same_name(&cyclic, "all") => Cyclics::All,
            _ if same_name(&cyclic, "heartbeat") => Cyclics::Heartbeat,
            _ if same_name(&cyclic, "sync") => Cyclics::Id(Service::SYNC_ID),
            (_, Some(id)) => Cyclics::Id(id),
            _ => {
                let cause = format!("`{}` names no cyclic frame", cyclic.value);
                let known = ["sync", "heartbeat", "guarding", "rpdo1", "77F", "all"];
                return Err(plan.error(cyclic.span, cause).help(hint(&cyclic, known)));
            }
        };
        plan.act(move |RunState { master, .. }| {
            let chosen = |frame: &Frame| match (&which, Service::of(frame.id())) {
                (Cyclics::All, _) => true,
                (Cyclics::Heartbeat, Some(Service::ErrorControl(_))) => !frame.is_remote(),
                (Cyclics::Guarding(nodes), Some(Service::ErrorControl(node))) => {
                    frame.is_remote() && nodes.contains(&node)
                }
                (Cyclics::Pdo(nodes, slot), _) => nodes.iter().any(|node| {
                    let cob_id = master.decoder.pdo(*node, *slot).and_then(|setup| setup.cob_id);
                    cob_id.is_some_and(|cob_id| cob_id.can_id() == frame.id())
                }),
                (Cyclics::Id(id), _) => *id == frame.id(),
                _ => false,
            };
            let ids: Vec<CanId> =
                master.cyclic_frames().filter(chosen).map(|frame| frame.id()).collect();
            if ids.is_empty() && !matches!(which, Cyclics::All) {
                return Err(Error::Usage(format!("`{}` is not being sent", cyclic.value)).into());
            }
            ids.into_iter().for_each(|id| master.stop_cyclic(id));
            Ok(())
        });
        Ok(())
    }
}
