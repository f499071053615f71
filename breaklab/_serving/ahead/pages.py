"""A lesson's page from its cached outputs, by the same exporter and template as Voila uses."""

import json
from collections.abc import AsyncIterator
from typing import Any

import nbformat
from voila.exporter import VoilaExporter
from voila.paths import collect_template_paths

from breaklab._serving.ahead.cache import OUTPUTS, Entry
from breaklab._serving.settings import TEMPLATE, template_resources

KERNEL_TO_COME = "@kernel@"  # in a page, the place for its reader's kernel id


class Pages:
    """A page is left open at its end, for the lines that connect it to its reader's kernel."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._base_url = settings["base_url"]
        self._exporter = VoilaExporter(
            template_paths=collect_template_paths(["voila", "nbconvert"], TEMPLATE),
            template_name=TEMPLATE,
            contents_manager=settings["contents_manager"],
            base_url=self._base_url,
        )
        self._latest: dict[str, tuple[Entry, bytes]] = {}

    async def of(self, entry: Entry) -> bytes | None:
        """None if the lesson has not been run yet."""
        name = entry.notebook.stem
        if name not in self._latest or self._latest[name][0] != entry:
            try:
                outputs = json.loads(entry.read(OUTPUTS) or b"")
                self._latest[name] = entry, await self._render(entry, outputs)
            except (ValueError, TypeError):  # missing or damaged: the next run mends it
                return None
        return self._latest[name][1]

    async def _render(self, entry: Entry, outputs: list[Any]) -> bytes:
        async def cells(notebook: nbformat.NotebookNode, _: None) -> AsyncIterator[Any]:
            for cell, own in zip(notebook.cells, outputs, strict=True):
                yield nbformat.from_dict({**cell, "outputs": own})

        resources = {"base_url": self._base_url, "metadata": {"name": entry.notebook.stem}}
        parts = self._exporter.generate_from_notebook_node(
            nbformat.reads(entry.source.decode(), as_version=4),
            resources=resources | template_resources() | {"kernel_to_come": KERNEL_TO_COME},
            extra_context={"kernel_start": lambda _: None, "cell_generator": cells},
        )
        return "".join([html async for html, _ in parts]).encode()
