//! The steps of the DeviceNet scanner, and what they share: a slave, and the reply that is wanted.

mod attributes;
mod connections;
mod io;

pub(in crate::engine::scenario) use attributes::{
    ExpectAttribute, GetAttribute, RequestService, SetAttribute,
};
use canrig_input::same_name;
use canrig_input::yaml::OneOrMany;
use canrig_wire::Duration;
use canrig_wire::devicenet::{Assembly, MacId, Status};
pub(in crate::engine::scenario) use connections::{Allocate, GoOnline, Release};
pub(in crate::engine::scenario) use io::{ExpectInputs, Poll, StopPolling, set_outputs};

use crate::engine::master::{Reply, RequestOptions, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;
use crate::observe::network::Member;

const REPLY_TIMEOUT: Duration = Duration::from_secs(1);

/// One way in which a step wants its request to fail.
#[derive(Clone, Copy, PartialEq)]
enum Failure {
    Status(Status),
    AnyStatus,
    Timeout,
}

/// A step's requests, and how they must end.
#[derive(Clone)]
struct Exchange {
    options: RequestOptions,
    may_succeed: bool,
    failures: Vec<Failure>,
    wording: String,
}

impl Compiler<'_> {
    fn slave(&self, name: &NodeName) -> Compiled<(MacId, &Member)> {
        let (_, member) = self.node(name)?;
        let refused = || self.mistake(format!("`{}` does not speak DeviceNet", member.name));
        Ok((member.mac_id().ok_or_else(refused)?, member))
    }

    /// The slave with the assemblies that an `allocate` named last, or else those it starts with.
    fn slave_io(&self, name: &NodeName) -> Compiled<(MacId, Assembly)> {
        let (mac, member) = self.slave(name)?;
        let assembly = self.context.assemblies.get(&mac).copied().or_else(|| member.assembly());
        let unknown =
            || self.mistake("the node has no assemblies; name them with `assembly` in `allocate`");
        Ok((mac, assembly.ok_or_else(unknown)?))
    }

    fn exchange(
        &mut self,
        node: &NodeName,
        error: Option<OneOrMany<Text>>,
        timeout: Option<Duration>,
    ) -> Compiled<Exchange> {
        self.reject_if(error.as_ref().is_some_and(|it| it.0.is_empty()), "`error` lists nothing")?;
        let mut failures = Vec::new();
        let mut words = Vec::new();
        let mut may_succeed = error.is_none();
        for text in error.unwrap_or_default().0 {
            if same_name(&text, "none") {
                may_succeed = true;
                words.push("success".to_owned());
                continue;
            }
            let (failure, word) = if same_name(&text, "any") {
                (Failure::AnyStatus, "an error reply".to_owned())
            } else if same_name(&text, "timeout") {
                (Failure::Timeout, "no reply".to_owned())
            } else {
                let status = self.code(&text)?.map_or_else(|| text.parse(), |it| Ok(Status(it)));
                let status = status.map_err(|error| self.error(text.span, error.to_string()))?;
                (Failure::Status(status), format!("error {status}"))
            };
            failures.push(failure);
            words.push(word);
        }
        let options = RequestOptions {
            slave: self.slave(node)?.0,
            timeout: self.count_time(timeout.unwrap_or(REPLY_TIMEOUT))?,
            master_mac: None,
            expects_silence: failures.contains(&Failure::Timeout),
        };
        Ok(Exchange { options, may_succeed, failures, wording: words.join(" or ") })
    }
}

impl Exchange {
    /// The data of a reply that was to succeed; `None` after a failure that was wanted.
    fn judge(&self, what: &str, answer: Reply) -> Result<Option<Vec<u8>>, StepError> {
        let wanted = |failure: &Failure| match (failure, &answer) {
            (Failure::Status(status), Reply::Refused(error)) => error.status == *status,
            (Failure::Status(status), Reply::TooLong) => *status == Status::TOO_MUCH_DATA,
            (Failure::AnyStatus, Reply::Refused(_) | Reply::TooLong) => true,
            (Failure::Timeout, Reply::Silent(_)) => true,
            _ => false,
        };
        let expected = match answer {
            _ if self.failures.iter().any(wanted) => return Ok(None),
            Reply::Done(data) if self.may_succeed => return Ok(Some(data)),
            _ if self.failures.is_empty() => format!("{what} to succeed"),
            _ => format!("{what} to end in {}", self.wording),
        };
        Err(StepError::failed(expected, answer.to_string()))
    }
}
