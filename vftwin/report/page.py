"""One self-contained HTML page: an escaping template, with its pictures embedded."""

import base64
from typing import Any

import jinja2
from matplotlib.figure import Figure

from vftwin.report.figure import png_of


def render_page(template: str, **values: Any) -> str:
    """Fill a file of `templates/`. Values are escaped; `figure | picture` gives an image URL."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vftwin.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["picture"] = _data_url
    return environment.get_template(template).render(**values)


def _data_url(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(png_of(figure)).decode()
