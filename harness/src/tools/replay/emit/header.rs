//! All of a scenario but its steps.

use std::fmt::Write;
use std::path::Path;

use crate::Error;
use crate::base::files;
use crate::engine::scenario::{Author, quoted};
use crate::tools::replay::Played;

/// Where a node's model comes from, as the user gave it.
pub(crate) struct ModelSource<'a> {
    pub(crate) model: Option<&'a str>,
    pub(crate) profile: Option<&'a str>,
    pub(crate) eds: Option<&'a str>,
}

pub(super) fn header(played: &Played, nodes: &[ModelSource], path: &Path) -> Result<String, Error> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let folder = std::fs::create_dir_all(folder).and_then(|()| folder.canonicalize());
    let folder = folder.map_err(Error::writing(path))?;
    let capture = Path::new(&played.file).file_name().unwrap_or_default().to_string_lossy();
    let name = match &played.until {
        Some(until) => format!("The way to {until} in {capture}"),
        None => format!("Replay of {capture}"),
    };
    let lines = played.frames.first().zip(played.frames.last());
    let lines = lines.map(|(first, last)| format!(", lines {} to {}", first.0.line, last.0.line));
    let source = format!("{capture}{}", lines.unwrap_or_default());
    let mut text = format!(
        "version: 2\nname: {} {}\nsource: {}\nbus: {{ bitrate: {} }}\nnodes:\n",
        quoted(&name),
        Author::Replay.mark(),
        quoted(&source),
        played.network.bitrate
    );
    for ((member, node), history) in played.network.members.iter().zip(nodes).zip(&played.histories)
    {
        let file = |key, name: Option<&str>| {
            let file = Path::new(name?);
            let builtin = files::builtin_name(file).map(|_| file.to_owned());
            let path = builtin.unwrap_or_else(|| canrig_input::relative_path(file, &folder));
            Some(format!("{key}: {}", quoted(&path.to_string_lossy())))
        };
        let mut params: Vec<&(String, String)> = Vec::new();
        for param in history.start.params.iter().chain(&member.setup.params) {
            params.retain(|earlier| !earlier.0.eq_ignore_ascii_case(&param.0));
            params.push(param);
        }
        let pair =
            |(name, value): &(String, String)| format!("{}: {}", quoted(name), quoted(value));
        let params: Vec<String> = params.into_iter().map(pair).collect();
        let keys = [
            node.model.map(|model| format!("model: {model}")),
            file("profile", node.profile),
            file("eds", node.eds),
            Some(format!("id: {}", member.setup.id)),
            member.setup.factory.then(|| "factory: true".into()),
            (!params.is_empty()).then(|| format!("params: {{ {} }}", params.join(", "))),
        ];
        let keys: Vec<String> = keys.into_iter().flatten().collect();
        _ = writeln!(text, "  {}: {{ {} }}", member.name, keys.join(", "));
    }
    Ok(text + "steps:\n")
}
