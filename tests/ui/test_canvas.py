"""Whatever a draw function does, the quick picture has the pixels of a full draw."""

import base64
import io
from unittest import mock

import matplotlib
import numpy as np
import pytest
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.category import UnitData
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MultipleLocator
from matplotlib.transforms import Affine2D
from PIL import Image

from breaklab.ui._kit import canvas, painter
from breaklab.ui._kit.canvas import Canvas, styled
from breaklab.ui._kit.png import encode_png

HUES, FONTS = ("red", "green"), (["DejaVu Sans"], ["DejaVu Serif"])
# A draw function may keep objects, and change them in place.
SHIFT, UNITS = Affine2D(), []
WITH_UNIT = FuncFormatter(lambda value, _: f"{value:g} {UNITS[-1]}")


@pytest.fixture(autouse=True)
def small_and_without_layout():
    """New margins would redraw everything, and so hide a change that had been missed."""

    def fixed_margins(_, figure):
        figure.subplots_adjust(0.25, 0.25, 0.8, 0.8)

    with (
        mock.patch.object(canvas, "DPI", 60),
        mock.patch.object(canvas.ConstrainedLayoutEngine, "execute", fixed_margins),
        styled(),
    ):
        yield


def usual(ax):
    ax.plot([1, 5, 9], [2, 8, 3], "o-", label="a")
    ax.text(6, 2, "b")
    ax.set(xlim=(1, 10), ylim=(1, 10), xlabel="x", ylabel="y", title="T")
    ax.legend()


def shifted_label(ax, i):
    ax.xaxis.set_label_coords(20, 10, SHIFT.clear().translate(9 * i, 0))


def formatter_that_reads_a_global(ax, i):
    UNITS.append("ms"[i])
    ax.xaxis.set_major_formatter(WITH_UNIT)


def legend_that_avoids_the_data(ax, i):
    ax.plot(np.full(30, 9.0 - 7 * i), np.linspace(1, 10, 30))
    ax.legend(loc="best")


def note_on_the_legend(ax, i):
    ax.annotate("cd"[i], (1, 0), xycoords=ax.get_legend().get_texts()[0], zorder=9)


def arrow_from_a_box(ax, i):
    box = ax.text(5, 5, "box", bbox={"fc": "none"}).get_bbox_patch()
    ax.add_patch(FancyArrowPatch((5.5, 5.5), (9, 9 - i), patchA=box, zorder=9))


def text_at_a_name(ax, i):
    ax.xaxis.update_units(["p"])
    ax.xaxis.set_units(UnitData(["p", "q", "r", "s"] if i else ["p", "r", "q", "s"]))
    ax.set(xticks=[], xlim=(1, 10))
    ax.text("q", 5, "here")


def own_artist(ax, i):
    class Meddler(Line2D):
        def draw(self, renderer):
            ax.yaxis.label.set_color(HUES[i])

    ax.add_line(Meddler([], [], zorder=0))


def under_the_grid(change):
    def both(ax, i):
        ax.axvspan(2, 6, color="yellow", zorder=0)
        change(ax, i)

    return both


