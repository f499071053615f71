"""The forecast's targets: `python benchmarks/forecast.py [SHARED]`. Run it on a quiet machine.

SHARED, by default ../shared, has Kitchener's two files under data/kitchener.
"""

import contextlib
import io
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from breaklab._commands import forecast  # noqa: F401  # imported now, so that it is not timed
from breaklab.breaks import backtest
from breaklab.cli import main
from breaklab.tables import read_records

COPIES, TRIES = 10, 3
IDS = {"Water_Mains.csv": "WATMAINID", "Water_Main_Breaks.csv": "ASSETID"}
OTHER_IDS = ["OBJECTID", "ROADSEGMENTID", "WATBREAKINCIDENTID"]


def accuracy(files: list[Path]) -> bool:
    records, met = read_records(*files, first_year=1997, last_year=2022), True
    print("Models compared on the years before 2013 alone, at splits 2005, 2007 and 2009:")
    trials = [backtest(records.before(2013), split) for split in (2005, 2007, 2009)]
    means = sum(t.scores.assign(ratio=t.scores.predicted / t.observed) for t in trials) / 3
    print(means[["top_10_share", "ratio"]].round(3).to_string(na_rep=""))
    for split in (2013, 2017):
        check = backtest(records, split)
        score = check.scores.loc[check.default]
        error = score.predicted / check.observed - 1
        print(f"\n{check!r}\n{check.scores.round(3).to_string(na_rep='')}")
        print(
            f"{check.default}: {score.top_10_share:.1%} caught (target 45 %, aim 50 %), total "
            f"{error:+.1%} (target within 25 %). {check.verdict[-1]}"
        )
        met &= score.top_10_share >= 0.45 and abs(error) <= 0.25
    return bool(met)


def multiplied(path: Path, folder: Path) -> Path:
    """The file ten times over, each copy with ids of its own."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    ids = table.filter([IDS[path.name], *OTHER_IDS])
    copies = [
        table.assign(**{n: (v + str(copy)).where(v != "", "") for n, v in ids.items()})
        for copy in range(COPIES)
    ]
    pd.concat(copies).to_csv(folder / path.name, index=False)
    return folder / path.name


def time_one_forecast(arguments: list[str]) -> None:
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(["forecast", *arguments]) == 0
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))


def measure(files: list[Path], out: Path) -> tuple[float, ...]:
    """CPU seconds without the imports, and megabytes with them, in a process of its own."""
    command = [sys.executable, __file__, "--one", *map(str, files), "--out", str(out)]
    return tuple(map(float, subprocess.check_output(command, text=True).split()))


def scaling(files: list[Path], ending: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        large, out = [multiplied(path, Path(folder)) for path in files], Path(folder, f"o{ending}")
        runs = [(measure(files, out), measure(large, out)) for _ in range(TRIES)]
    (once, _), (tenfold, megabytes) = (min(size) for size in zip(*runs, strict=True))
    print(
        f"Files to ranked list ({ending}): Kitchener {once:.1f} s, ten times Kitchener "
        f"{tenfold:.1f} s: {tenfold / once:.1f} times as long (target 12), {megabytes:.0f} MB "
        "(target 1,000)."
    )
    return tenfold <= 12 * once and megabytes < 1000


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        time_one_forecast(sys.argv[2:])
    else:
        shared = Path(sys.argv[1] if sys.argv[1:] else "../shared")
        kitchener = [shared / "data" / "kitchener" / name for name in IDS]
        met = [accuracy(kitchener), scaling(kitchener, ".csv"), scaling(kitchener, ".xlsx")]
        sys.exit(0 if all(met) else "A target was missed.")
