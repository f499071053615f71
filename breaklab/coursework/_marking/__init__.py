"""From a key and what the class handed in, to marks and the files that carry them."""

from breaklab.coursework._marking.files import marked_files, zipped
from breaklab.coursework._marking.marks import Marked, mark

__all__ = ["Marked", "mark", "marked_files", "zipped"]
