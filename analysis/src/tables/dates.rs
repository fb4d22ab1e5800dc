//! The usual spellings of a date, as the integer YYYYMMDD.

use chrono::{Month, NaiveDate, Weekday};

use super::sheet::Readings;

const NO_DATE: &str = "is no date; write dates as 2024-03-01";

/// A time of day, and its zone, are dropped: the date is the one that is written.
fn without_time(cell: &str) -> &str {
    cell.split_once(':').map_or(cell, |(before, _)| {
        before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['T', ' ', ','])
    })
}

fn date(year: &str, month: u32, day: &str) -> Result<i64, &'static str> {
    if year.len() == 2 {
        return Err("does not tell its century; write the year with four digits");
    }
    let (year, day) = year.parse().ok().filter(|_| year.len() == 4).zip(day.parse().ok()).ok_or(NO_DATE)?;
    NaiveDate::from_ymd_opt(year, month, day).ok_or("is no day of the calendar")?;
    Ok(i64::from(year) * 10_000 + i64::from(month * 100 + day))
}

/// With the day before the month, and with the month first.
pub(super) fn read(cell: &str) -> Readings {
    let (mut numbers, mut count, mut named) = ([""; 3], 0, None);
    for word in without_time(cell)
        .split(|c: char| !c.is_alphanumeric() || "年月日".contains(c))
        .filter(|it| !it.is_empty())
    {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|it| word.strip_suffix(it)).unwrap_or(word);
        if count < 3 && !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()) {
            numbers[count] = digits;
            count += 1;
        } else if let Ok(month) =
            (if word.eq_ignore_ascii_case("sept") { "sep" } else { word }).parse::<Month>()
            && named.is_none()
        {
            named = Some(month.number_from_month());
        } else if word != "of" && word.parse::<Weekday>().is_err() {
            return [Err(NO_DATE); 2];
        }
    }
    let numbered = |year, month: &str, day| date(year, month.parse().unwrap_or(0), day);
    match (named, &numbers[..count]) {
        (Some(month), &[year, day]) if year.len() == 4 => [date(year, month, day); 2],
        (Some(month), &[day, year]) => [date(year, month, day); 2],
        (None, &[all]) if all.len() == 8 => [numbered(&all[..4], &all[4..6], &all[6..]); 2],
        (None, &[year, month, day]) if year.len() == 4 => [numbered(year, month, day); 2],
        (None, &[first, second, year]) => [numbered(year, second, first), numbered(year, first, second)],
        _ => [Err(NO_DATE); 2],
    }
}
