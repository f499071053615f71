from math import exp, log10

import pytest
from assignments import earns_full_marks, issued, r3, r4
from scipy import integrate, stats

from breaklab.breaks import cluster_survival


def by_hand(count, length, short, long, many, k, few, m, rho, loss, repeat, **counts):
    def effective(metres):  # the lesson's own integral, in strips, and not the paper's formula
        strips = [(i + 0.5) * rho / 400 for i in range(200)]
        chances = [1 - exp(-m * min(rho / 2 - x, metres) / rho) for x in strips]
        return metres + rho * sum(chances) / 200

    intact_short, intact_long = 1 - few / 100, 1 - many / 100
    alpha = r3(log10(r4(log10(intact_long) / log10(intact_short))) / r4(log10(long / short)))
    growth = r4(intact_long ** (-1 / k)) - 1
    unlike = r3(100 - 100 * r4((1 + growth * length / long) ** -k))
    crossing = r3(effective(length))
    cluster = r3(100 - 100 * r4(intact_long ** r4(crossing / effective(long))))
    not_followed = round(counts["watched"] * r4(exp(-repeat)))
    return {
        "alpha": alpha,
        "power": r3(100 - 100 * r4(intact_long ** r4((length / long) ** alpha))),
        "unlike": unlike,
        "effective": crossing,
        "cluster": cluster,
        "stake": r3(r4(count * loss * cluster / 100) - r4(count * loss * unlike / 100)),
        "extra": counts["followed"] - (counts["watched"] - not_followed),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(5, by_hand)


def test_the_lessons_clusters_fit_both_classes_and_give_the_key():
    for given, answers in issued(5)[1]:
        lengths = [given["length"], given["short"], given["long"]]
        intact = cluster_survival(lengths, given["rho"], 0.001, given["m"])
        scaled = intact ** (log10(1 - given["many"] / 100) / log10(intact[2]))
        assert exp(-0.001 * answers["effective"]) == pytest.approx(intact[0])
        assert 100 * (1 - scaled[0]) == pytest.approx(answers["cluster"], rel=0.002)
        assert 100 * (1 - scaled[1]) == pytest.approx(given["few"], rel=0.012)


def test_a_gamma_spread_of_pipes_fits_both_classes_and_gives_the_key():
    given, answers = issued(5)[1][0]
    scale = ((1 - given["many"] / 100) ** (-1 / given["k"]) - 1) / given["long"]

    def broken(metres):
        def at_rank(rank):
            return 100 * (1 - exp(-stats.gamma.ppf(rank, given["k"], scale=scale) * metres))

        return integrate.quad(at_rank, 0, 1, epsabs=1e-3)[0]

    assert broken(given["long"]) == pytest.approx(given["many"], abs=0.01)
    assert broken(given["short"]) == pytest.approx(given["few"], abs=0.06)
    assert broken(given["length"]) == pytest.approx(answers["unlike"], abs=0.01)


def test_a_sleeve_pays_on_neither_story_or_on_one_or_on_both():
    stories = [
        sum(given["loss"] * answers[name] / 100 > given["sleeve"] for name in ("unlike", "cluster"))
        for given, answers in issued(5)[1]
    ]
    assert min(map(stories.count, range(3))) > 30
