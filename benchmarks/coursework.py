"""Making and marking a class of 600 against one of 60, for the same lesson.

    python benchmarks/coursework.py [LESSON ...]

Target: each takes at most about twelve times as long.
"""

import json
import sys
import time

from breaklab.coursework._assignments import for_lesson
from breaklab.coursework._key import Key, read_key
from breaklab.coursework._marking import mark, marked_files, zipped
from breaklab.coursework._roster import read_roster
from breaklab.coursework._setting import make


def hand_ins(key: Key) -> bytes:
    """As Moodle zips them. One answer in four is wrong."""
    files = {}
    for number, (student, issued) in enumerate(key.students.items()):
        answers = {
            name: f"{value * (0.8 if (number + part) % 4 == 0 else 1):.4g}"
            for part, (name, value) in enumerate(issued.answers.items())
        }
        work = {"student": student, "answers": answers, "written": f"Reason {number}. " * 70}
        content = json.dumps({"format": 1, "assignment": key.assignment, **work})
        files[f"{issued.name}_{number}_assignsubmission_file/hand-in.json"] = content.encode()
    return zipped(files)


def seconds(lesson: int, size: int, seed: int) -> tuple[float, float]:
    rows = (f"Student {n:03},s{n:03}@example.org" for n in range(size))
    roster = "\n".join(["Name,Email address", *rows]).encode()
    start = time.perf_counter()
    made = make(for_lesson(lesson), read_roster(roster, "class.csv"), seed=seed)
    making = time.perf_counter() - start
    archive = hand_ins(made.key)
    start = time.perf_counter()
    marked = mark(read_key(made.files["key.json"], "key.json"), [("class.zip", archive)])
    marked_files(marked)
    assert len(marked.scripts) == size
    return making, time.perf_counter() - start


def scales(lesson: int) -> bool:
    seconds(lesson, 5, seed=0)  # for the imports
    # Every try has its own seed, so that none finds its formulas already set.
    small, large = ([seconds(lesson, n, seed=n + i) for i in range(3)] for n in (60, 600))
    met = True
    for position, step in enumerate(("make", "mark")):
        few, many = (min(each[position] for each in tries) for tries in (small, large))
        print(
            f"Lesson {lesson}, {step}: 60 students {few:.2f} s, 600 students {many:.2f} s: "
            f"{many / few:.1f} times as long (target about 12 at most)."
        )
        met &= many <= 12 * few
    return met


if __name__ == "__main__":
    results = [scales(int(lesson)) for lesson in sys.argv[1:] or ["1"]]
    sys.exit(0 if all(results) else "A target was missed.")
