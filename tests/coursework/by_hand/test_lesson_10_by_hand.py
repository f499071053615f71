from math import exp, radians, sqrt, tan

import pytest
from assignments import earns_full_marks, issued, r3, r4
from scipy import stats

from breaklab.buried import BuriedPipe, loads, ring
from breaklab.reliability import Problem, fosm

PRINTED = {30: 0.234, 45: 0.210, 60: 0.189, 90: 0.157, 120: 0.138}


def by_hand(bore, wall, f_c, f_t, cover, weight, friction, bed, grouted_bed, **given):
    k_mu = r3(tan(radians(45 - friction / 2)) ** 2) * r3(tan(radians(friction)))
    radius = r3(bore / 2000 + wall / 2000)

    def earth(width):
        width = min(width, given["transition"])
        return r3(r3((1 - exp(-2 * k_mu * cover / width)) / (2 * k_mu)) * weight * width * width)

    # With no thrust, a strip at f_c balances the rest at f_t, half a wall away.
    collapse = r3(r4(wall * f_c / (f_c + f_t)) * f_t * wall / 2000)
    crack = r3(f_t * wall * wall / 6000)

    def moment(width, angle):
        return r3(PRINTED[angle] * earth(width) * radius)

    def index(angle):
        factor = r4(collapse / moment(given["dug"], angle))
        variance = (factor * given["cv_wall"] / 100) ** 2 + (given["cv_load"] / 100) ** 2
        return r3((factor - 1) / r3(sqrt(variance)))

    return {
        "drawn_load": earth(given["drawn"]),
        "load": earth(given["dug"]),
        "moment": moment(given["dug"], bed),
        "crack": crack,
        "as_drawn": r3(moment(given["drawn"], 120) / crack),
        "collapse": collapse,
        "beta": index(bed),
        "grouted": index(grouted_bed),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(10, by_hand)


def laid(given, width, bed):
    return BuriedPipe(
        bore=given["bore"] / 1000,
        wall=given["wall"] / 1000,
        compressive_strength=given["f_c"] * 1e6,
        tensile_strength=given["f_t"] * 1e6,
        cover=given["cover"],
        trench_width=width,
        bedding_degrees=bed,
        backfill_weight=given["weight"] * 1000,
        friction_degrees=given["friction"],
        traffic=0,
    )


def test_the_loads_and_the_transition_width_are_the_packages():
    for given, answers in issued(10)[1]:
        drawn, built = (loads(laid(given, given[width], 120)) for width in ("drawn", "dug"))
        assert answers["drawn_load"] == pytest.approx(drawn.earth / 1000)
        assert answers["load"] == pytest.approx(built.earth / 1000, rel=0.006)
        assert given["transition"] == pytest.approx(built.transition_width, abs=0.006)


@pytest.mark.parametrize("bed", PRINTED)
def test_the_printed_coefficients_are_the_packages(bed):
    pipe = BuriedPipe(bedding_degrees=bed)
    added = ring(pipe).sections.moment - ring(pipe.but(traffic=0)).sections.moment
    c_m = added["invert"] / loads(pipe).traffic / pipe.radius
    assert PRINTED[bed] == pytest.approx(c_m, abs=0.0005)


def test_the_shortened_ring_is_close_to_the_whole_one():
    for given, answers in issued(10)[1][:20]:
        found = ring(laid(given, given["dug"], given["bed"]))
        assert answers["moment"] == pytest.approx(found.sections.moment["invert"] / 1000, rel=0.12)
        assert answers["crack"] == pytest.approx(found.cracking_moments["invert"] / 1000, rel=0.05)
        assert found.cracking_margin < 0 < found.margin


def test_the_index_is_the_packages():
    given, answers = issued(10)[1][0]
    laws = {
        name: stats.norm(answers[name], answers[name] * given[cv] / 100)
        for name, cv in (("collapse", "cv_wall"), ("moment", "cv_load"))
    }
    problem = Problem(lambda collapse, moment: collapse - moment, laws)
    assert answers["beta"] == pytest.approx(fosm(problem).beta)


def test_each_of_the_three_decisions_is_right_for_some():
    met = [sum(found[x] > g["target"] for x in ("beta", "grouted")) for g, found in issued(10)[1]]
    assert min(map(met.count, (0, 1, 2))) >= 20
