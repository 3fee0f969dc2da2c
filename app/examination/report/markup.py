"""The report as the HTML that Qt lays out. Every piece of text passes through `_text`."""

from collections.abc import Iterable
from datetime import date
from html import escape

from processing.examination import wording
from processing.examination.findings import Examination, ExaminedSite
from processing.examination.numbers import MISSING, NumberTable
from processing.examination.report import (
    CLINICIAN_HEADING,
    NOT_REVIEWED,
    PROGRAM_HEADING,
    TITLE,
    Report,
    ReportLine,
)
from processing.examination.thumbnail import PAPER_SPEED_MM_S, Thumbnail
from processing.screening.murmur import wording as murmur_words
from widgets.common.theme import LIGHT

STYLE = f"""
body {{ color: {LIGHT.text}; }}
p, td, th {{ white-space: pre-wrap; margin: 0; }}
th, .muted, .small {{ color: {LIGHT.muted}; font-weight: 400; }}
th, .small {{ font-size: 11px; }}
.title {{ font-size: 22px; font-weight: 600; }}
.lead {{ font-size: 18px; font-weight: 600; }}
.strong {{ font-weight: 600; }}
.heading {{ font-size: 11px; font-weight: 600; color: {LIGHT.accent}; margin-top: 14px; margin-bottom: 3px; }}
.warning {{ color: {LIGHT.bad}; font-weight: 600; }}
td.ruled, th.ruled {{ border-bottom: 1px solid {LIGHT.border}; padding: 2px 8px 2px 0; }}
"""
LANE_PX, MARGINS_PX = 62, 30
MOST_STRIPS = 8  # as many as two pages hold
MOST_COLUMNS = 4
LONG_CONCLUSION = 240  # more characters than this are no headline
SUBJECT_WIDTH = "16%"


def printed_strips(examination: Examination) -> list[tuple[ExaminedSite, Thumbnail]]:
    """Return the strips to print. Those with calipers or a murmur come first, so that page 1 shows the finding."""
    strips = [(site, strip) for site in examination.sites if site.findings for strip in site.findings.strips]

    def rank(pair: tuple[ExaminedSite, Thumbnail]) -> tuple[bool, ...]:
        site, strip = pair
        return not strip.calipers, site.stated.murmur != "present", site.murmur.finding != "present"

    return sorted(strips, key=rank)[:MOST_STRIPS]


def strip_height_px(strip: Thumbnail) -> int:
    """Return the height of a strip's picture."""
    return MARGINS_PX + LANE_PX * (3 if strip.ecg else 2)


def html(report: Report, width_px: float) -> str:
    """Return the report's body. The picture of each of `printed_strips` is named by its number."""
    strips = printed_strips(report.examination)
    parts = [
        _header(report),
        _heading(CLINICIAN_HEADING),
        _clinician(report),
        _heading(PROGRAM_HEADING),
        _table(_program_row(line, leading=not report.reviewed) for line in report.program),
        _heading("Measurements"),
        _numbers(report.numbers),
        *(_strip(number, *pair, width_px) for number, pair in enumerate(strips)),
        f"<p class=small style='margin-top:10px'>{_text(_legend(report, len(strips)))}</p>",
    ]
    return f"<body>{''.join(parts)}</body>"


def _text(text: str) -> str:
    return escape(wording.printable(text))


def _paragraph(text: str, look: str = "plain") -> str:
    return f"<p class={look}>{_text(text)}</p>" if text else ""


def _heading(title: str) -> str:
    return _paragraph(title.upper(), "heading")


def _table(rows: Iterable[str], style: str = "") -> str:
    lines = "".join(f"<tr>{row}</tr>" for row in rows)
    return lines and f"<table width=100% cellspacing=0 style='border-collapse:collapse;{style}'>{lines}</table>"


def _header(report: Report) -> str:
    made = f"<td align=right valign=bottom class=muted>{date.today().isoformat()}</td>"
    cells = (
        f"<td class=ruled>{_paragraph(name, 'small')}{_paragraph(text, 'strong')}</td>"
        for name, text in report.identity.items()
    )
    warnings = "".join(_paragraph(text, "warning") for text in report.warnings)
    return _table([f"<td class=title>{TITLE}</td>{made}"]) + _table(["".join(cells)]) + warnings


