"""EPANET 2.2 has no cubic metres a second, so a file in those becomes one in litres a second."""

from breaklab.hydraulics._epanet.inp_rows import Row, data_in, scaled, starts


def in_litres(rows: list[Row]) -> list[Row]:
    units = [w for w in data_in(rows, "[OPTIONS]") if starts(w[0], "UNIT") and w[1:]]
    if not (units and starts(units[-1][1], "CMS")):
        return rows
    valves = [w for w in data_in(rows, "[VALVES]") if len(w) > 5]
    metered = {w[0] for w in valves if starts(w[4], "FCV")}
    curves = {w[5] for w in valves if starts(w[4], "GPV")}
    for w in data_in(rows, "[PUMPS]", "[ENERGY]"):
        curves |= {w[i + 1] for i in range(2, len(w) - 1) if starts(w[i], "HEAD", "EFFI")}

    def place_of_flow(section: str, words: list[str]) -> int | None:
        first, second, third, fourth, *_ = *words, "", "", ""
        if section == "[RULES]":
            is_set = third in metered and starts(fourth, "SETTING")
            is_flow = starts(third if starts(second, "SYST") else fourth, "DEMA", "FLOW")
            return len(words) - 1 if is_set or is_flow else None
        place, applies = {
            "[JUNCTIONS]": (2, True),
            "[DEMANDS]": (1, True),
            "[EMITTERS]": (1, True),
            "[CURVES]": (1, first in curves),
            "[VALVES]": (5, first in metered),
            "[STATUS]": (1, first in metered),
            "[CONTROLS]": (2, second in metered),
            "[OPTIONS]": (1, starts(first, "FLOWCHANGE")),
        }.get(section, (0, False))
        return place if applies else None

    def converted(row: Row) -> Row:
        if row.is_heading or not (words := row.words):
            return row
        if row.section == "[OPTIONS]" and starts(words[0], "UNIT"):
            return row.saying([words[0], "LPS"])
        place = place_of_flow(row.section, words)
        return row if place is None else row.saying(scaled(words, place, 1000))

    return [converted(row) for row in rows]
