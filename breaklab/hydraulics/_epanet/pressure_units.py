"""Where EPANET 2.2 and 2.3 take the same file's pressures in different units."""

from breaklab.hydraulics._epanet.binding import is_epanet_22
from breaklab.hydraulics._epanet.inp_rows import Row, data_in, number_in, starts

_METRIC = ("LPS", "LPM", "MLD", "CMH", "CMD", "SI")


def pressure_notes(rows: list[Row]) -> list[str]:
    """The file does not say which version it was made for, so the user must be told."""
    options = [words for words in data_in(rows, "[OPTIONS]") if words[1:]]

    def last(keyword: str, *unless: str) -> str:
        found = [w[-1] for w in options if starts(w[0], keyword) and not starts(w[1], *unless)]
        return found[-1] if found else ""

    is_metric, unit = starts(last("UNIT"), *_METRIC), last("PRES", "EXP")
    is_dense = abs((number_in(last("SPEC")) or 1) - 1) > 0.001
    junctions = {words[0] for words in data_in(rows, "[JUNCTIONS]")}
    has_emitters = any(number_in(words[-1]) for words in data_in(rows, "[EMITTERS]"))
    has_settings = (
        any(starts(w[4], "PRV", "PSV", "PBV") for w in data_in(rows, "[VALVES]") if w[4:])
        or any(w[5] in junctions for w in data_in(rows, "[CONTROLS]") if w[7:])
        or any(starts(w[0], "DEMA") and starts(w[-1], "PDA") for w in options)
    )
    in_kpa = starts(unit, "KPA")
    differences = {
        f"2.3 takes pressure settings in {unit}, as the file says, and 2.2 in "
        f"{'metres' if is_metric else 'psi'}": has_settings
        and (starts(unit, "PSI") if is_metric else starts(unit, "KPA", "METER")),
        "2.2 takes an emitter's pressure in kPa, and 2.3 in metres": (
            has_emitters and is_metric and in_kpa
        ),
        "2.2 takes a metre of pressure as one of water, and 2.3 as one of the fluid, whose "
        "SPECIFIC GRAVITY is not 1": (
            is_metric and is_dense and not in_kpa and (has_settings or has_emitters)
        ),
    }
    said = "; ".join(difference for difference, applies in differences.items() if applies)
    version = "2.2" if is_epanet_22() else "2.3"
    return [
        f"EPANET's versions read this file differently: {said}. These results are those of "
        f"{version}. Check that this is what was meant."
    ] * bool(said)
