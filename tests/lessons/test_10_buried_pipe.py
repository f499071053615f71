"""What lesson 10 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, says

from breaklab import InputError
from breaklab.buried import beam, beta_map, loads, pipe_problem, ring
from breaklab.reliability import form, fosm


def test_loads_and_ring():
    lesson = load("10-buried-pipe")
    pipe = lesson["D800"]
    narrow, wide = (loads(pipe.but(cover=4, trench_width=b)).earth / 1000 for b in (1.2, 2))
    good, poor = (ring(pipe.but(bedding_degrees=a)).sections.moment / 1000 for a in (120, 30))
    says(
        lesson,
        f"from {narrow:.0f} to {wide:.0f} kN/m",
        f"from {good['invert']:.1f} to {poor['invert']:.1f} kN·m/m",
    )
    assert wide * 1000 > pipe.backfill_weight * 4 * pipe.outer_diameter
    says(lesson, f"1 - r^2 = {1 - lesson['r'] ** 2:.2f}")
    assert 1.1 < poor["crown"] / good["crown"] < 1.2
    for width in (1.2, 2, 3):
        found = [loads(pipe.but(cover=h, trench_width=width)) for h in lesson["COVERS"]]
        least = lesson["COVERS"][np.argmin([w.earth + w.traffic for w in found])]
        assert 1 <= least <= 2

    def coefficient(bedding):
        bedded = pipe.but(bedding_degrees=bedding)
        trucks = (ring(bedded).sections - ring(bedded.but(traffic=0)).sections).moment["invert"]
        return f"{trucks / (loads(pipe).traffic * pipe.radius):.3f}"

    says(lesson, f"{coefficient(30)} for a bed of 30°, {coefficient(120)} for 120° and")
    says(lesson, f"{coefficient(180)} for 180°")
    assert lesson["G1"] == pytest.approx(lesson["invert"].margin, abs=1e-4)
    for bedding, width, verdict in ((30, 1.8, "holds"), (120, 2.4, "holds"), (30, 2.4, "cracks")):
        assert verdict in lesson.caption("draw_squashing", cover=5, bedding=bedding, width=width)
    assert "does not fit" in lesson.caption("draw_loads", width=0.9)


def test_the_run():
    lesson = load("10-buried-pipe")
    pipe = lesson["D300"]
    even, void, boulder = (
        beam(pipe.but(**fault)) for fault in ({}, {"void": (15.5, 17.5)}, {"hard_point": 16.5})
    )
    says(
        lesson,
        f"Its $M_p$ is {even.plastic_moment / 1000:.0f} kN·m",
        f"$M_p$ is {even.plastic_moment / 1000:.1f} kN·m",
        f"void gives {void.max_moment / 1000:.0f} kN·m",
        f"largest moment, {even.max_moment / 1000:.0f} kN·m",
        f"and {boulder.max_moment / 1000:.0f} kN·m snaps",
        f"about {even.plastic_moment / beam(pipe, as_published=True).plastic_moment:.2f} of",
    )
    assert min(even.max_at, 30 - even.max_at) < 2
    assert boulder.margin < 0 < void.margin
    assert beam(pipe.but(hard_point=15)).max_moment < 1.3 * even.max_moment
    stepped = beam(pipe.but(step_ratio=0.01, step_position=16.5))
    assert stepped.margin < 0
    assert stepped.max_at == pytest.approx(16.5, abs=1)
    assert "mechanism" in lesson.caption("draw_snapping", unit=1, void=4)
    with pytest.raises(InputError, match="mechanism"):
        beam(pipe.but(unit_length=1, void=(14.5, 18.5)))


def test_the_indices():
    lesson = load("10-buried-pipe")
    leaders = []
    for case in lesson["CASES"].values():
        cornell, first, sampled = lesson["three_ways"](*case)
        assert first.beta == pytest.approx(form(pipe_problem(*case), checks=150).beta, abs=0.001)
        assert first.beta == pytest.approx(sampled.beta, abs=0.15)
        gap = first.beta - cornell.beta
        assert abs(gap) < 0.25 if first.beta < 3 else gap > 0.9
        assert first.importance["tensile_strength"] > 0.25
        leaders += [cornell.importance.idxmax(), first.importance.idxmax()]
    assert leaders.count("tensile_strength") >= len(leaders) - 1
    cornell, first, _ = lesson["three_ways"](lesson["D800"], "ring")
    assert cornell.importance["compressive_strength"] == pytest.approx(0.25, abs=0.02)
    assert first.importance["compressive_strength"] < 0.005
    assert first.importance[["traffic", "bedding_degrees"]].min() > 0.25
    cured = fosm(pipe_problem(lesson["D800"], cv={"tensile_strength": 0.075}))
    assert lesson["after"] == pytest.approx(cured.beta, abs=0.03)  # exercise 4

    moments, ratio, margin = lesson["by_soil"](3.0)
    says(lesson, f"from {ratio[-1]:.2f} to {ratio[0]:.2f}")
    assert 1.8 < moments[0] / moments[-1] < 2
    assert (np.diff(margin) > 0).all()
    stiff, soft = (
        form(pipe_problem(lesson["D300"].but(soil_modulus=soil), "beam"), starts=2, checks=50).beta
        for soil in (100e6, 5e6)
    )
    says(lesson, f"{stiff:.1f} in the stiff soil and {soft:.1f} in the soft")
    moments, ratio, margin = lesson["by_soil"](5.0)
    assert ratio[0] < ratio[-1]
    assert margin[0] < margin[-1]
    assert moments.max() < 25  # the top of the picture


def test_the_design():
    lesson = load("10-buried-pipe")

    def verdict(**settings):
        return lesson.caption("draw_design", **settings).split()[2]

    assert [verdict(bedding=angle) for angle in (60, 80, 90)] == ["misses", "misses", "meets"]
    assert [verdict(wall=wall) for wall in (220, 230)] == ["misses", "meets"]
    assert "This site needs" in lesson.caption("draw_design", cover=2)[1]
    assert "This site needs" not in lesson.caption("draw_design")
    moves = beta_map(
        lesson["D2000"].but(bedding_degrees=60), cover=[3.5, 4], trench_width=[2.7, 3.2]
    )
    assert moves.loc[4, 2.7] > moves.loc[3.5, 3.2] > moves.loc[4, 3.2]
    by_cover = beta_map(lesson["D800"], cover=np.arange(8, 61) / 10, trench_width=[1.8])
    says(lesson, f"peaks at {by_cover[1.8].idxmax():.1f} m")
