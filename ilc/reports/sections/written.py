"""What the provider wrote: its texts in built-in sections, and sections of its own."""

from documents.blocks import Block, Section, paragraphs
from documents.markdown import read_markdown
from ilc.core.report_snapshot import ReportSnapshot


def own_text(snapshot: ReportSnapshot, name: str) -> list[Block]:
    """Give one of the snapshot's `texts`, as Markdown only if it was written as that."""
    text, writing = getattr(snapshot.texts, name), snapshot.writing
    if name in writing.markdown:
        return read_markdown(text, writing.pictures.get).blocks
    return [*paragraphs(text)]


def own_sections(snapshot: ReportSnapshot) -> dict[str, Section]:
    writing = snapshot.writing
    return {
        each.key: Section(each.title, read_markdown(each.text, writing.pictures.get).blocks)
        for each in writing.sections
    }
