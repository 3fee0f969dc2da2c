"""A picture of the timeline as it stands, without its controls."""

from collections.abc import Iterator

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.strips import Overview, Strip
from widgets.timeline.time_axis import LEFT_GUTTER
from widgets.timeline.timeline import Timeline

CAPTION_PX = 28
PNG_SCALE = 2  # sharp in print and on slides


def as_png(timeline: Timeline, caption: str) -> bytes:
    """Draw the timeline with `caption`, and return the bytes of a PNG file."""
    image = QImage(_size(timeline) * PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(PNG_SCALE)
    with QPainter(image) as painter:
        _paint(painter, timeline, caption)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]  # the stubs ask for bytes, the binding for str
    return bytes(buffer.data().data())


def as_svg(timeline: Timeline, caption: str) -> bytes:
    """Draw the timeline with `caption`, and return the bytes of an SVG file."""
    buffer = QBuffer()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default profile cannot clip
    generator.setOutputDevice(buffer)
    generator.setTitle("Precordium")
    generator.setDescription("A heart sound recording")
    generator.setResolution(timeline.logicalDpiX())
    generator.setSize(_size(timeline))
    generator.setViewBox(QRect(QPoint(), _size(timeline)))
    with QPainter(generator) as painter:
        _paint(painter, timeline, caption)
    return bytes(buffer.data().data())


def _views(timeline: Timeline) -> Iterator[QWidget]:
    views = (each for each in timeline.findChildren(QWidget) if isinstance(each, Strip | QGraphicsView))
    shown = [view for view in views if view.isVisibleTo(timeline) and not isinstance(view, Overview)]
    yield from sorted(shown, key=lambda view: view.mapTo(timeline, QPoint()).y())


def _size(timeline: Timeline) -> QSize:
    return QSize(timeline.width(), CAPTION_PX + sum(view.height() for view in _views(timeline)))


def _paint(painter: QPainter, timeline: Timeline, caption: str) -> None:
    painter.fillRect(QRect(QPoint(), _size(timeline)), theme.color("plot"))
    painter.setPen(theme.color("text"))
    painter.setFont(small_font(bold=True))
    painter.drawText(QRect(LEFT_GUTTER, 0, timeline.width(), CAPTION_PX), Qt.AlignmentFlag.AlignVCenter, caption)
    painter.translate(0, CAPTION_PX)
    for view in _views(timeline):
        # Drawn by their own methods: QWidget.render would put bitmaps into an SVG.
        painter.save()
        painter.setFont(small_font())
        if isinstance(view, QGraphicsView):
            QGraphicsView.render(view, painter, QRectF(view.rect()), view.rect())
        elif isinstance(view, Strip):
            view.draw(painter)
        painter.restore()
        painter.translate(0, view.height())
