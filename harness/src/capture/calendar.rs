//! Dates of the Gregorian calendar. Loggers give no time zone, so all count as UTC.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};

pub(crate) const SECOND: u64 = 1_000_000_000;
pub(crate) const DAY: u64 = 86_400 * SECOND;

/// Nanoseconds from 1970 to the start of a day, if there is such a day before the year 2500.
pub(crate) fn midnight(year: u64, month: u64, day: u64) -> Option<u64> {
    if !(1970..2500).contains(&year) {
        return None;
    }
    let date = NaiveDate::from_ymd_opt(year as i32, month.try_into().ok()?, day.try_into().ok()?)?;
    Some(date.and_time(NaiveTime::MIN).and_utc().timestamp() as u64 * SECOND)
}

/// The date and the whole second in which a time since 1970 lies.
pub(crate) fn date_time(nanos: u64) -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::seconds((nanos / SECOND) as i64)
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
            let date = date_time(seconds * SECOND + DAY - 1).format("%F").to_string();
            assert_eq!(date, format!("{}-{:02}-{:02}", day.0, day.1, day.2));
        }
        assert_eq!(midnight(2100, 2, 29), None);
    }
}
