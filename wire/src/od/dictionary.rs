//! All of a device's objects.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use canrig_input::{as_meant, name_key, same_name};

use super::{Address, Entry, LeftOut};
use crate::canopen::objects;
use crate::node::Refusal;

/// How an object's entries relate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum ObjectKind {
    /// One value, at sub-index 0.
    Variable,
    /// Values of one type.
    Array,
    /// Values of any types.
    Record,
}

/// One index of the dictionary.
#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    /// Its name in words.
    pub name: String,
    /// How its entries relate.
    pub kind: ObjectKind,
    /// Its entries by sub-index.
    pub entries: BTreeMap<u8, Entry>,
}

/// A device's objects, in order of index.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Dictionary {
    /// The objects by index. Their names and codes must not change after a `resolve`.
    pub objects: BTreeMap<u16, Object>,
    /// The real device's parameters that are not among them.
    pub left_out: LeftOut,
    /// The codes of the settings that a model has, but not on the bus.
    pub settings: Vec<String>,
    index: LazyIndex,
}

/// The entries by the keys of their codes and names, in order of address.
#[derive(Debug, Default)]
struct Index {
    codes: BTreeMap<String, Address>,
    names: BTreeMap<String, Vec<Address>>,
}

/// It follows from the objects, so a copy makes its own and a comparison ignores it.
#[derive(Debug, Default)]
struct LazyIndex(OnceLock<Index>);

impl Clone for LazyIndex {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for LazyIndex {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Dictionary {
    /// Adds or replaces an entry. A new object takes the entry's name, and becomes a record once it
    /// has a sub-index above 0.
    pub fn insert(&mut self, entry: Entry) {
        self.index.0.take();
        let object = self.objects.entry(entry.address.index).or_insert_with(|| Object {
            name: entry.name.clone(),
            kind: ObjectKind::Variable,
            entries: BTreeMap::new(),
        });
        if entry.address.sub > 0 && object.kind == ObjectKind::Variable {
            object.kind = ObjectKind::Record;
        }
        object.entries.insert(entry.address.sub, entry);
    }

    /// The entry at `address`.
    pub fn get(&self, address: Address) -> Option<&Entry> {
        self.objects.get(&address.index)?.entries.get(&address.sub)
    }

    /// Every entry, in order of address.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.objects.values().flat_map(|object| object.entries.values())
    }

    fn index(&self) -> &Index {
        self.index.0.get_or_init(|| {
            let mut index = Index::default();
            for entry in self.entries() {
                index.names.entry(name_key(&entry.name)).or_default().push(entry.address);
                if let Some(code) = &entry.code {
                    index.codes.entry(name_key(code)).or_insert(entry.address);
                }
            }
            index
        })
    }

    /// The address that a user means by a manual's code, an address, a standard name such as
    /// `statusword`, or an entry's name, tried in that order. An address need not exist.
    pub fn resolve(&self, text: &str) -> Result<Address, Refusal> {
        let text = &*as_meant(text);
        let key = name_key(text);
        if let Some(address) = self.index().codes.get(&key) {
            return Ok(*address);
        }
        let not_an_address = match text.parse() {
            Ok(address) => return Ok(address),
            Err(error) => error,
        };
        if let Some(standard) = objects::by_name(text) {
            return Ok(standard.address);
        }
        match self.index().names.get(&key).map_or(&[][..], Vec::as_slice) {
            [address] => Ok(*address),
            [first, second, ..] => Err(Refusal::new(format!(
                "`{text}` names several objects, such as {first} and {second}: give the address"
            ))),
            [] => Err(self.absent(text).unwrap_or_else(|| {
                if text.starts_with(|c: char| c.is_ascii_digit()) {
                    return Refusal::new(not_an_address.to_string());
                }
                let standard = objects::NAMED.iter().map(|standard| standard.name);
                let own = self.entries().flat_map(|entry| [entry.label(), &entry.name]);
                let settings = self.settings.iter().map(String::as_str);
                Refusal::unknown("object", text, standard.chain(own).chain(settings))
            })),
        }
    }

    /// Why a parameter that the real device has is not here, if `code` is one.
    pub fn absent(&self, code: &str) -> Option<Refusal> {
        let Some(setting) = self.settings.iter().find(|it| same_name(it, code)) else {
            return self.left_out.refusal("parameter", code, "objects");
        };
        let mut refusal = Refusal::new(format!("the model has `{setting}`, but not on the bus"));
        refusal.help = Some("`params` sets it, and `expect_probe` reads it".to_owned());
        Some(refusal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::od::{Access, DataType};

    fn dictionary() -> Dictionary {
        let mut dictionary = Dictionary::default();
        for (sub, name, code) in
            [(2, "Ramp time", "ACC"), (3, "Ramp time", "dEC"), (4, "Rounding", "ADC0")]
        {
            let address = Address::new(0x203C, sub);
            let mut entry = Entry::new(address, name, DataType::Unsigned(2), Access::ReadWrite);
            entry.code = Some(code.to_owned());
            dictionary.insert(entry);
        }
        dictionary
    }

    #[test]
    fn objects_are_found_by_code_address_or_name() {
        let found = ["dec", "ADC0", "rounding", "5FFF", "Status word"]
            .map(|text| dictionary().resolve(text).unwrap().to_string());
        assert_eq!(found, ["203C:03", "203C:04", "203C:04", "5FFF:00", "6041:00"]);
    }

    #[test]
    fn an_ambiguous_or_misspelt_name_is_refused() {
        assert!(dictionary().resolve("ramp time").unwrap_err().message.contains("several"));
        assert_eq!(dictionary().resolve("ACX").unwrap_err().help.unwrap(), "did you mean `ACC`?");
    }
}
