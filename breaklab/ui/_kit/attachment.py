"""A text file that is part of a problem, such as an .inp."""

import html
import re

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab._user_files import decodings
from breaklab.tables._reading.saved_problems import AttachedFile
from breaklab.ui._kit.controls import Control, NotReady
from breaklab.ui._kit.markup import box, error_notice, notice
from breaklab.ui._kit.uploads_and_downloads import Upload, Uploaded

MOST_MEGABYTES = 10
_UNKEPT = "The browser does not keep a problem that has a file of yours. Save it before you leave."


def check_attachable(name: str, size: int) -> None:
    if size > MOST_MEGABYTES * 2**20:
        raise InputError(f"{name} is larger than the limit of {MOST_MEGABYTES} MB.")


class Attachment(Control):
    """Its value has the file's `name` and its `content`, in UTF-8, as that of `upload` has."""

    def __init__(self, label: str, *, accept: str = "") -> None:
        super().__init__()
        self._file: AttachedFile | None = None
        self._examples: dict[str, AttachedFile] = {}
        self._upload = Upload(label, accept, receiver=self._receive)
        self._remove = widgets.Button(description="Remove the file").add_class("bl-quiet")
        self._remove.on_click(lambda _: self._attach(None))
        # For the browser to keep in place of a worked example's file.
        self._example = widgets.Text(layout={"display": "none"})
        self._example.observe(lambda change: self._recall(change.new), "value")
        self._widget = box("bl-stack bl-long", self._upload._widget, self._remove, self._example)
        self._attach(None)

    @property
    def value(self) -> Uploaded:
        if self._file is None:
            raise NotReady(self._upload._prompt)
        return Uploaded(self._file.name, self._file.text.encode())

    @property
    def _private(self) -> bool:
        return self._file is not None and self._file not in self._examples.values()

    def _receive(self, file: Uploaded) -> None:
        try:
            check_attachable(file.name, len(file.content))
            _, text = next(decodings(file.content, "latin-1"), ("", "\0"))
            if re.search(r"[\x00-\x08\x0e-\x19]", text):
                raise InputError(f"{file.name} is not a text file.")
        except InputError as error:
            self._upload._status.value = error_notice(error)
        else:
            self._attach(AttachedFile(file.name, text))

    def _recall(self, name: str) -> None:
        if name in self._examples and self._file != self._examples[name]:
            self._attach(self._examples[name])
        elif not name and self._file and not self._private:
            self._attach(None)

    def _attach(self, file: AttachedFile | None) -> None:
        before, self._file = self._file, file
        named = f"<span>{html.escape(file.name)}</span>" if file else ""
        self._upload._status.value = named + notice(_UNKEPT, "info") * self._private
        self._remove.layout.display = None if file else "none"
        if not self._private:
            self._example.value = file.name if file else ""
        if file != before:
            self._announce()
