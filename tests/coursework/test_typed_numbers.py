"""Numbers as people type them."""

import random

import pytest

from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._typed_numbers import readings

READ = {
    "": {
        3.5: "3.5|3,5| +3.5 |β = 3.5|β≈3,5|≈ 3.5|~3.5|about 3.5|7/2|３．５|3.5."
        "|\u200e3.5|3.5 breaks",
        2e-4: "2e-4|2E-04|2×10^-4|2x10-4|2 x 10^(-4)|2*10**-4|2·10⁻⁴|2,0e−4|0.02 %|.0002|0.000 2"
        "|1/5000|1 in 5,000|Pf = Φ(-3.54) = 2e-4|0.02 per cent",
        1e-4: "10^-4|10⁻⁴|1x10^-4",
        -0.5: "-0.5|−0,5|– 0.5|-.5|-1/2",
        1234.5: "1,234.5|1.234,5|1 234,5|1\u202f234.5|1'234.5|1.2345e3|1.2345×10³|1.2345k",
        1234567: "1,234,567|1.234.567|1 234 567|12,34,567",
        0.125: "0,125",
    },
    "m³/s": {
        0.025: "0.025 m3/s|0.025m^3/s|0,025 m³ s⁻¹|25 L/s|25 l/s|25 lps|90 m3/h|2.5e-2 m3/sec"
    },
    "L/s": {25: "25L/s|25 litres per second|0.025 m³/s|1500 L/min"},
    "m²": {2: "2 m2|2m^2|2 m²|20000 cm2"},
    "mm": {2.5: "2.5 mm|2.5MM|0.0025 m|0.25 cm", 2500: "2.5 m", 25.4: "1 in"},
    "kPa": {250: "250 kpa|0.25 MPa|2.5 bar|250 kN/m2|0.25 N/mm²"},
    "years": {45: "45 yr|45 yrs|45 y|45 ans|45 years old|540 months"},
    "per year": {0.2: "0.2/yr|0.2 per year|0.2 yr^-1|0.2 a⁻¹|0.2 breaks/year|20 % per year"},
    "breaks per km per year": {0.2: "0.2 breaks|0.2 /km/yr|20 per 100 km per year|20/100 km/yr"},
    "%": {35: "35|35%|35 percent"},
    "dollars": {
        1200000: "$1,200,000|1 200 000 $|$1.2M|1.2 million|1200k|$1200k|k$ 1200|USD 1200000|1.2 M$"
        "|$1.2 million dollars|US$1200000",
        -500: "-$500|$-500",
    },
    "dollars per m³": {3: "$3/m3|$3|0.003 $/L"},
    "kN·m/m": {3: "3 kNm/m|3000 N.m/m|3 kNm"},
    "points": {3: "3 pts"},
    "million dollars": {1.2: "1.2|1.2 million|1200 k$|$1.2M"},
}
UNREAD = (
    "3 4|3-4|3 to 4|3 or 4|3, 4|3;4|3 ± 1|3+1|2x3|<3|>= 3|!=3|1.2.3|1,2,3|12 34|--3|1/0|1/2/3"
    "|nan|inf|a = 3, b = 4"
    "|1e999|1e|e3|2^3|3²|1½|1 1/2|three|?|=SUM(A1)|3 m|3 xy|2x104|3 (4)|3!|not 3|3 10|3 3/100"
)


@pytest.mark.parametrize("unit", READ)
def test_each_way_of_writing_a_number(unit):
    for number, ways in READ[unit].items():
        for text in ways.split("|"):
            assert readings(text, unit)[:1] == [pytest.approx(number, rel=1e-9)], text


def test_what_is_not_one_number_is_not_read():
    assert [text for text in UNREAD.split("|") if readings(text, "")] == []
    for text in ("2.5 kPa", "2.5 m/s", "2.5 furlongs", "2.5 %", "2 m 50", "1" * 101):
        assert readings(text, "m") == [], text


def test_a_separator_that_could_be_either_gives_both():
    assert readings("1,234", "m") == [1234, 1.234]
    assert readings("1.234", "m") == readings("1.234e0", "dollars") == [1.234]
    assert readings("1.234", "dollars") == [1.234, 1234]
    assert readings("$1.234k", "dollars") == [1234]


def test_whatever_python_prints_is_read_and_no_text_raises():
    rng = random.Random(0)
    for _ in range(2000):
        number = rng.uniform(-1, 1) * 10 ** rng.randint(-12, 12)
        text = format(number, rng.choice(["", ".3e", ",.2f", ".6g"]))
        assert readings(text, "m")[0] == float(text.replace(",", ""))
        noise = "".join(rng.choices("0011.,e^x×-/ %$mk()=²⁻٣'", k=rng.randint(1, 9)))
        assert all(abs(each) < float("inf") for each in readings(noise, rng.choice(list(READ))))


def test_every_unit_in_the_course_can_be_typed_after_its_number():
    for unit in {part.unit for lesson in lessons() for part in for_lesson(lesson).parts.values()}:
        for typed in (unit, unit.upper(), unit.replace("²", "2").replace("³", "^3")):
            assert readings(f"2.5 {typed}", unit) == readings(f"2,5{typed}", unit) == [2.5], typed
