//! Dates and times, whose attributes have the same names at both levels.

use std::fmt::{self, Display, Formatter};

use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// In the Gregorian calendar. `None` for a month that does not exist.
pub(crate) fn days_in_month(year: i64, month: i64) -> Option<i64> {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => Some(29),
        2 => Some(28),
        4 | 6 | 9 | 11 => Some(30),
        1..=12 => Some(31),
        _ => None,
    }
}

/// A day, or a time of day to the hour, the minute or the second.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    date: [i64; 3],
    /// The hour, the minute and the seconds by which its zone is ahead of UTC.
    time: Option<[i64; 3]>,
    /// The first and the last second of UTC that it may mean. A bare day may lie in any zone.
    pub earliest: i64,
    pub latest: i64,
}

impl Moment {
    pub fn has_time(&self) -> bool {
        self.time.is_some()
    }

    /// Whether it is earlier, however both are read. Two bare days are taken to be of one zone.
    pub fn is_before(&self, other: &Moment) -> bool {
        if self.has_time() || other.has_time() {
            self.latest < other.earliest
        } else {
            self.date < other.date
        }
    }
}

impl Display for Moment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.date;
        write!(f, "{year:04}-{month:02}-{day:02}")?;
        let Some([hour, minute, ahead]) = self.time else { return Ok(()) };
        let (sign, minutes) = (if ahead < 0 { '-' } else { '+' }, ahead.abs() / 60);
        write!(f, " {hour:02}:{minute:02}{sign}{:02}:{:02}", minutes / 60, minutes % 60)
    }
}

pub(crate) struct Calendar {
    /// The year, the month and the day.
    pub date: [AttributeId; 3],
    /// The date and the time.
    parts: [Option<AttributeId>; 2],
    /// The hour, the minute, the second and the zone.
    time: [Option<AttributeId>; 4],
    /// The hours, the minutes and the sense.
    zone: [Option<AttributeId>; 3],
}

impl Calendar {
    pub fn of(population: &Population<'_>) -> Option<Calendar> {
        let of = |entities: &[&'static str], name| {
            entities.iter().find_map(|entity| population.attribute(entity, name))
        };
        let date = |name| of(&["calendar_date"], name);
        Some(Calendar {
            date: [date("year_component")?, date("month_component")?, date("day_component")?],
            parts: ["date_component", "time_component"].map(|name| of(&["Date_time", "date_and_time"], name)),
            time: ["hour_component", "minute_component", "second_component", "zone"]
                .map(|name| of(&["local_time"], name)),
            zone: ["hour_offset", "minute_offset", "sense"]
                .map(|name| of(&["Time_offset", "coordinated_universal_time_offset"], name)),
        })
    }

    /// The year, the month and the day as written.
    pub fn numbers(&self, date: Instance<'_>) -> Option<[i64; 3]> {
        let [year, month, day] = self.date.map(|attribute| date.value(attribute).integer());
        Some([year?, month?, day?])
    }

    /// `None` for an event, and for a date or a time that does not exist: that has its own finding.
    pub fn moment(&self, instance: Instance<'_>) -> Option<Moment> {
        let [day, time] = self.parts.map(|attribute| instance.value(attribute));
        let date @ [year, month, day] = self.numbers(day.instance().unwrap_or(instance))?;
        if !(0..1_000_000).contains(&year) || !(1..=days_in_month(year, month)?).contains(&day) {
            return None;
        }
        let leap_days = (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
        let days =
            365 * year + leap_days + (1..month).filter_map(|it| days_in_month(year, it)).sum::<i64>() + day;
        let midnight = days * DAY;
        if time.is_unset() {
            return Some(Moment {
                date,
                time: None,
                earliest: midnight - 14 * HOUR,
                latest: midnight + DAY + 12 * HOUR - 1,
            });
        }
        let time = time.instance()?;
        let [hour, minute, second, zone] = self.time.map(|attribute| time.value(attribute));
        let zone = zone.instance()?;
        let [hours, minutes, sense] = self.zone.map(|attribute| zone.value(attribute));
        let [hour_of_day, minute_of_hour, second_of_minute, hours, minutes] =
            [(&hour, 23.), (&minute, 59.), (&second, 60.), (&hours, 23.), (&minutes, 59.)].map(
                |(value, most)| {
                    let number = if value.is_unset() { Some(0.) } else { value.number() };
                    number.filter(|number| (0.0..=most).contains(number)).map(|number| number as i64)
                },
            );
        let sign = if sense.item()?.eq_ignore_ascii_case("behind") { -1 } else { 1 };
        let ahead = sign * (hours? * HOUR + minutes? * 60);
        let earliest = midnight + hour_of_day? * HOUR + minute_of_hour? * 60 + second_of_minute? - ahead;
        let length = match (minute.is_unset(), second.is_unset()) {
            (true, _) => HOUR,
            (false, true) => 60,
            (false, false) => 1,
        };
        Some(Moment {
            date,
            time: Some([hour_of_day?, minute_of_hour?, ahead]),
            earliest,
            latest: earliest + length - 1,
        })
    }
}
