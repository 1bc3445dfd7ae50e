//! `--node ID=MODEL`, which several commands take.

use std::path::Path;
use std::str::FromStr;

use canrig_drive_model::{LoadError, Model, Network as Protocol, Setup};
use canrig_input::parse_integer;
use canrig_wire::Bitrate;
use canrig_wire::node::Refusal;

use crate::Error;
use crate::observe::network::{Member, Network, read_description};

/// `4=atv32`, `4=device.eds`, `4=my.profile.yaml` or `4=atv71+device.eds`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NodeArg {
    pub(crate) id: u8,
    pub(crate) model: Option<String>,
    pub(crate) profile: Option<String>,
    pub(crate) eds: Option<String>,
}

impl FromStr for NodeArg {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (id, what) = text.split_once('=').ok_or("write it as 4=atv32 or 4=device.eds")?;
        let id = parse_integer(id).and_then(|id| u8::try_from(id).ok()).filter(|id| *id < 128);
        let mut node =
            Self { id: id.ok_or("the id is 127 at most")?, model: None, profile: None, eds: None };
        let is_model =
            |name: &str| Model::names().any(|known| canrig_input::same_name(known, name));
        let mut file = what;
        if let Some((model, eds)) = what.split_once('+').filter(|(model, _)| is_model(model)) {
            node.model = Some(model.to_owned());
            file = eds;
        }
        let extension = Path::new(file).extension().map(|it| it.to_ascii_lowercase());
        *match extension.as_ref().and_then(|extension| extension.to_str()) {
            Some("yaml" | "yml") => &mut node.profile,
            None if node.model.is_none() && (is_model(file) || !Path::new(file).is_file()) => {
                &mut node.model
            }
            _ => &mut node.eds,
        } = Some(file.to_owned());
        Ok(node)
    }
}

impl NodeArg {
    /// The files that describe the node.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.profile.iter().chain(&self.eds).map(Path::new)
    }

    pub(crate) fn load(&self) -> Result<Model, Error> {
        let read = |path: &Option<String>| {
            path.as_ref().map(|it| read_description(it.as_ref())).transpose()
        };
        let profile = read(&self.profile)?;
        let model = Model::load(self.model.as_deref(), profile.as_ref(), read(&self.eds)?.as_ref());
        let model = model.map_err(|error| match error {
            LoadError::File(diagnostic) => Error::Input(diagnostic),
            LoadError::Refused(Refusal { message, help, .. }) => {
                Error::Usage(help.into_iter().fold(message, |text, help| format!("{text}; {help}")))
            }
        })?;
        match (model.network(), self.id) {
            (Protocol::Canopen, 0) => Err(Error::Usage("a CANopen node id is 1 to 127".into())),
            (Protocol::DeviceNet, 64..) => Err(Error::Usage("a MAC id is 0 to 63".into())),
            _ => Ok(model),
        }
    }

    /// The nodes, each named after its id as in `node4`.
    pub(crate) fn network(nodes: &[Self], bitrate: Bitrate) -> Result<Network, Error> {
        let mut members = Vec::new();
        for (place, node) in nodes.iter().enumerate() {
            if nodes[..place].iter().any(|earlier| earlier.id == node.id) {
                return Err(Error::Usage(format!("node {} is given twice", node.id)));
            }
            let name = format!("node{}", node.id);
            members.push(Member { name, model: node.load()?, setup: Setup::new(node.id, bitrate) });
        }
        Ok(Network { bitrate, members })
    }
}
