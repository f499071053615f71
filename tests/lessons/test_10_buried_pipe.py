"""What lesson 10 states in words. Each test quotes the words."""

import itertools

import numpy as np
import pytest
from lessons import load, says
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from breaklab import InputError
from breaklab.buried import beam, beta_map, loads, pipe_problem, ring
from breaklab.reliability import form, fosm, monte_carlo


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
    says(lesson, f"1 - r^2 = {1 - lesson['r'] ** 2:.2f}", "real thrusts are under a tenth of that")
    best = lesson["r"] * lesson["N0"]
    says(lesson, f"is {best / 1000:,.0f} kN/m")
    assert (
        ring(lesson["D800"].but(cover=6, trench_width=3, traffic=2)).sections.thrust.max()
        < best / 10
    )
    assert 1.1 < poor["crown"] / good["crown"] < 1.2
    says(lesson, "1 to 2 m, unless the trench is barely wider than the pipe")
    for width in (1, 1.1, 2, 3):
        found = [loads(pipe.but(cover=h, trench_width=width)) for h in lesson["COVERS"]]
        least = lesson["COVERS"][np.argmin([w.earth + w.traffic for w in found])]
        assert (1 <= least <= 2) == (width > 1)

    def coefficient(bedding):
        bedded = pipe.but(bedding_degrees=bedding)
        trucks = (ring(bedded).sections - ring(bedded.but(traffic=0)).sections).moment["invert"]
        return f"{trucks / (loads(pipe).traffic * pipe.radius):.3f}"

    says(lesson, f"{coefficient(30)} for a bed of 30°, {coefficient(120)} for 120° and")
    says(lesson, f"{coefficient(180)} for 180°")
    assert lesson["G1"] == pytest.approx(lesson["invert"].margin, abs=1e-4)
    assert lesson["M_cr"] == pytest.approx(lesson["crack"], rel=1e-4)
    says(lesson, "Under 5 m of cover it cracks", "or a 2.4 m trench, and it still stands")
    for bedding, width, verdict in (
        (120, 1.8, "it cracks, but"),
        (30, 1.8, "it cracks, but"),
        (120, 2.4, "it cracks, but"),
        (30, 2.4, "it collapses"),
    ):
        assert verdict in lesson.caption("draw_squashing", cover=5, bedding=bedding, width=width)
    assert "does not crack" in lesson.caption("draw_squashing")
    assert "does not fit" in lesson.caption("draw_loads", width=0.9)


def test_the_first_crack_and_the_collapse():
    lesson = load("10-buried-pipe")
    pipe = lesson["D800"]
    moment, thrust, _ = ring(pipe).sections.loc["invert"]
    cracks = (4e6 + thrust / 0.08) * 0.08**2 / 6
    squeezed = (thrust + 4e6 * 0.08) / 44e6  # the depth of the plastic block in compression
    collapses = 44e6 * squeezed * (0.08 - squeezed) / 2
    says(
        lesson,
        f"It carries {moment / 1000:.2f} kN·m/m and first cracks at {cracks / 1000:.2f}",
        f"would not collapse until {collapses / 1000:.1f}",
        f"escaped it by {100 * (1 - moment / cracks):.0f} %",
        "leaves the invert to go first",
    )
    for bedding, cover, width, traffic in itertools.product((20, 180), (0.5, 6), (1, 3), (0, 2)):
        found = ring(
            pipe.but(bedding_degrees=bedding, cover=cover, trench_width=width, traffic=traffic)
        )
        spare = found.cracking_moments - found.sections.moment.abs()
        assert spare.idxmin() == found.governing == "invert"
        assert found.sections.moment.abs().max() < 22e3  # the pictures' scales

    inner, outer = 0.4, 0.48  # Winkler's curved bar, in pure bending
    neutral = (outer - inner) / np.log(outer / inner)
    curved = (neutral - inner) / (0.08 * (0.44 - neutral) * inner)
    says(lesson, f"adds about {100 * (curved / (6 / 0.08**2) - 1):.0f} % to the stress")


