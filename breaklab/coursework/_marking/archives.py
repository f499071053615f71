"""The files inside a course site's zip, within limits. Nothing is unpacked to the disk."""

import io
import zipfile
from collections.abc import Iterable, Iterator

MOST_HAND_IN_BYTES = 2**20
MOST_ZIP_BYTES = 200 * 2**20  # for one zip, and for all that is unpacked
MOST_FILES = 20_000
_DEEPEST = 3
_DOCUMENTS = {"[Content_Types].xml", "mimetype"}  # an office document is a zip too


def is_litter(path: str) -> bool:
    """What an operating system leaves in a folder."""
    *folders, name = path.replace("\\", "/").split("/")
    litter = name.lower() in (".ds_store", "thumbs.db", "desktop.ini")
    return litter or "__MACOSX" in folders or name.startswith(("._", "~$"))


def _most_bytes(member: zipfile.ZipInfo) -> int:
    return MOST_ZIP_BYTES if member.filename.lower().endswith(".zip") else MOST_HAND_IN_BYTES


def _name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names without saying so."""
    try:
        return member.filename.encode("cp437").decode().replace("\\", "/")
    except UnicodeError:
        return member.filename.replace("\\", "/")


class Unpacker:
    """Adds to `problems` each file that it cannot give."""

    def __init__(self, problems: list[str]) -> None:
        self._problems = problems
        self._bytes_left, self._files_left = MOST_ZIP_BYTES, MOST_FILES

    def files(
        self, found: Iterable[tuple[str, bytes]], depth: int = 0
    ) -> Iterator[tuple[str, bytes]]:
        for path, content in found:
            if is_litter(path):
                continue
            if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield path, content
            elif depth == _DEEPEST:
                self._problems.append(f"{path} is inside {_DEEPEST} zips, and was not opened.")
            else:
                yield from self.files(self._members(path, content), depth + 1)

    def _refusal(self, members: list[zipfile.ZipInfo]) -> str:
        size = sum(each.file_size for each in members if each.file_size <= _most_bytes(each))
        if not members:
            return "is an empty zip."
        if _DOCUMENTS & {each.filename for each in members}:
            return "is a document, and not a hand-in."
        if len(members) > self._files_left:
            return f"goes over the limit of {MOST_FILES:,} files, and was not opened."
        if size > self._bytes_left:
            return f"unpacks past the limit of {MOST_ZIP_BYTES // 2**20} MB, and was not opened."
        self._bytes_left -= size
        self._files_left -= len(members)
        return ""

    def _members(self, path: str, content: bytes) -> Iterator[tuple[str, bytes]]:
        if len(content) > MOST_ZIP_BYTES:
            self._problems.append(f"{path} is over the limit of {MOST_ZIP_BYTES // 2**20} MB.")
            return
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = [m for m in archive.infolist() if not (m.is_dir() or is_litter(m.filename))]
        except Exception:  # zipfile has a dozen ways to fail
            self._problems.append(f"{path} is a damaged zip.")
            return
        if refusal := self._refusal(members):
            self._problems.append(f"{path} {refusal}")
            return
        for member in sorted(members, key=_name):
            inner = f"{path}/{_name(member)}"
            if member.file_size > (most := _most_bytes(member)):
                self._problems.append(f"{inner} is over the limit of {most // 2**20} MB.")
            elif member.flag_bits & 1:
                self._problems.append(f"{inner} needs a password.")
            elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # The other methods cannot be stopped at the size that they declare.
                self._problems.append(f"{inner} is packed in an unusual way. Unzip it first.")
            else:
                try:
                    with archive.open(member) as file:
                        unpacked = file.read(member.file_size + 1)
                except Exception:
                    self._problems.append(f"{inner} is damaged in its zip.")
                else:
                    yield inner, unpacked
