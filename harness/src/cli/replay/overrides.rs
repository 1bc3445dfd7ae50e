//! What the user knows of the devices that the capture does not show.

use canrig_input::{Source, yaml};
use canrig_wire::canopen::{DriveState, NmtState};
use canrig_wire::node::Stimulus;
use canrig_wire::{Duration, Instant};

use crate::Error;
use crate::observe::network::{Member, Network};
use crate::tools::replay::{ExternalAction, ExternalChange, NodeOptions};

#[derive(clap::Args)]
#[command(
    next_help_heading = "The devices (begin a value with the node id, as in 4:ACC=50, to name one)"
)]
pub(super) struct Overrides {
    /// A stored parameter, such as ACC=50 or 1017=100
    #[arg(long = "param", value_name = "NAME=VALUE")]
    params: Vec<ForNode>,
    /// Start this node from factory settings
    #[arg(long, value_name = "ID")]
    factory: Vec<u8>,
    /// The NMT state at the start: pre_operational, operational or stopped
    #[arg(long, value_name = "STATE")]
    nmt: Vec<ForNode>,
    /// The drive state at the start, such as operation_enabled
    #[arg(long, value_name = "STATE")]
    state: Vec<ForNode>,
    /// An input changes, or `power` goes off or on: LI1=on@2.5s
    #[arg(long = "set", value_name = "INPUT=VALUE[@TIME]")]
    inputs: Vec<ForNode>,
    /// The cause of a fault is present for a moment or a while: OHF@2s..5s
    #[arg(long = "trip", value_name = "CODE@TIME[..TIME]")]
    trips: Vec<ForNode>,
    /// Let this object's value differ
    #[arg(long, value_name = "OBJECT")]
    ignore: Vec<ForNode>,
}

/// A value for one node, or for all.
#[derive(Debug, Clone)]
struct ForNode {
    id: Option<u8>,
    text: String,
}

impl From<&str> for ForNode {
    /// An object's index has four digits, so `4:1017:00` and `1017:00` are told apart.
    fn from(text: &str) -> Self {
        let named = text.split_once(':').filter(|(id, _)| id.len() <= 3);
        let named = named.and_then(|(id, rest)| Some((Some(id.parse().ok()?), rest)));
        let (id, text) = named.unwrap_or((None, text));
        Self { id, text: text.to_owned() }
    }
}

impl Overrides {
    /// Sets the members up, and gives the rest for each.
    pub(super) fn apply(&self, network: &mut Network) -> Result<Vec<NodeOptions>, Error> {
        let lists = [&self.params, &self.nmt, &self.state, &self.inputs, &self.trips, &self.ignore];
        let mut named =
            lists.into_iter().flatten().filter_map(|it| it.id).chain(self.factory.iter().copied());
        if let Some(id) = named.find(|id| network.members.iter().all(|it| it.setup.id != *id)) {
            return Err(Error::Usage(format!("node {id} has no model; give one with --node")));
        }
        network.members.iter_mut().map(|member| self.of(member)).collect()
    }

    fn of(&self, member: &mut Member) -> Result<NodeOptions, Error> {
        let id = member.setup.id;
        member.setup.factory = self.factory.contains(&id);
        member.setup.params = each(&self.params, id, "--param", assignment)?;
        let mut external_actions = each(&self.inputs, id, "--set", input)?;
        external_actions.extend(each(&self.trips, id, "--trip", trip)?.into_iter().flatten());
        let resolve = |name: &str| member.model.dictionary().resolve(name).map_err(|it| it.message);
        Ok(NodeOptions {
            nmt: each(&self.nmt, id, "--nmt", word::<NmtState>)?.pop(),
            drive: each(&self.state, id, "--state", word::<DriveState>)?.pop(),
            ignored: each(&self.ignore, id, "--ignore", resolve)?,
            external_actions,
        })
    }
}

fn each<T>(
    values: &[ForNode],
    id: u8,
    flag: &str,
    read: impl Fn(&str) -> Result<T, String>,
) -> Result<Vec<T>, Error> {
    let own = values.iter().filter(|value| value.id.is_none_or(|named| named == id));
    let mistake = |text: &str, cause| Error::Usage(format!("{flag} {text}: {cause}"));
    own.map(|it| read(&it.text).map_err(|cause| mistake(&it.text, cause))).collect()
}

/// A state as a scenario spells it.
fn word<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    let read = yaml::read(&Source::new("", text));
    read.map_err(|mistake| mistake.to_string().trim_start_matches([':', '1', ' ']).to_owned())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn moment(text: &str) -> Result<Instant, String> {
    text.parse::<Duration>().map(|time| Instant::ZERO + time).map_err(|error| error.to_string())
}

fn input(text: &str) -> Result<ExternalAction, String> {
    let (change, time) = text.split_once('@').unwrap_or((text, "0s"));
    let (input, value) = assignment(change)?;
    let what = match (&*input.to_lowercase(), &*value.to_lowercase()) {
        ("power", supply @ ("on" | "off")) => ExternalChange::Power { on: supply == "on" },
        _ => ExternalChange::Stimulus(Stimulus::Set { input, value }),
    };
    Ok(ExternalAction { time: moment(time)?, what })
}

fn trip(text: &str) -> Result<[ExternalAction; 2], String> {
    let (code, span) = text.split_once('@').ok_or("write it as OHF@2s or OHF@2s..5s")?;
    let (from, to) = span.split_once("..").unwrap_or((span, span));
    let from = moment(from)?;
    let to = if to.is_empty() { Instant::NEVER } else { moment(to)? };
    if to < from {
        return Err("it ends before it begins".into());
    }
    Ok([(from, true), (to, false)]
        .map(|(time, present)| ExternalAction { time, what: ExternalChange::cause(code, present) }))
}