# Each is called with 0 and then with 1, after `usual`.
CHANGES = {
    "data": lambda ax, i: ax.plot([1, 9], [9, 2 + i]),
    "limits": lambda ax, i: ax.set_xlim(1, 10 + i / 4),
    "inverted": lambda ax, i: ax.yaxis.set_inverted(i),
    "ticks": lambda ax, i: ax.set_xticks([2, 5 + i]),
    "tick labels": lambda ax, i: ax.set_yticks([2, 5], ["low", "ef"[i]]),
    "minor ticks": lambda ax, i: ax.xaxis.set_minor_locator(MultipleLocator(2 + i)),
    "tick length": lambda ax, i: ax.tick_params(length=3 + 4 * i),
    "ticks on top": lambda ax, i: ax.xaxis.set_ticks_position(("bottom", "top")[i]),
    "one tick's colour": lambda ax, i: ax.get_xticklabels()[1].set_color(HUES[i]),
    "one tick's font": lambda ax, i: ax.get_xticklabels()[1].get_fontproperties().set_size(8 + i),
    "one tick's marker": lambda ax, i: ax.get_xticklines()[2].set_marker("os"[i]),
    "one grid line": lambda ax, i: ax.get_ygridlines()[1].set(color="k", dashes=(2, 2 + i)),
    "formatter": formatter_that_reads_a_global,
    "label": lambda ax, i: ax.set_xlabel("gh"[i]),
    "label's colour": lambda ax, i: ax.yaxis.label.set_color(HUES[i]),
    "label's pad": lambda ax, i: ax.set_ylabel("y", labelpad=2 + 4 * i),
    "label's transform": shifted_label,
    "title": lambda ax, i: ax.set_title("ij"[i]),
    "offset": lambda ax, i: ax.set_ylim(0, (10, 1e9)[i]),
    "unseen offset": lambda ax, i: (ax.set_ylim(0, (10, 1e9)[i]), ax.axis("off")),
    "hidden axis": lambda ax, i: ax.xaxis.set_visible(not i),
    "scale": lambda ax, i: ax.set_yscale(("linear", "log")[i]),
    "scale's bend": lambda ax, i: ax.set_xscale("symlog", linthresh=2 + 3 * i),
    "aspect": lambda ax, i: ax.set_aspect((0.5, 0.8)[i]),
    "grid": lambda ax, i: ax.grid(bool(i)),
    "grid on top": lambda ax, i: (ax.axhspan(2, 9), ax.set_axisbelow(not i)),
    "axis off": lambda ax, i: ax.axis(("on", "off")[i]),
    "no face": lambda ax, i: ax.set(facecolor="pink", frame_on=not i),
    "face": lambda ax, i: ax.set_facecolor(HUES[i]),
    "figure's face": lambda ax, i: ax.figure.set_facecolor(HUES[i]),
    "figure's size": lambda ax, i: ax.figure.set_figwidth(3 + i / 2),
    "spine": lambda ax, i: ax.spines["top"].set_visible(bool(i)),
    "spine's place": lambda ax, i: ax.spines["left"].set_position(("outward", 5 * i)),
    "settings": lambda ax, i: matplotlib.rcParams.update({"font.sans-serif": FONTS[i]}),
    "legend's words": lambda ax, i: ax.legend(["kl"[i]]),
    "legend's line": lambda ax, i: ax.get_legend().legend_handles[0].set_linewidth(1 + 3 * i),
    "legend's colour": lambda ax, i: ax.get_legend().get_texts()[0].set_color(HUES[i]),
    "legend's dots": lambda ax, i: ax.legend([ax.scatter([], [], 20 + 40 * i)], ["m"]),
    "legend's patch": lambda ax, i: ax.legend([ax.axhspan(0, 0.1, hatch="/x"[i] * 4)], ["n"]),
    "legend's anchor": lambda ax, i: ax.legend(bbox_to_anchor=(0.3 * i, 1)),
    "legend at best": legend_that_avoids_the_data,
    "under the legend": lambda ax, i: ax.axhspan(7, 10, color=HUES[i]),
    "text's place": lambda ax, i: ax.text(3 + i / 4, 3, "o"),
    "text's box": lambda ax, i: ax.text(3, 3, "p", bbox={"boxstyle": f"round,pad={0.2 + i}"}),
    "text's halo": lambda ax, i: ax.text(3, 3, "q", path_effects=[withStroke(linewidth=1 + i)]),
    "text at a name": text_at_a_name,
    "arrow": lambda ax, i: ax.annotate("", (3, 3), (8, 8), arrowprops={"width": 1 + 2 * i}),
    "note on the legend": note_on_the_legend,
    "arrow from a box": arrow_from_a_box,
    "comes under the grid": lambda ax, i: ax.axvspan(2, 6, zorder=1 - i),
    "leaves from under the grid": lambda ax, i: i or ax.axvspan(2, 6, zorder=0.5),
    "moves under the grid": lambda ax, i: ax.axvspan(2, 6 + i, zorder=0),
    "ticks over a span": under_the_grid(lambda ax, i: ax.set_xticks([2, 5 + i])),
    "image": lambda ax, i: ax.imshow([[i, 0.5]], extent=(1, 10, 1, 10), aspect="auto"),
    "own artist": own_artist,
    "figure's text": lambda ax, i: ax.figure.text(0.1 + i / 9, 0.1, "r", zorder=-1),
    "twin": lambda ax, i: i and ax.twinx(),
    "colour bar": lambda ax, i: i and ax.figure.colorbar(ax.scatter([3], [3], c=[1])),
    "inset": lambda ax, i: i and ax.inset_axes((0.5, 0.5, 0.4, 0.4), xticks=[], yticks=[]),
}


def shown(surface, *changes):
    ax = surface.blank(rebuild=False)
    usual(ax)
    for change, setting in changes:
        change(ax, setting)
    address, width, height = surface.paint()
    image = Image.open(io.BytesIO(base64.b64decode(address.removeprefix("data:image/png;base64,"))))
    assert image.size == (width, height)
    return np.asarray(image)


