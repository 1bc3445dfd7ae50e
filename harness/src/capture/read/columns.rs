//! The header row of a table, and the cells of any row.

use crate::capture::calendar::SECOND;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    Id,
    Extended,
    Remote,
    Error,
    Fd,
    /// Words such as `Std`, `Ext` and `Rtr`.
    Flags,
    Direction,
    Channel,
    Length,
    Data,
    /// One byte of the data.
    Byte,
}

/// Names in lower case, without a unit, spaces or punctuation.
const NAMES: [(Role, &str); 11] = [
    (Role::Time, "time timestamp timestampepoch timeoffset abstime datetime t ts seconds"),
    (Role::Id, "id canid identifier arbitrationid arbid cobid frameid messageid msgid"),
    (Role::Extended, "extended ext ide isextended isextendedid"),
    (Role::Remote, "remote rtr isremote isremoteframe"),
    (Role::Error, "error err iserror iserrorframe"),
    (Role::Fd, "fd isfd edl fdf"),
    (Role::Flags, "flags format type frametype"),
    (Role::Direction, "dir direction rxtx txrx"),
    (Role::Channel, "channel bus buschannel interface chn ch"),
    (Role::Length, "dlc len length datalength"),
    (Role::Data, "data databytes payload bytes"),
];

const UNITS: [(&str, u64); 8] = [
    ("hex", 16),
    ("dec", 10),
    ("ns", 1),
    ("us", 1000),
    ("µs", 1000),
    ("ms", 1_000_000),
    ("sec", SECOND),
    ("s", SECOND),
];

#[derive(Debug, Clone)]
pub(super) struct Column {
    pub(super) role: Option<Role>,
    /// What the name says of the values: nanoseconds for a time, else the radix.
    pub(super) unit: Option<u64>,
    /// Counted from 0.
    pub(super) place: usize,
    /// In lower case, without spaces or punctuation.
    pub(super) name: String,
}

impl Column {
    fn named((place, cell): (usize, &[u8])) -> Self {
        let name: String = canrig_input::text::decode(cell).to_lowercase().replace('μ', "µ");
        let name: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
        let with_unit = UNITS.iter().find_map(|(suffix, unit)| {
            let role = role_of(name.strip_suffix(suffix)?)?;
            ((role == Role::Time) != matches!(unit, 10 | 16)).then_some((Some(role), Some(*unit)))
        });
        let (role, unit) =
            role_of(&name).map(|role| (Some(role), None)).or(with_unit).unwrap_or_default();
        Self { role, unit, place, name }
    }

    /// The 3 of `D3`.
    fn byte_number(&self) -> Option<u32> {
        let digits = self.name.trim_matches(|c: char| !c.is_ascii_digit());
        if self.role == Some(Role::Byte) { digits.parse().ok() } else { None }
    }
}

fn role_of(name: &str) -> Option<Role> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if stem != name {
        return ["d", "b", "db", "data", "byte", "databyte"].contains(&stem).then_some(Role::Byte);
    }
    NAMES.iter().find(|(_, names)| names.split(' ').any(|known| known == name)).map(|found| found.0)
}

/// A header row with an identifier and data.
#[derive(Debug, Clone)]
pub(super) struct Header {
    pub(super) separator: u8,
    /// Those of single bytes come last, in the order of their numbers.
    pub(super) columns: Vec<Column>,
}

impl Header {
    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        b",;\t|".iter().find_map(|separator| {
            let mut columns: Vec<_> =
                cells(line, *separator).enumerate().map(Column::named).collect();
            columns.sort_by_key(Column::byte_number);
            let header = Self { separator: *separator, columns };
            let data = header.count(Role::Data) + header.count(Role::Byte);
            (header.count(Role::Id) > 0 && data > 0).then_some(header)
        })
    }

    pub(super) fn count(&self, role: Role) -> usize {
        self.columns.iter().filter(|column| column.role == Some(role)).count()
    }

    pub(super) fn has_all(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.columns.iter().any(|column| column.name == *name))
    }

    /// Gives the columns of this role a unit, unless they state one.
    pub(super) fn assume(&mut self, role: Role, unit: u64) {
        for column in self.columns.iter_mut().filter(|column| column.role == Some(role)) {
            column.unit.get_or_insert(unit);
        }
    }
}

/// The cells of a row, without their quotes and padding.
pub(super) fn cells(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let ends_cell = move |byte: &u8| {
        quoted ^= *byte == b'"';
        *byte == separator && !quoted
    };
    line.split(ends_cell).map(|cell| match cell.trim_ascii() {
        // `="0100"` is how a spreadsheet is kept from making a number of it.
        [b'"', inner @ .., b'"'] | [b'=', b'"', inner @ .., b'"'] => inner.trim_ascii(),
        plain => plain,
    })
}