def test_nearly_half_of_the_sound_pipes_crack():
    """The invert's stress, from the lesson's own equations and numpy's draws."""
    lesson, rng, n = load("10-buried-pipe"), np.random.default_rng(1), 200_000

    def lognormal(mean, cv):
        return mean * rng.lognormal(-np.log1p(cv**2) / 2, np.sqrt(np.log1p(cv**2)), n)

    gamma, phi = rng.normal(19e3, 1900, n), np.radians(lognormal(30, 0.1))
    half = np.radians(np.minimum(rng.normal(120, 18, n), 180)) / 2
    spread = 0.25 * np.sqrt(6) / np.pi
    trucks = 21.45e3 * rng.gumbel(1 - np.euler_gamma * spread, spread, n)
    k, s, c = np.tan(np.pi / 4 - phi / 2) ** 2, np.sin(half), np.cos(half)
    trench = gamma * 1.8**2 * -np.expm1(-2 * k * np.tan(phi) * 2 / 1.8) / (2 * k * np.tan(phi))
    load_, side, own = np.minimum(trench, gamma * 53.49 / 19) + trucks, k * trench / 1.8, 5529
    c_m = half * s / 2 + 3 * c / 4 + half / (4 * s) + 3 * np.pi / 8 - np.pi * s / 2 - c**2 / 3
    c_m, c_n = c_m / (2 * np.pi), c**2 / (6 * np.pi)
    moment = 0.44 * (c_m * load_ + (c_m - 0.0549) * own - side * 0.44 / 4)
    stress = 6 * moment / 0.08**2 - (c_n * load_ + (c_n + 0.0265) * own + side * 0.44) / 0.08
    usual, stronger = ((stress > lognormal(mean, 0.15)).mean() for mean in (4e6, 5e6))
    says(lesson, "Nearly half of them crack, and none collapses", f"it is {100 * stronger:.0f} %")
    unloaded = stress - trucks * (6 * 0.44 * c_m / 0.08**2 - c_n / 0.08)
    says(lesson, f"with no trucks {100 * (unloaded > lognormal(4e6, 0.15)).mean():.0f} %")
    assert 0.45 < usual < 0.5
    assert lesson["cracking"].pf == pytest.approx(usual, abs=0.006)
    assert lesson["collapse"].failures == 0


def assert_in_frame(ax, width):
    frame = ax.viewLim.padded(1e-9)
    _, trench = [patch for patch in ax.patches if isinstance(patch, Rectangle)][:2]
    assert trench.get_width() == width
    points = [(side * width / 2, trench.get_y()) for side in (-1, 1)]
    points += [point for text in ax.texts for point in (text.xy, text.xyann)]
    points += [point for line in ax.lines for point in line.get_xydata() if abs(point[0]) < 20]
    bed, *others = [patch.get_xy() for patch in ax.patches if isinstance(patch, Polygon)]
    assert all(frame.contains(*point) for point in itertools.chain(points, bed, *others))
    assert np.abs(bed[:, 0]).max() <= width / 2


@pytest.mark.parametrize(
    ("draw", "ends"),
    [
        ("draw_loads", {"cover": (0.5, 6), "width": (0.8, 1, 3), "trucks": (False, True)}),
        (
            "draw_squashing",
            {"bedding": (20, 180), "cover": (0.5, 6), "width": (1, 3), "traffic": (0, 2)},
        ),
    ],
)
def test_the_trench_keeps_to_one_frame_at_every_corner_of_the_controls(draw, ends):
    (ax, graph), frames = Figure().subplots(1, 2), set()
    for corner in itertools.product(*ends.values()):
        settings = dict(zip(ends, corner, strict=True))
        for artist in [*ax.patches, *ax.lines, *ax.texts]:
            artist.remove()
        load("10-buried-pipe")[draw]([ax, graph], **settings)
        assert_in_frame(ax, settings["width"])
        frames.add(tuple(np.round([*ax.get_xlim(), ax.viewLim.height], 9)))
    assert len(frames) == 1


