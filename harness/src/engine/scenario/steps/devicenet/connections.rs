//! `go_online`, `allocate` and `release`.

use canrig_input::yaml::{OneOrMany, Spanned};
use canrig_wire::Duration;
use canrig_wire::devicenet::{Assembly, Choice, MacId, Path, Request, attribute, class, instance};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::steps::{Optional, in_units, shorthand};
use crate::engine::scenario::values::Text;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::engine::scenario) enum Connection {
    Explicit,
    Poll,
    Strobe,
    Multicast,
    Cos,
    Cyclic,
    /// Change-of-state or cyclic data goes unacknowledged.
    NoAck,
}

/// The variants of [`Connection`] stand in the order of the bits of the allocation choice.
fn choice_of(connections: &OneOrMany<Connection>) -> Choice {
    Choice(connections.0.iter().fold(0, |bits, connection| bits | 1 << *connection as u8))
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct GoOnline {
    /// The scanner's MAC id. The default is 0.
    mac: Option<MacId>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Allocate {
    connections: OneOrMany<Connection>,
    /// The expected packet rate, which establishes the I/O connections.
    packet_rate: Option<Spanned<Duration>>,
    /// The assemblies that later steps use. The default is the node's parameter CIOA.
    assembly: Option<Assembly>,
    /// Ask as another master, with this MAC id.
    master: Option<MacId>,
    /// The request must end with one of these errors; `any` is any error, `timeout` no reply, `none` success.
    error: Option<OneOrMany<Text>>,
    timeout: Option<Duration>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Release {
    /// The default is all that the scanner has allocated.
    connections: Option<OneOrMany<Connection>>,
    /// Ask as another master, with this MAC id.
    master: Option<MacId>,
    /// The request must end with one of these errors; `any` is any error, `timeout` no reply, `none` success.
    error: Option<OneOrMany<Text>>,
    timeout: Option<Duration>,
    node: NodeName,
}

shorthand!(GoOnline { mac: Optional<MacId> });
shorthand!(Allocate { connections: OneOrMany<Connection>, packet_rate, assembly, master, error, timeout, node });
shorthand!(Release { connections: Optional<OneOrMany<Connection>>, master, error, timeout, node });

impl GoOnline {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        if let Some(member) = plan.network().members.iter().find(|member| member.mac_id().is_none())
        {
            return Err(plan.mistake(format!("`{}` does not speak DeviceNet", member.name)));
        }
        let mac = self.mac.unwrap_or_default();
        plan.act(move |run| run.master.go_online(mac));
        Ok(())
    }
}

impl Allocate {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let mut exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        exchange.options.master_mac = self.master;
        let choice = choice_of(&self.connections);
        plan.context
            .assemblies
            .extend(self.assembly.map(|assembly| (exchange.options.slave, assembly)));
        let io =
            [(instance::POLL, choice.intersects(Choice::POLL)), (instance::COS, choice.produces())];
        let mut rates = Vec::new();
        if let Some(rate) = self.packet_rate {
            let millis = in_units(rate.value, Duration::from_millis(1))
                .ok_or_else(|| plan.error(rate.span, "expected whole milliseconds, up to 65535"))?;
            for (instance, _) in io.into_iter().filter(|(_, chosen)| *chosen) {
                let path = Path::new(class::CONNECTION, instance, attribute::PACKET_RATE);
                rates.push(Request::set(path, &millis.to_le_bytes()));
            }
            let cause = "a packet rate is for `poll`, `cos` or `cyclic`, without `error`";
            plan.reject_at(rate.span, rates.is_empty() || !exchange.failures.is_empty(), cause)?;
        }
        let what = format!("the allocation of {choice}");
        plan.act_and_check(move |run| {
            exchange.judge(&what, run.master.allocate(exchange.options, choice)?)?;
            for rate in &rates {
                let answer = run.master.explicit(exchange.options, rate)?;
                exchange.judge("setting the packet rate", answer)?;
            }
            Ok(())
        });
        Ok(())
    }
}

impl Release {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let mut exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        exchange.options.master_mac = self.master;
        let choice = self.connections.as_ref().map(choice_of);
        plan.act_and_check(move |run| {
            exchange.judge("the release", run.master.release(exchange.options, choice)?).map(drop)
        });
        Ok(())
    }
}
