"""EPANET's .inp files: any that people save, in; the same file with their changes, out."""

import os
import re
from pathlib import Path

from breaklab._errors import InputError
from breaklab._user_files import MAX_BYTES, decodings, explained
from breaklab.hydraulics._epanet.flow_units import in_litres
from breaklab.hydraulics._epanet.inp_mending import Mender
from breaklab.hydraulics._epanet.inp_rows import FREE_TEXT, SPACE, Row, data_in, rows_of, text_of
from breaklab.hydraulics._epanet.inp_writing import rows_for
from breaklab.hydraulics._epanet.pressure_units import pressure_notes
from breaklab.hydraulics._epanet.solver import switched_pipes
from breaklab.hydraulics._epanet.time_zero import snapshot
from breaklab.hydraulics._epanet.toolkit import narrowest_encoding, opened
from breaklab.hydraulics._epanet.toolkit_codes import MAXID
from breaklab.hydraulics._network import Network

_MOST_LINES, _LONGEST_LINE, _MOST_ELEMENTS = 2_000_000, 1_000_000, 500_000
_ELEMENTS = ("[JUNCTIONS]", "[RESERVOIRS]", "[TANKS]", "[PIPES]", "[PUMPS]", "[VALVES]")
_OTHER_FILES = {
    r"\A\s*<(!doctype|html|head|body|\?xml|!--)": "it is a web page. Download the raw file instead",
    r"\A\{\\rtf": "it is a word processor's document. Save it as plain text",
    r"^[ \t]*\[(conduits|subcatchments|outfalls)\]": "it is a drainage model, for SWMM",
}
_A_NETWORK = r'(?im)^[ \t]*"?\[(junctions|reservoirs|tanks|pipes)\]'
_ODD_SPACES = str.maketrans(dict.fromkeys(f"\xa0\f\v\x1a\x1c\x1d\x1e{SPACE}", " ") | {"\ufeff": ""})


def _too_large(name: str, limit: str) -> InputError:
    return InputError(f"{name} is over the limit of {limit}. Export one pressure zone at a time.")


def _decoded(content: bytes, name: str) -> str:
    if len(content) > MAX_BYTES:
        raise _too_large(name, f"{MAX_BYTES // 2**20} MB")
    for _, decoded in decodings(content, "latin-1"):
        text = decoded.replace("\r\n", "\n").replace("\r", "\n").translate(_ODD_SPACES)
        for sign, kind in _OTHER_FILES.items():
            if re.search(sign, text, re.IGNORECASE | re.MULTILINE):
                raise InputError(f"{name} is not an EPANET input file: {kind}.")
        if "\0" not in text and re.search(_A_NETWORK, text):
            if text.count("\n") > _MOST_LINES:
                raise _too_large(name, f"{_MOST_LINES:,} lines")
            if max(map(len, text.split("\n"))) > _LONGEST_LINE:
                raise _too_large(name, f"{_LONGEST_LINE:,} characters on one line")
            return text
    raise InputError(
        f"{name} is not an EPANET input file: it is not text with a [JUNCTIONS] or [PIPES] "
        "section. In EPANET, choose File, Export, Network."
    )


def read_inp(path: str | os.PathLike[str] | bytes, name: str | None = None) -> Network:
    """The network at time zero, in SI units, from a path or from a file's bytes.

    Demands and reservoir levels include their patterns. `name` is for messages. A file may have
    50 MB, two million lines of up to a million characters, and 500,000 nodes and links in all.
    """
    if isinstance(path, bytes):
        name, content = name or "The file", path
    else:
        with explained(path), open(path, "rb") as file:
            name, content = name or Path(path).name, file.read(MAX_BYTES + 1)
    rows = list(rows_of(_decoded(content, name)))
    if sum(1 for _ in data_in(rows, *_ELEMENTS)) > _MOST_ELEMENTS:
        raise _too_large(name, f"{_MOST_ELEMENTS:,} nodes and links")
    mended = Mender(rows, name)
    rows = in_litres(mended.rows)
    with opened(rows, name) as project:
        try:
            network = snapshot(project, text_of(rows))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    network._notes = (*mended.notes, *pressure_notes(rows))
    if network._dormant and not network.epanet_only:
        network._epanet_only = switched_pipes(network)
    return network


def _quoted(row: Row) -> str:
    if SPACE not in row.line or row.section in FREE_TEXT:
        return row.line
    words = [f'"{word}"'.replace(SPACE, " ") if SPACE in word else word for word in row.words]
    data, _, comment = row.saying(words).line.partition(";")
    # After a quoted space EPANET reads on past the end of the data, so give it blanks to find.
    return f"{data};{' ' * sum(len(word) for word in words if ' ' in word)}{comment.strip()}"


def write_inp(network: Network, path: str | os.PathLike[str] | None = None) -> bytes:
    """The network as an .inp file, also saved to `path` if there is one.

    One that was read from a file keeps its units, pumps, patterns, controls and comments. Any
    other is in L/s, with its sources as reservoirs.
    """
    text = "\n".join(map(_quoted, rows_for(network))).rstrip("\n") + "\n\n[END]\n"
    names = [*network._nodes.index, *network._links.index]
    fits = all(len(name.encode()) <= MAXID for name in names)
    content = text.encode("utf-8" if fits else narrowest_encoding(text))
    if path is not None:
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return content