def drawn_in_full(surface):
    agg = surface._axes.figure.canvas
    agg.draw()
    return np.asarray(agg.buffer_rgba())[..., :3]


def follows(change, projection=None):
    surface = Canvas((3, 2.4), projection)
    before, after, again = (shown(surface, (change, setting)) for setting in (0, 1, 1))
    full = drawn_in_full(surface)
    assert not np.array_equal(before, full), "the change does not show"
    return np.array_equal(after, full) and np.array_equal(again, full)


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_shows_as_in_a_full_draw(name):
    assert follows(CHANGES[name])


@pytest.mark.parametrize("name", ["one tick's font", "ticks over a span", "legend's line", "title"])
def test_that_would_fail_if_changes_went_unnoticed(name):
    with mock.patch.object(painter, "fingerprint", lambda thing: type(thing).__name__.encode()):
        assert not follows(CHANGES[name])


@pytest.mark.parametrize("name", ["note on the legend", "arrow from a box", "own artist"])
def test_that_would_fail_if_every_figure_were_thought_ordinary(name):
    with mock.patch.object(painter.Painter, "_is_ordinary", return_value=True):
        assert not follows(CHANGES[name])


@pytest.mark.parametrize("projection", ["polar", "3d"])
def test_other_projections_are_drawn_in_full(projection):
    surface = Canvas((3, 2.4), projection)
    for top in (1, 2):
        surface.blank(rebuild=False).plot([0, 1], [0, top])
        surface.paint()
        quick = np.array(surface._axes.figure.canvas.buffer_rgba())[..., :3]
    assert np.array_equal(quick, drawn_in_full(surface))


class InFull(painter.Painter):
    def _is_ordinary(self):
        return False


def test_a_random_run_of_changes_matches_a_canvas_that_takes_no_shortcuts():
    rng = np.random.default_rng(0)
    quick, slow, chosen = Canvas((3, 2.4)), Canvas((3, 2.4)), []
    names = [name for name in CHANGES if name != "text at a name"]  # it cannot be undone
    for _ in range(16):
        if rng.random() < 0.7:
            chosen = [*chosen[-2:], (str(rng.choice(names)), int(rng.integers(2)))]
        changes = [(CHANGES[name], setting) for name, setting in chosen]
        with mock.patch.object(canvas, "Painter", InFull):
            expected = shown(slow, *changes)
        assert np.array_equal(shown(quick, *changes), expected), chosen


@pytest.mark.parametrize("victim", [Legend, Line2D])
def test_an_exception_half_way_through_painting_leaves_nothing_behind(victim):
    surface = Canvas((3, 2.4))
    shown(surface)
    with mock.patch.object(victim, "draw", side_effect=ValueError), pytest.raises(ValueError):  # noqa: PT011
        shown(surface, (CHANGES["face"], 0))
    assert np.array_equal(shown(surface, (CHANGES["face"], 1)), drawn_in_full(surface))


def test_an_exception_half_way_through_a_draw_function_leaves_nothing_stale():
    surface = Canvas((3, 2.4))
    shown(surface)
    with pytest.raises(ZeroDivisionError):
        shown(surface, (CHANGES["label's colour"], 0), (lambda _, i: 1 / i, 0))
    assert np.array_equal(shown(surface), drawn_in_full(surface))


@pytest.mark.parametrize("change", [CHANGES["data"], CHANGES["moves under the grid"]])
def test_from_the_first_move_no_axis_legend_or_word_is_drawn_again(change):
    surface = Canvas((3, 2.4))
    shown(surface, (change, 0))
    with (
        mock.patch.object(Axis, "draw", side_effect=AssertionError),
        mock.patch.object(Legend, "draw", side_effect=AssertionError),
        mock.patch.object(RendererAgg, "draw_text", side_effect=AssertionError),
    ):
        shown(surface, (change, 1))


def test_only_the_last_pictures_strokes_are_kept():
    surface, kept = Canvas((3, 2.4)), []
    for setting in range(5):
        shown(surface, (CHANGES["text's place"], setting))
        kept.append(len(surface._painter._strokes))
    assert kept[-1] == kept[1]


@pytest.mark.parametrize("shape", [(1, 1), (7, 5), (200, 301)])
def test_a_png_loses_nothing(shape):
    pixels = np.random.default_rng(0).integers(256, size=(*shape, 4), dtype=np.uint8)
    png = encode_png(pixels)
    Image.open(io.BytesIO(png)).verify()
    assert np.array_equal(Image.open(io.BytesIO(png)), pixels[..., :3])
