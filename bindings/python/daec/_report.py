"""What daec has found in a model, for people."""

import html
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Report:
    """Prints as `daec analyze` does, and shows as a page in a notebook."""

    text: str
    #: A whole HTML file.
    html: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        style = "width: 100%; height: 640px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
