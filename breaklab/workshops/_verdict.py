"""What a check shows. It is plain HTML and no widget, so that it stays in a saved notebook."""

import html
import re
from collections.abc import Mapping, Sequence

_TONES = {  # the course's notices: an edge and a ground
    "right": ("#009e73", "#e6f6f0"),
    "waiting": ("#8494a0", "#f1f4f6"),
    "wrong": ("#e69f00", "#fdf4e0"),
}
_CODE = "font-family:var(--jp-code-font-family,monospace);font-size:13px"


def _sentence(text: str) -> str:
    return re.sub("`([^`]+)`", rf'<span style="{_CODE}">\1</span>', html.escape(text))


class Verdict:
    """`passed` says whether the step is right."""

    passed: bool

    def __init__(
        self,
        tone: str,
        heading: str,
        sentences: Sequence[str],
        evidence: Mapping[str, str] | None = None,
    ) -> None:
        self.passed, self._tone, self._heading = tone == "right", tone, heading
        self._sentences = [sentence for sentence in sentences if sentence]
        self._evidence = {label: text for label, text in (evidence or {}).items() if text}

    def __repr__(self) -> str:
        rows = (f"{label}: {text}" for label, text in self._evidence.items())
        return "\n".join([self._heading, *self._sentences, *rows])

    def _repr_html_(self) -> str:
        edge, ground = _TONES[self._tone]
        words = "".join(
            f'<div style="margin-top:4px">{_sentence(s)}</div>' for s in self._sentences
        )
        rows = "".join(
            f'<div style="display:flex;flex-wrap:wrap;column-gap:8px;margin-top:6px">'
            f'<div style="flex:0 0 76px;color:#4c5d69">{label}</div>'
            f'<div style="flex:1 1 220px;white-space:pre-wrap;overflow-wrap:anywhere;{_CODE}">'
            f"{html.escape(text)}</div></div>"
            for label, text in self._evidence.items()
        )
        return (
            f'<div class="bl-verdict" role="status" style="max-width:760px;margin:6px 0;'
            f"padding:8px 12px;border-left:4px solid {edge};border-radius:4px;"
            f'background:{ground};color:#1c2b36;line-height:21px">'
            f"<b>{_sentence(self._heading)}</b>{words}{rows}</div>"
        )
