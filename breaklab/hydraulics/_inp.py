"""EPANET's .inp files: any that people save, in; the toolkit's own form, out."""

import os
import re
from pathlib import Path

from breaklab._errors import InputError
from breaklab._reading import decodings, explained
from breaklab.hydraulics._epanet import switched_pipes
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._project import project_of
from breaklab.hydraulics._snapshot import snapshot
from breaklab.hydraulics._toolkit import opened

_LONGEST_LINE = 1000  # bytes; the toolkit takes what is over for a new line
# These would have the toolkit read or write other files.
_NAMES_A_FILE = {"[OPTIONS]": "HYDR", "[REPORT]": "FILE"}
_NO_UNITS = (
    "has no UNITS line, so it was read as EPANET reads it: in gallons a minute, feet and inches. "
    "If it is metric, add UNITS LPS under [OPTIONS]."
)
# EPANET 2.3 always writes these, and 2.2, which most people have, refuses a file that has them.
_UNUSED_NOVELTIES = rb"(?m)^\[LEAKAGE\]\s*(;.*\s*)*(?=\[)|^ *BACKFLOW ALLOWED +YES\s*?\n"


def _decoded(content: bytes, name: str) -> str:
    for _, decoded in decodings(content, "latin-1"):
        text = decoded.replace("\ufeff", "")
        if "\0" not in text and re.search(r"(?i)\[(junctions|reservoirs|tanks|pipes)\]", text):
            return text
    raise InputError(
        f"{name} is not an EPANET input file: it is not text with a [JUNCTIONS] or [PIPES] "
        "section. In EPANET, choose File, Export, Network."
    )


def _cleaned(text: str, name: str) -> tuple[str, list[str]]:
    """Line for line, so that messages can give the user's own line numbers."""
    lines, section, short, has_units = [], "", [], False
    for number, line in enumerate(re.split("\r\n|\r|\n", text.replace("\xa0", " ")), start=1):
        data = line.split(";")[0]
        words = data.split()
        if words and words[0].startswith("["):
            section = words[0].upper()
        elif words and words[0].upper().startswith(_NAMES_A_FILE.get(section, " ")):
            line = ""
        elif words and section == "[OPTIONS]":
            has_units |= words[0].upper().startswith("UNIT")
        elif section == "[PIPES]" and 3 <= len(words) < 6:
            short.append(words[0])
        if section != "[TITLE]" and len(data.rstrip().encode()) > _LONGEST_LINE:
            raise InputError(f"{name}, line {number}: it is longer than EPANET can read. Split it.")
        lines.append(line.encode()[:_LONGEST_LINE].decode(errors="ignore"))
    note = f"Pipe {listed(short)}: EPANET's defaults stand in for a missing size or roughness."
    notes = [note] * bool(short) + [f"{name} {_NO_UNITS}"] * (not has_units)
    return "\n".join(lines) + "\n", notes


def read_inp(path: str | os.PathLike[str] | bytes, name: str | None = None) -> Network:
    """The network at time zero, in SI units, from a path or from a file's bytes.

    Demands and reservoir levels include their patterns. `name` is for messages.
    """
    if isinstance(path, bytes):
        name, content = name or "The file", path
    else:
        with explained(path):
            name, content = name or Path(path).name, Path(path).read_bytes()
    text, notes = _cleaned(_decoded(content, name), name)
    with opened(text, name) as project:
        try:
            network = snapshot(project)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    network._text, network._notes = text, tuple(notes)
    if network._dormant and not network.epanet_only:
        network._epanet_only = switched_pipes(network)
    return network


def write_inp(network: Network, path: str | os.PathLike[str] | None = None) -> bytes:
    """The network as an .inp file in UTF-8, also saved to `path` if there is one.

    One that was read from a file keeps its units, pumps, patterns and controls. Any other is in
    L/s, with its sources as reservoirs.
    """
    with project_of(network) as project:
        project.saveinpfile(str(project.folder / "out.inp"))
        content = re.sub(_UNUSED_NOVELTIES, b"", (project.folder / "out.inp").read_bytes())
    if path is not None:
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return content
