//! Attribute values on their way out of and into an object.

use std::ops::RangeInclusive;

use canrig_wire::devicenet::{Attribute, ErrorReply, Path, Status, ValueKind};

pub(super) type Reply<T> = Result<T, ErrorReply>;

pub(super) fn refuse<T>(status: Status) -> Reply<T> {
    Err(status.into())
}

fn width_at(path: Path) -> usize {
    Attribute::kind_at(path).and_then(ValueKind::width).unwrap_or(2)
}

/// A number in the width of the attribute at `path`.
pub(super) fn encoded(path: Path, number: i64) -> Vec<u8> {
    number.to_le_bytes()[..width_at(path)].to_vec()
}

/// The data of a Set.
#[derive(Clone, Copy)]
pub(super) struct SetData<'a> {
    pub(super) path: Path,
    pub(super) data: &'a [u8],
}

impl<'a> SetData<'a> {
    pub(super) fn sized(self, size: usize) -> Reply<&'a [u8]> {
        match self.data.len().cmp(&size) {
            std::cmp::Ordering::Less => refuse(Status::TOO_LITTLE_DATA),
            std::cmp::Ordering::Equal => Ok(self.data),
            std::cmp::Ordering::Greater => refuse(Status::TOO_MUCH_DATA),
        }
    }

    /// The value of a one- or two-byte attribute.
    pub(super) fn word(self) -> Reply<u16> {
        let data = self.sized(width_at(self.path))?;
        Ok(data.iter().rfold(0, |high, low| high << 8 | u16::from(*low)))
    }

    pub(super) fn within(self, range: RangeInclusive<u16>) -> Reply<u16> {
        let value = self.word()?;
        if range.contains(&value) { Ok(value) } else { refuse(Status::INVALID_VALUE) }
    }

    pub(super) fn flag(self) -> Reply<bool> {
        Ok(self.within(0..=1)? == 1)
    }
}
