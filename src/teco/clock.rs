//! The local date and time, as `^B` and `^H` encode them.

use jiff::ZonedDateTime;
use jiff::civil::DateTime;

/// In UTC where the zone is unknown.
pub(super) fn now() -> DateTime {
    ZonedDateTime::now().datetime()
}

pub(super) fn date(at: DateTime) -> i64 {
    ((i64::from(at.year()) - 1900) * 16 + i64::from(at.month())) * 32 + i64::from(at.day())
}

pub(super) fn time(at: DateTime) -> i64 {
    ((i64::from(at.hour()) * 60 + i64::from(at.minute())) * 60 + i64::from(at.second())) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_second_of_a_leap_day() {
        let at = jiff::civil::date(2024, 2, 29).at(23, 59, 59, 0);
        assert_eq!((date(at), time(at)), (63581, 43199));
    }
}
