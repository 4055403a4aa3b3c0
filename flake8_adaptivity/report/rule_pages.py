"""The rules' pages: in the package in a wheel, and in docs/ in a checkout."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
FOLDERS = (PACKAGE / "rule_pages", PACKAGE.parent / "docs" / "rules")
_CODE_OR_RELATIVE_LINK = re.compile(r"(?s)```.*?```|`[^`]*`|\[([^\[\]]+)\]\((?!https?:)[^)\s]+\)")


def rule_page(code: str) -> str | None:
    """The page's Markdown."""
    for folder in FOLDERS:
        if (page := folder / f"{code}.md").is_file():
            return page.read_text(encoding="utf-8")
    return None


def without_relative_links(page: str) -> str:
    """For a page that is shown apart from the manual. Each link's text stays."""
    return _CODE_OR_RELATIVE_LINK.sub(lambda match: match[1] or match[0], page)
