//! One parameter: where its value lives, and which values it takes.

use canrig_input::parse_integer;
use canrig_wire::canopen::AbortCode;
use canrig_wire::node::Refusal;
use canrig_wire::od::{DataType, Entry, Preset, Value};

/// Where a value lives in a [`Store`](super::Store). Two addresses of one value share a slot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Slot(pub(super) u32);

impl Slot {
    /// Stands for an object that the device lacks: it reads 0, and writes to it are lost.
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn exists(self) -> bool {
        self != Self::NONE
    }

    /// A number below [`Layout::slots`](super::Layout::slots), for tables by slot.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A dictionary entry, or a setting that is not on the bus.
#[derive(Debug, Clone)]
pub(crate) struct Param {
    pub(crate) entry: Entry,
    pub(crate) slot: Slot,
    pub(crate) on_bus: bool,
    /// Process data, which a store command does not keep.
    pub(crate) volatile: bool,
    /// May only change while the power stage is off. The application enforces it.
    pub(crate) config: bool,
    /// The bits that a write may change, if not all.
    pub(crate) writable_bits: Option<u32>,
    /// The most bytes that a string or a domain holds.
    pub(crate) capacity: usize,
    pub(crate) assumed: Option<String>,
    /// The value that the standard gives an entry whose data sheet has no default. It stays out of
    /// the dictionary, so that no real device is held to it.
    pub(crate) implied: Option<Preset>,
}

impl Param {
    pub(crate) const MAX_CAPACITY: usize = 1 << 20;

    pub(crate) fn new(entry: Entry) -> Self {
        Self {
            entry,
            slot: Slot::NONE,
            on_bus: true,
            volatile: false,
            config: false,
            writable_bits: None,
            capacity: Self::MAX_CAPACITY,
            assumed: None,
            implied: None,
        }
    }

    pub(super) fn factory_value(&self) -> Option<&Preset> {
        self.entry.default.as_ref().or(self.implied.as_ref())
    }

    /// The size in bytes of a value that is held as a number; `None` for strings and domains.
    #[inline]
    pub(crate) fn size(&self) -> Option<usize> {
        self.entry.data_type.size()
    }

    /// The value in the low `bits` of `raw`. Reals are held as their bits.
    #[inline]
    pub(crate) fn widen(&self, raw: u64, bits: u32) -> i64 {
        let spare = 64 - bits.clamp(1, 64);
        match self.entry.data_type {
            DataType::Signed(_) => (raw << spare) as i64 >> spare,
            _ => (raw << spare >> spare) as i64,
        }
    }

    /// The value in up to eight little-endian bytes.
    pub(crate) fn number_in(&self, bytes: &[u8]) -> i64 {
        let raw = bytes.iter().rev().fold(0, |raw, byte| raw << 8 | u64::from(*byte));
        self.widen(raw, 8 * bytes.len().min(8) as u32)
    }

    /// How a default is held. One that is too wide for the type keeps its low bytes.
    pub(super) fn held(&self, preset: &Preset, id: u8) -> i64 {
        let bits = 8 * self.size().unwrap_or(8) as u32;
        let value = resolve(preset, id);
        match (self.entry.data_type.encode(&value), value) {
            (Some(bytes), _) => self.number_in(&bytes),
            (None, Value::Integer(number)) => self.widen(number as u64, bits),
            (None, _) => 0,
        }
    }

    /// Whether node `id` takes `value`: any of the choices, and anything within the limits.
    #[inline]
    pub(crate) fn admits(&self, value: i64, id: u8) -> Result<(), AbortCode> {
        let Entry { low, high, choices, data_type, .. } = &self.entry;
        let unlimited = low.is_none() && high.is_none();
        if unlimited && choices.is_empty() && *data_type != DataType::Boolean {
            return Ok(());
        }
        if choices.iter().any(|(_, choice)| *choice == i128::from(value)) {
            return Ok(());
        }
        if (unlimited && !choices.is_empty()) || (*data_type == DataType::Boolean && value > 1) {
            return Err(AbortCode::INVALID_VALUE);
        }
        let typed = |held: i64| data_type.decode(held.to_le_bytes().get(..self.size()?)?);
        let limit = |preset: &Preset| match data_type {
            DataType::Real32 | DataType::Real64 => typed(self.held(preset, id)),
            _ => Some(resolve(preset, id)),
        };
        let value = typed(value);
        if high.as_ref().is_some_and(|high| value > limit(high)) {
            Err(AbortCode::TOO_HIGH)
        } else if low.as_ref().is_some_and(|low| value < limit(low)) {
            Err(AbortCode::TOO_LOW)
        } else {
            Ok(())
        }
    }

    /// The number that a user means by a choice's name or by digits, if node `id` takes it.
    pub(crate) fn parse(&self, text: &str, id: u8) -> Result<i64, Refusal> {
        let entry = &self.entry;
        let value = written_value(entry, text)?;
        let held = entry.data_type.encode(&value).map(|bytes| self.number_in(&bytes));
        held.filter(|held| self.admits(*held, id).is_ok()).ok_or_else(|| {
            let mut refusal = Refusal::new(format!("{} cannot be `{text}`", entry.label()));
            refusal.help = self.allowed(text, id);
            refusal
        })
    }

    fn allowed(&self, typed: &str, id: u8) -> Option<String> {
        let Entry { low, high, choices, data_type, unit, .. } = &self.entry;
        if !choices.is_empty() && low.is_none() && high.is_none() {
            return canrig_input::hint(typed, choices.iter().map(|(name, _)| name.as_str()));
        }
        let (least, most) = data_type.range()?.into_inner();
        let limit = |preset: &Option<Preset>, otherwise| {
            preset.as_ref().map_or(Value::Integer(otherwise), |preset| resolve(preset, id))
        };
        let unit = unit.as_ref().map(|unit| format!(", in units of {unit}")).unwrap_or_default();
        Some(format!("it takes {} to {}{unit}", limit(low, least), limit(high, most)))
    }
}

fn resolve(preset: &Preset, id: u8) -> Value {
    match preset {
        Preset::Fixed(value) => value.clone(),
        Preset::PlusNodeId(base) => Value::Integer(base.saturating_add(id.into())),
    }
}

/// What `text` means as a value of `entry`, whatever its limits.
pub(crate) fn written_value(entry: &Entry, text: &str) -> Result<Value, Refusal> {
    let value = match entry.data_type {
        DataType::Real32 | DataType::Real64 => {
            text.trim().replace(',', ".").parse().ok().map(Value::Real)
        }
        kind if kind.size().is_none() => Some(Value::Bytes(text.as_bytes().to_vec())),
        _ => entry.choice(text).or_else(|| parse_integer(text)).map(Value::Integer),
    };
    value.ok_or_else(|| {
        let label = entry.label();
        if !entry.choices.is_empty() {
            let choices = entry.choices.iter().map(|(name, _)| name.as_str());
            return Refusal::unknown(&format!("{label} value"), text, choices);
        }
        let mut refusal = Refusal::new(format!("{label} takes a whole number, not `{text}`"));
        refusal.help = entry.unit.as_ref().map(|unit| format!("it counts in units of {unit}"));
        refusal
    })
}
