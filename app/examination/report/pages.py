"""The report laid out on pages, and painted to a PDF, a printer or a preview."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files

from PySide6.QtCore import QBuffer, QLineF, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QFontDatabase,
    QImage,
    QPagedPaintDevice,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextOption,
)

from app.examination.report import markup
from processing import __version__
from processing.examination.report import TITLE, Report
from processing.examination.thumbnail import PAPER_SPEED_MM_S, Thumbnail
from processing.examination.wording import NOTICE
from widgets.common.theme import LIGHT
from widgets.examination.thumbnail import SCALE_PX, paint_thumbnail

PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
PIXELS_PER_INCH = 96  # the layout's unit
MARGIN_PX, FOOTER_PX = 56, 14
PICTURE_SCALE = 3  # 288 dots an inch
MM_PER_INCH = 25.4
FONT_FILES = ("SourceSansPro-Regular.ttf", "SourceSansPro-Semibold.ttf", "SourceSansPro-Bold.ttf")
NO_GLYPH = 0
PICTURE_CHARACTER = "\ufffc"  # how a picture stands in a paragraph's text
NO_FONT = "some characters have no font on this computer and print as boxes; install one for them, such as Noto"


class ReportPages:
    """One report laid out on one of `PAPERS`. It needs a QGuiApplication, but no display or installed font."""

    def __init__(self, report: Report, paper: str) -> None:
        examination, patient = report.examination, report.examination.patient
        self._subject = " · ".join(filter(str.strip, (patient.name, patient.identifier))) or examination.title
        self.size = QPageSize(PAPERS[paper]).size(QPageSize.Unit.Inch) * PIXELS_PER_INCH
        self._body = QSizeF(self.size.width() - 2 * MARGIN_PX, self.size.height() - 2 * MARGIN_PX - FOOTER_PX)
        self._document = document = QTextDocument()
        document.setDocumentMargin(0)
        document.setDefaultFont(_font(13))
        document.setDefaultStyleSheet(markup.STYLE)
        option = QTextOption()
        option.setUseDesignMetrics(True)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        document.setDefaultTextOption(option)
        document.setHtml(markup.html(report, self._body.width() - 1))
        for number, (_, strip) in enumerate(markup.printed_strips(examination)):
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(str(number)), self._strip(strip))
        document.setPageSize(self._body)
        self._keep_captions_with_strips()
        self.count = document.pageCount()

    def lacks_glyphs(self) -> bool:
        """Return whether some character has no font on this computer, and would print as a box."""
        return any(NO_GLYPH in run.glyphIndexes() for block in self._blocks() for run in block.layout().glyphRuns())

    def paint(self, painter: QPainter, page: int) -> None:
        """Paint one page, counted from 0, at `PIXELS_PER_INCH`."""
        context = QAbstractTextDocumentLayout.PaintContext()
        shown = QRectF(0, page * self._body.height(), self._body.width(), self._body.height())
        context.clip = shown
        painter.save()
        painter.translate(MARGIN_PX, MARGIN_PX - shown.top())
        painter.setClipRect(shown)
        self._document.documentLayout().draw(painter, context)
        painter.restore()
        self._paint_footer(painter, page)

    def preview(self, page: int, width_px: int) -> QImage:
        """Return a picture of one page."""
        scale = width_px / self.size.width()
        image = QImage((self.size * scale).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.scale(scale, scale)
            self.paint(painter, page)
        return image

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self._document.findBlockByNumber, range(self._document.blockCount()))

    def _keep_captions_with_strips(self) -> None:
        for block in self._blocks():
            place = self._document.documentLayout().blockBoundingRect(block)
            broken = place.top() // self._body.height() != place.bottom() // self._body.height()
            if broken and PICTURE_CHARACTER in block.text():
                style = block.blockFormat()
                style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(style)

    def _paint_footer(self, painter: QPainter, page: int) -> None:
        footer = QRectF(MARGIN_PX, self.size.height() - MARGIN_PX - 4, self._body.width(), 22)
        painter.setPen(LIGHT.color("border"))
        painter.drawLine(QLineF(footer.topLeft(), footer.topRight()))
        painter.setPen(LIGHT.color("muted"))
        painter.setFont(_font(10))
        painter.drawText(footer, Qt.AlignmentFlag.AlignVCenter, NOTICE)
        subject = painter.fontMetrics().elidedText(" ".join(self._subject.split()), Qt.TextElideMode.ElideMiddle, 220)
        right = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
        painter.drawText(footer, right, f"{subject} · {page + 1}/{self.count}")

    def _strip(self, strip: Thumbnail) -> QImage:
        size = QSizeF(self._body.width() - 1, markup.strip_height_px(strip))
        width_px = SCALE_PX + strip.length_s * PAPER_SPEED_MM_S * PIXELS_PER_INCH / MM_PER_INCH
        image = QImage((size * PICTURE_SCALE).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.scale(PICTURE_SCALE, PICTURE_SCALE)
            paint_thumbnail(painter, QRectF(0, 2, width_px, size.height() - 2), strip, LIGHT, _font(11))
        return image


def as_pdf(reports: Sequence[ReportPages], paper: str) -> bytes:
    """Return a PDF on one of `PAPERS`, in which each examination starts on a page of its own."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(TITLE)
    writer.setCreator(f"Precordium {__version__}")
    writer.setPageSize(QPageSize(PAPERS[paper]))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(PIXELS_PER_INCH)
    print_pages(writer, ((each, page) for each in reports for page in range(each.count)))
    return bytes(buffer.data().data())


def print_pages(device: QPagedPaintDevice, pages: Iterable[tuple[ReportPages, int]]) -> bool:
    """Paint pages at their true size, or smaller where the device's paper is. False if the device does not start."""
    painter = QPainter()
    if not painter.begin(device):
        return False
    with painter:
        for index, (report, page) in enumerate(pages):
            if index:
                device.newPage()
            true_size = device.logicalDpiX() / PIXELS_PER_INCH
            fitting = min(device.width() / report.size.width(), device.height() / report.size.height())
            scale = true_size if fitting > 0.99 * true_size else fitting  # paper sizes are rounded
            painter.resetTransform()
            painter.scale(scale, scale)
            report.paint(painter, page)
    return True


@cache
def _own_families() -> list[str]:
    """The report brings its font, since a server has none, and Qt finds none on Windows without a desktop."""
    fonts = (files("font_source_sans_pro") / "files" / name for name in FONT_FILES)
    numbers = [QFontDatabase.addApplicationFontFromData(font.read_bytes()) for font in fonts]
    return QFontDatabase.applicationFontFamilies(numbers[0])[:1]


def _font(size_px: int) -> QFont:
    font = QFont([*_own_families(), *QFont().families()])
    font.setPixelSize(size_px)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature goes into the PDF as one character, and a search for "Griffiths" would miss it.
    font.setFeature(QFont.Tag("liga"), 0)
    return font
