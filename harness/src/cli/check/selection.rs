//! Choosing cases by id, group or basis.

use canrig_input::hint;

use crate::Error;
use crate::tools::check::{Case, cases};

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct Selection {
    /// Run only these: an id, a pattern with *, a group such as sdo, or cia301, cia402 or practice
    #[arg(long = "case", value_name = "CASES", value_delimiter = ',')]
    wanted: Vec<String>,
    /// Leave these out, written as for --case
    #[arg(long = "exclude", value_name = "CASES", value_delimiter = ',')]
    excluded: Vec<String>,
}

impl Selection {
    /// A name that fits no case is refused, so that a slip cannot pass for a clean run.
    pub(super) fn cases(&self) -> Result<Vec<&'static Case>, Error> {
        for name in self.wanted.iter().chain(&self.excluded) {
            if !cases::all().any(|case| fits(name, case)) {
                let known = cases::all().flat_map(|case| [case.group(), case.id, case.basis.tag()]);
                let help = hint(name, known).unwrap_or("`canrig check --list` shows them".into());
                return Err(Error::Usage(format!("no case fits `{name}`; {help}")));
            }
        }
        let among = |names: &[String], case| names.iter().any(|name| fits(name, case));
        let chosen: Vec<_> = cases::all()
            .filter(|case| self.wanted.is_empty() || among(&self.wanted, case))
            .filter(|case| !among(&self.excluded, case))
            .collect();
        if chosen.is_empty() {
            return Err(Error::Usage("--exclude leaves no case to run".into()));
        }
        Ok(chosen)
    }
}

fn fits(name: &str, case: &Case) -> bool {
    let name = name.trim().to_ascii_lowercase();
    name == case.group() || name == case.basis.tag() || glob(&name, case.id)
}

fn glob(pattern: &str, text: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    let Some(inner) = inner else { return false };
    middle.split('*').try_fold(inner, |text, part| Some(text.split_once(part)?.1)).is_some()
}
