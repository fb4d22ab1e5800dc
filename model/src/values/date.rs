//! Days of the Gregorian calendar, in the years 1 to 9999.

use std::fmt::{self, Display};

use chrono::{Datelike, Months, NaiveDate};

/// The number of 9999-12-31.
pub(super) const LAST_DAY: u32 = 3_652_059;

/// Its number, which is 1 for 0001-01-01.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub(super) u32);

impl Date {
    pub fn new(year: i32, month: u32, day: u32) -> Option<Date> {
        Date::of(NaiveDate::from_ymd_opt(year, month, day)?)
    }

    fn of(date: NaiveDate) -> Option<Date> {
        Date::numbered(date.num_days_from_ce().into())
    }

    pub fn numbered(number: i64) -> Option<Date> {
        u32::try_from(number).ok().filter(|it| (1..=LAST_DAY).contains(it)).map(Date)
    }

    pub fn number(self) -> i32 {
        self.0 as i32
    }

    /// Whether it has the form `2026-07-01`, be that a day or not.
    pub fn has_iso_form(text: &str) -> bool {
        let fits =
            |(at, byte): (usize, u8)| if at == 4 || at == 7 { byte == b'-' } else { byte.is_ascii_digit() };
        text.len() == 10 && text.bytes().enumerate().all(fits)
    }

    /// Reads `2026-07-01`.
    pub fn parse(text: &str) -> Option<Date> {
        Date::has_iso_form(text).then_some(())?;
        Date::new(text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..].parse().ok()?)
    }

    fn civil(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.number()).expect("the calendar has these years")
    }

    /// The year, the month and the day.
    pub fn parts(self) -> (i32, u32, u32) {
        let civil = self.civil();
        (civil.year(), civil.month(), civil.day())
    }

    /// Monday is 1.
    pub fn weekday(self) -> u32 {
        self.civil().weekday().number_from_monday()
    }

    pub fn plus_days(self, days: i64) -> Option<Date> {
        Date::numbered(days.checked_add(self.0.into())?)
    }

    /// The same day, or the last of a shorter month.
    pub fn plus_months(self, months: i64) -> Option<Date> {
        let (civil, step) = (self.civil(), Months::new(months.unsigned_abs().try_into().ok()?));
        Date::of(if months < 0 { civil.checked_sub_months(step) } else { civil.checked_add_months(step) }?)
    }

    /// The most months that can be added without passing `other`.
    pub fn months_until(self, other: Date) -> i32 {
        let [from, to] = [self, other].map(Date::parts).map(|(year, month, _)| year * 12 + month as i32);
        to - from - i32::from(self.plus_months((to - from).into()) > Some(other))
    }
}

impl Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}
