"""What is the same for every reader of a lesson is done once, ahead of them.

`lesson_run` runs a notebook before it has a kernel. What it shows, with `stand_ins` for its
widgets, goes in the `cache`, and `pages` makes that into the page that a reader gets at once. The
process then becomes the reader's kernel or, with `forking`, the parent of many. `process` is that
program, and `shelf` is the server's side of it. `shared_runs` does a long run once for a class.
"""
