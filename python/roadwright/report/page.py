"""The page: one file, which may run its own script and load nothing."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Sequence
from importlib import resources

from .._core import __version__
from .blocks import Answer, Section
from .map.atlas import Atlas
from .map.packing import packed

_SCRIPTS = ("tables.js", "unpack.js", "roads.js", "painter.js", "panels.js", "map.js")
_POLICY = (
    "default-src 'none'; img-src data:; style-src {style}; script-src {script}; "
    "base-uri 'none'; form-action 'none'"
)
# UTF-8 has no room for the first, and HTML none for the others.
_UNWRITABLE = re.compile(r"[\ud800-\udfff\x00-\x08\x0b\x0e-\x1f]")


def page(title: str, answer: Answer, sections: Sequence[Section], atlas: Atlas | None) -> str:
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = '"use strict";\n' + "\n".join(map(_template, _SCRIPTS))
    style = _template("page.css")
    text = templates.get_template("page.html").render(
        title=title,
        answer=answer,
        sections=[section for section in sections if section.blocks],
        data=packed(atlas) if atlas else "",
        script=script,
        style=style,
        policy=_POLICY.format(script=_hash(script), style=_hash(style)),
        version=__version__,
    )
    return _UNWRITABLE.sub("\ufffd", text) + "\n"


def _template(name: str) -> str:
    return (resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