def test_the_run():
    lesson = load("10-buried-pipe")
    pipe = lesson["D300"]
    even, void, rock = (
        beam(pipe.but(**fault)) for fault in ({}, {"void": (15.5, 17.5)}, {"hard_point": 16.5})
    )
    says(
        lesson,
        f"It first cracks at {even.cracking_moment / 1000:.0f} kN·m",
        f"its $M_p$ is {even.plastic_moment / 1000:.0f} kN·m",
        f"$M_p$ is {even.plastic_moment / 1000:.1f} kN·m",
        f"void gives {void.max_moment / 1000:.0f} kN·m",
        f"largest moment, {even.max_moment / 1000:.0f} kN·m",
        f"at {rock.max_moment / 1000:.0f} kN·m the pipe collapses",
        f"about {even.plastic_moment / beam(pipe, as_published=True).plastic_moment:.2f} of",
    )
    assert min(even.max_at, 30 - even.max_at) < 2
    assert rock.margin < 0 < void.margin
    assert void.cracking_margin < 0 < even.cracking_margin
    assert "it cracks, but does not collapse" in lesson.caption("draw_bending")[0]
    stiff = pipe.but(soil_modulus=100e6)
    over, across = (
        beam(stiff.but(**fault)).max_moment / 1000
        for fault in ({"hard_point": 16.5}, {"void": (15.5, 17.5)})
    )
    says(lesson, f"it gives only {over:.0f} kN·m", f"would be worse, at {across:.0f}")
    assert over < across
    assert beam(pipe.but(unit_length=1, hard_point=16.5)).cracking_margin > 0
    assert beam(pipe.but(hard_point=15)).max_moment < 1.3 * even.max_moment
    stepped = beam(pipe.but(step_ratio=0.01, step_position=16.5))
    assert stepped.margin < 0
    assert stepped.max_at == pytest.approx(16.5, abs=1)
    assert "mechanism" in lesson.caption("draw_bending", unit=1, void=4)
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
        assert abs(gap) < 0.25 if first.beta < 3 else gap > 0.6
        assert first.importance["tensile_strength"] > 0.25
        leaders += [cornell.importance.idxmax(), first.importance.idxmax()]
    assert leaders.count("tensile_strength") >= len(leaders) - 1
    cornell, first, _ = lesson["three_ways"](lesson["D800"], "ring")
    says(lesson, "FORM's index drops from over 5 to nearly zero")
    assert first.beta > 5
    assert abs(lesson["three_ways"](lesson["D800"], "ring cracking")[1].beta) < 0.15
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
    site = lesson["D2000"].but(trench_width=3.2, bedding_degrees=60)
    says(
        lesson,
        "by FORM, a 70° bed or 10 mm more wall would just do",
        "even the 90° bed misses by FORM, and only the 230 mm wall passes",
        "About nine in ten of either design will crack",
    )
    for change in ({"bedding_degrees": 70}, {"wall": 0.21}):
        assert 3.5 < form(pipe_problem(site.but(**change)), starts=4, checks=100).beta < 3.75
    for change in ({"bedding_degrees": 90}, {"wall": 0.23}):
        wider = form(pipe_problem(site.but(trench_width=3.7, **change)), starts=4, checks=100)
        assert (wider.beta > 3.5) == ("wall" in change)
        cracked = monte_carlo(pipe_problem(site.but(**change), "ring cracking"), 20_000)
        assert cracked.pf == pytest.approx(0.9, abs=0.02)
    for cover, wall in (
        (6, 0.28),
        (2, 0.28),
        (6, 0.16),
    ):  # where a start at the medians goes astray
        problem = pipe_problem(
            site.but(cover=cover, wall=wall, trench_width=2.6, bedding_degrees=180)
        )
        assert lesson["checked_by_form"](problem).beta == pytest.approx(
            form(problem, checks=150).beta, abs=0.005
        )
    says(lesson, "That rests on our assumed walls")
    assert lesson["index"](lesson["D300"], wall=0.03) < lesson["index"](lesson["D800"])
    moves = beta_map(
        lesson["D2000"].but(bedding_degrees=60), cover=[3.5, 4], trench_width=[2.7, 3.2]
    )
    assert moves.loc[4, 2.7] > moves.loc[3.5, 3.2] > moves.loc[4, 3.2]
    by_cover = beta_map(lesson["D800"], cover=np.arange(8, 61) / 10, trench_width=[1.8])
    says(lesson, f"peaks at {by_cover[1.8].idxmax():.1f} m")
