from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from explorer.files.places import Invalid
from explorer.service.cron import Cron


def firings(line, start, count, zone="UTC"):
    cron, moment = Cron(line, zone), datetime.fromisoformat(start).replace(tzinfo=ZoneInfo(zone))
    return [(moment := cron.after(moment)).astimezone(ZoneInfo(zone)) for _ in range(count)]


@pytest.mark.parametrize(
    ("days", "matches"),
    [
        ("* * 0", lambda day: day.isoweekday() == 7),
        ("* * 7", lambda day: day.isoweekday() == 7),
        ("* * 1-5", lambda day: day.isoweekday() <= 5),
        ("* * 0-2", lambda day: day.isoweekday() in (7, 1, 2)),
        ("* * FRI-sun", lambda day: day.isoweekday() >= 5),
        ("* * mon-fri/2", lambda day: day.isoweekday() in (1, 3, 5)),
        ("* * */2", lambda day: day.isoweekday() in (7, 2, 4, 6)),
        ("13 * 5", lambda day: day.day == 13 or day.isoweekday() == 5),
        ("*/2 * 1", lambda day: day.day % 2 and day.isoweekday() == 1),
        ("31 * *", lambda day: day.day == 31),
        ("1,15 jan-dec/3 *", lambda day: day.day in (1, 15) and day.month in (1, 4, 7, 10)),
        ("29 2 *", lambda day: (day.month, day.day) == (2, 29)),
    ],
)
def test_days_mean_what_they_do_in_a_crontab(days, matches):
    calendar = (datetime(2027, 1, 1, 6, 30, tzinfo=UTC) + timedelta(days=i) for i in range(3000))
    expected = [day for day in calendar if matches(day)][:20]
    assert firings(f"30 6 {days}", "2027-01-01", len(expected)) == expected


@pytest.mark.parametrize(
    ("line", "start", "expected"),
    [
        ("30 2 * * *", "2027-03-27", ["27 02:30 CET", "28 03:30 CEST", "29 02:30 CEST"]),
        ("30 2 * * *", "2027-10-30", ["30 02:30 CEST", "31 02:30 CEST", "01 02:30 CET"]),
        ("@weekly", "2027-03-27", ["28 00:00 CET", "04 00:00 CEST", "11 00:00 CEST"]),
    ],
)
def test_a_time_of_day_fires_once_when_the_clocks_change(line, start, expected):
    assert [f"{one:%d %H:%M %Z}" for one in firings(line, start, 3, "Europe/Berlin")] == expected


@pytest.mark.parametrize("start", ["2027-03-28", "2027-10-31"])
def test_an_interval_stays_even_when_the_clocks_change(start):
    times = [one.timestamp() for one in firings("*/20 * * * *", start, 18, "Europe/Berlin")]
    assert times == [times[0] + 1200 * i for i in range(18)]


@pytest.mark.parametrize(
    ("line", "zone", "cause"),
    [
        ("* * * *", "UTC", "five fields"),
        ("60 * * * *", "UTC", "minute lies from 0 to 59"),
        ("*/0 * * * *", "UTC", "minute '*/0'"),
        ("0 22-2 * * *", "UTC", "runs backwards"),
        ("0 0 * * monday", "UTC", "did you mean 'mon'"),
        ("0 0 30 2 *", "UTC", "never fires"),
        ("@daily", "Europe/Berln", "did you mean 'Europe/Berlin'"),
        ("@daily", "../zoneinfo/UTC", "unknown time zone"),
    ],
)
def test_a_wrong_line_or_zone_is_explained(line, zone, cause):
    with pytest.raises(Invalid) as raised:
        Cron(line, zone).after(datetime(2027, 1, 1, tzinfo=UTC))
    assert cause in raised.value.cause
