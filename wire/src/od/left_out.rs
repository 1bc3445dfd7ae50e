//! What a real device has, and its description does not.

use canrig_input::name_key;

use crate::node::Refusal;

/// The codes of a real device's parameters or faults that a model lacks, between spaces or commas.
/// In a code, `?` stands for any digit. They stay text, since only an error searches them.
#[derive(Debug, Clone, PartialEq, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LeftOut {
    /// Those that the vendor names.
    documented: String,
    /// Those that it probably has.
    assumed: String,
}

impl LeftOut {
    /// Says that the `kind` of thing called `typed` is left out, if it is. `key` is the part of a
    /// profile that would add it.
    pub fn refusal(&self, kind: &str, typed: &str, key: &str) -> Option<Refusal> {
        let wanted = name_key(typed);
        let fits = |code: &str| {
            let code = name_key(code);
            let same =
                |(own, typed): (u8, u8)| own == typed || own == b'?' && typed.is_ascii_digit();
            code.len() == wanted.len() && code.bytes().zip(wanted.bytes()).all(same)
        };
        let among = |codes: &str| !wanted.is_empty() && codes.split([' ', ',', '\n']).any(fits);
        let mut refusal = Refusal::new(if among(&self.documented) {
            format!("`{typed}` is a {kind} of the real device that the model leaves out")
        } else if among(&self.assumed) {
            format!("`{typed}` may be a {kind} of the real device, but the model leaves it out")
        } else {
            return None;
        });
        refusal.help = Some(format!("a profile that extends the model can add it under `{key}`"));
        Some(refusal)
    }
}
