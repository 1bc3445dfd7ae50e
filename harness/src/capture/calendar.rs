//! Dates of the Gregorian calendar. Loggers give no time zone, so all count as UTC.

pub(crate) const SECOND: u64 = 1_000_000_000;
pub(crate) const DAY: u64 = 86_400 * SECOND;

fn month_lengths(year: u64) -> [u64; 12] {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    [31, 28 + u64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// Nanoseconds from 1970 to the start of a day, if there is such a day before the year 2500.
pub(crate) fn midnight(year: u64, month: u64, day: u64) -> Option<u64> {
    let lengths = month_lengths(year);
    let month = month.checked_sub(1)? as usize;
    if !(1970..2500).contains(&year) || !(1..=*lengths.get(month)?).contains(&day) {
        return None;
    }
    let leap_days = |year: u64| year / 4 - year / 100 + year / 400;
    let years = 365 * (year - 1970) + leap_days(year - 1) - leap_days(1969);
    Some((years + lengths[..month].iter().sum::<u64>() + day - 1) * DAY)
}

/// The year, month and day in which a time since 1970 lies.
pub(crate) fn date(nanos: u64) -> (u64, u64, u64) {
    let (mut year, mut month, mut days) = (1970, 0, nanos / DAY);
    while days >= month_lengths(year)[month] {
        days -= month_lengths(year)[month];
        (year, month) = if month == 11 { (year + 1, 0) } else { (year, month + 1) };
    }
    (year, month as u64 + 1, days + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_agree_with_unix_time() {
        for (day, seconds) in
            [((1970, 1, 1), 0), ((2000, 2, 29), 951_782_400), ((2024, 12, 31), 1_735_603_200)]
        {
            assert_eq!(midnight(day.0, day.1, day.2), Some(seconds * SECOND));
            assert_eq!(date(seconds * SECOND + DAY - 1), day);
        }
        assert_eq!(midnight(2100, 2, 29), None);
    }
}
