"""The Markdown that texts may use, and a line of it as spans."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Literal

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.tree import SyntaxTreeNode
from msgspec.structs import replace

from documents.blocks import Rich, Styled, Symbol

# Quotations, code, rules, entities and HTML stay off, so that "> 10" or "<LOD" is plain text.
_RULES = ["heading", "list", "table", "newline", "escape", "emphasis", "link", "image", "autolink"]
_SCRIPT = re.compile(r"~([^\s~]{1,60})~|\^([^\s^]{1,60})\^")
_SCRIPTS: dict[str, Literal["sub", "super"]] = {"~": "sub", "^": "super"}
_ADDRESS = re.compile(r"(https?://[^/?#\s]|mailto:[^@\s]+@)[!-~]{0,2000}", re.IGNORECASE)


def _script(state: StateInline, silent: bool) -> bool:
    """Read H~2~O and m^2^ as Pandoc does: a space between the signs leaves them as they are."""
    if not (found := _SCRIPT.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        token = state.push("script", "", 0)
        token.markup, token.content = found[0][0], re.sub(r"\\(\W|_)", r"\1", found[0][1:-1])
    state.pos = found.end()
    return True


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Let every address through, so that a wrong one can be named to its writer."""
        return True


@cache
def parser() -> MarkdownIt:
    made = _Parser("zero").enable(_RULES)
    made.inline.ruler.after("emphasis", "script", _script)
    return made


def is_linkable(address: str) -> bool:
    return bool(_ADDRESS.fullmatch(address))


def _spans(nodes: Sequence[SyntaxTreeNode], style: Styled) -> Iterator[Styled]:
    # Not by recursion, since a row of asterisks nests as deep as it is long.
    waiting = [(node, style) for node in reversed(nodes)]
    while waiting:
        node, style = waiting.pop()
        match node.type:
            case "text" | "text_special":
                yield replace(style, text=node.content)
            case "softbreak" | "hardbreak":
                yield replace(style, text="\n")
            case "script":
                yield replace(style, text=node.content, script=_SCRIPTS[node.markup])
            case "strong":
                style = replace(style, bold=True)
            case "em":
                style = replace(style, italic=True)
            case "link" if is_linkable(address := str(node.attrs["href"])):
                style = replace(style, link=address)
        waiting += [(child, style) for child in reversed(node.children)]


def rich_of(nodes: Sequence[SyntaxTreeNode]) -> Rich:
    spans: list[str | Symbol | Styled] = []
    for span in _spans(nodes, Styled("")):
        if span != Styled(span.text):
            spans += [span] if span.text else []
        elif spans and isinstance(spans[-1], str):
            spans[-1] += span.text
        elif span.text:
            spans.append(span.text)
    return Rich(spans)
