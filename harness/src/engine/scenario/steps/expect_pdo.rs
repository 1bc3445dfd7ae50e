//! `expect_pdo`.

use canrig_input::yaml::Spanned;
use canrig_wire::canopen::{Direction, PdoSlot, Service};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};
use schemars::JsonSchema;
use serde::Deserialize;

use super::pdo::{Pdo, PdoSelector};
use super::sampling::FOR_STANDS_ALONE;
use super::window::describe;
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, Master, StepError};
use crate::engine::scenario::RunState;
use crate::engine::scenario::checks::{CriteriaByName, all_of, awaited_drive};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::{Role, every_identifier};
use crate::engine::value_check::Check;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectPdo {
    /// Objects, each with its value or with `value`, `mask`, `min` and `max`.
    values: CriteriaByName,
    /// The default is any enabled TPDO that carries all the objects.
    pdo: Option<Spanned<PdoSlot>>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// Every such PDO until this long after the mark must be so, and they must keep coming.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
}

/// The TPDOs that carry some objects at present.
pub(super) struct Carriers {
    selector: PdoSelector,
    pdos: Vec<Pdo>,
}

impl Carriers {
    pub(super) fn new(
        master: &Master<'_>,
        selector: PdoSelector,
        objects: &[Address],
    ) -> Option<Self> {
        let pdos = selector.find(master, objects);
        (!pdos.is_empty()).then_some(Self { selector, pdos })
    }

    pub(super) fn carry(&self, heard: &BusFrame) -> bool {
        heard.source != Port::MASTER && self.pdos.iter().any(|(id, ..)| *id == heard.frame.id())
    }

    pub(super) fn value(
        &self,
        heard: &BusFrame,
        address: Address,
    ) -> Option<canrig_wire::od::Value> {
        let (_, slot, setup) = self.pdos.iter().find(|(id, ..)| *id == heard.frame.id())?;
        let mut signals = setup.signals(self.selector.node, *slot, heard.frame);
        signals.find(|it| it.address == address).map(|it| it.value())
    }

    fn hold(&self, heard: &BusFrame, checks: &[Check]) -> bool {
        let holds =
            |it: &Check| self.value(heard, it.address()).is_some_and(|value| it.holds(&value));
        checks.iter().all(holds)
    }

    pub(super) fn silence(&self, master: &mut Master<'_>) -> Silence {
        let mut silence =
            Silence { since: master.mark(), syncs: 0, longest: None, most_syncs: None };
        for (.., setup) in &self.pdos {
            let timer = Duration::from_millis(setup.event_timer.unwrap_or(0).into());
            let inhibit = Duration::from_micros(100) * setup.inhibit_time.unwrap_or(0).into();
            match setup.transmission {
                Some(every @ 1..=240) => {
                    let most = 2 * u32::from(every) + 1;
                    silence.most_syncs = Some(silence.most_syncs.map_or(most, |it| it.min(most)));
                }
                Some(254..) if timer > Duration::ZERO => {
                    let longest = timer.max(inhibit) * 5 / 2 + master.bus().tolerance();
                    silence.longest = Some(silence.longest.map_or(longest, |it| it.min(longest)));
                }
                _ => {}
            }
        }
        silence
    }
}

/// The time since a PDO last came. One that has a period may be missed once, and not twice in a row.
pub(super) struct Silence {
    pub(super) since: Instant,
    syncs: u32,
    pub(super) longest: Option<Duration>,
    most_syncs: Option<u32>,
}

impl Silence {
    pub(super) fn is_periodic(&self) -> bool {
        self.longest.is_some() || self.most_syncs.is_some()
    }

    pub(super) fn is_too_long(&self, now: Instant) -> bool {
        self.longest.is_some_and(|longest| now - self.since > longest)
            || self.most_syncs.is_some_and(|most| self.syncs >= most)
    }

    pub(super) fn note(&mut self, heard: &BusFrame, is_pdo: bool) {
        if is_pdo {
            self.since = heard.time;
            self.syncs = 0;
        }
        self.syncs += u32::from(heard.frame.id() == Service::SYNC_ID);
    }
}

/// What was found instead of PDOs that all meet the checks. Silence proves nothing, so it fails.
fn watch(
    run: &mut RunState<'_>,
    pdos: &Carriers,
    checks: &[Check],
    lasting: Duration,
) -> Result<Option<String>, StepError> {
    let until = run.watch_until(lasting)?;
    let master = &mut run.master;
    let mark = master.mark();
    let mut silence = pdos.silence(master);
    let mut seen = false;
    let stop = master.scan(until, |heard| {
        let is_pdo = pdos.carry(heard);
        if silence.is_too_long(heard.time) || is_pdo && !pdos.hold(heard, checks) {
            return true;
        }
        seen |= is_pdo;
        silence.note(heard, is_pdo);
        false
    })?;
    Ok(match stop {
        Some(heard) if !silence.is_too_long(heard.time) => Some(describe(master, &heard)),
        None if !seen && !silence.is_too_long(until) => Some(format!(
            "no such PDO in {lasting}; one that is sent only on a change needs an event timer, or use `expect_value`"
        )),
        None if !silence.is_too_long(until) => None,
        _ => Some(format!("the PDO was missing twice in a row after {}", silence.since - mark)),
    })
}

impl ExpectPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = match self.lasting {
            None => plan.window(self.after, self.within)?,
            Some(lasting) => {
                plan.reject_if(self.after.or(self.within).is_some(), FOR_STANDS_ALONE)?;
                plan.watch_time(lasting).map(|_| Default::default())?
            }
        };
        let (node, member) = plan.canopen_node(&self.node)?;
        let selector = PdoSelector::new(plan, node, Direction::Transmit, self.pdo)?;
        plan.reject_if(self.values.0.is_empty(), "there are no values to expect")?;
        let checks = plan.checks(member, None, &self.values)?;
        let addresses: Vec<Address> = checks.iter().map(Check::address).collect();
        let conditions = format!("from {} in which {}", member.name, all_of(&checks));
        let wanted = match self.lasting {
            None => format!("a PDO {conditions}"),
            Some(lasting) => format!("PDOs {conditions}, for {lasting}"),
        };
        let drive = awaited_drive(plan.node(&self.node)?.0, checks.iter());
        plan.expect(&every_identifier(), move |run| {
            run.master.suspect(drive);
            let pdos = Carriers::new(&run.master, selector, &addresses)
                .ok_or_else(|| selector.missing(checks.iter().map(|check| &check.object)))?;
            let Some(lasting) = self.lasting else {
                let fits = |heard: &BusFrame| pdos.hold(heard, &checks);
                return window.take(run, &wanted, |heard| pdos.carry(heard), fits).map(drop);
            };
            let found = watch(run, &pdos, &checks, lasting)?;
            found.map_or(Ok(()), |found| Err(StepError::failed(&wanted, found)))
        });
        if self.lasting.is_some() {
            plan.set_role(Role::Passive);
        }
        Ok(())
    }
}