def _clinician(report: Report) -> str:
    long = len(report.conclusion) > LONG_CONCLUSION or report.conclusion.count("\n") > 2
    conclusion = _paragraph(report.conclusion, "plain" if long else "lead")
    headline = _paragraph(report.headline, "strong" if report.conclusion and not long else "lead")
    lead = (headline + conclusion if long else conclusion + headline) if report.reviewed else _paragraph(NOT_REVIEWED)
    stressed = {"Plan", *wording.abnormal_lines(report.examination.stated)}
    rows = _table(
        (
            f"<td width={SUBJECT_WIDTH} class=muted>{subject}</td>"
            f"<td>{_paragraph(text, 'strong' if subject in stressed else 'plain')}</td>"
            for subject, text in report.clinician.items()
        ),
        "margin-top:4px",
    )
    fields = {"Clinician": report.examination.patient.clinician.strip(), "Signature": "", "Date": ""}
    gap = "<td width=3%></td>"
    line = f"style='border-bottom:1px solid {LIGHT.muted}'"
    values = gap.join(f"<td width=31% valign=bottom {line}>{_text(text) or ' '}</td>" for text in fields.values())
    signature = _table([values, gap.join(f"<td class=small>{name}</td>" for name in fields)], "margin-top:14px")
    frame = f"border-left:4px solid {LIGHT.accent}; background-color:{LIGHT.window}; padding:8px 12px"
    return _table([f"<td style='{frame}'>{lead}{rows}{signature}</td>"])


def _program_row(line: ReportLine, *, leading: bool) -> str:
    if line.set_aside:
        content = f"<p class=muted>{line.set_aside} (was: <s>{_text(line.text)}</s>)</p>"
    else:
        content = _paragraph(line.text, "strong" if leading else "plain") + _paragraph(" ".join(line.details), "small")
    return f"<td width={SUBJECT_WIDTH} class=ruled><p class=muted>{line.subject}</p></td><td class=ruled>{content}</td>"


def _numbers(table: NumberTable) -> str:
    tables = []
    for first in range(0, len(table.columns), MOST_COLUMNS):
        shown = slice(first, first + MOST_COLUMNS)
        titles = "".join(f"<th align=left class=ruled>{_text(title)}</th>" for title in table.columns[shown])
        rows = [f"<th width=26% class=ruled></th>{titles}"]
        for title, cells in table.rows.items():
            if any(cell.text != MISSING for cell in cells[shown]):
                values = "".join(
                    f"<td class=ruled><p>{cell.text} <span class=small>{cell.beside}</span></p>"
                    f"{_paragraph(cell.below, 'small')}</td>"
                    for cell in cells[shown]
                )
                rows.append(f"<td class=ruled>{_paragraph(title, 'muted')}</td>{values}")
        tables.append(_table(rows, "margin-top:6px" if first else ""))
    return "".join(tables)


def _strip(number: int, site: ExaminedSite, strip: Thumbnail, width_px: float) -> str:
    """The caption and the picture are one paragraph, so that they can be kept on one page."""
    own = ". ".join(wording.recording_lines(site.stated))
    automated = _text(murmur_words.summary(site.murmur))
    automated = f"Automated, overruled: <s>{automated}</s>" if site.murmur_overruled else f"Automated: {automated}"
    corrected = site.findings and site.findings.analysis.segmentation.method == "labels"
    lines = (
        f"<b>{_text(site.title)}</b>   {_text(own and f'Clinician: {own}')}",
        f"<span class=small>{automated}{'  ·  S1 and S2 as corrected by hand' if corrected else ''}</span>",
        f"<img src='{number}' width={width_px:.0f} height={strip_height_px(strip)}>",
    )
    return f"<p style='margin-top:12px'>{'<br>'.join(lines)}</p>"


def _legend(report: Report, printed: int) -> str:
    left_out = sum(len(site.findings.strips) for site in report.examination.sites if site.findings) - printed
    strips = (
        f"Strips run at {PAPER_SPEED_MM_S} mm/s when printed at full size. Each shows the filtered waveform, with the "
        "automated murmur shaded violet, over its equalised S-transform (brighter is louder)."
    )
    return " ".join(
        filter(None, (strips, f"{left_out} more strips are left out." * bool(left_out), report.small_print))
    )
