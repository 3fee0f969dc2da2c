"""The drawing under the chest map: an adult's front with the ribs and the heart, in the cm of processing.chest."""

from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPainterPath, QPainterPathStroker, QPen, QTransform

from widgets.common.theme import DARK, theme

TOP_CM, BOTTOM_CM, HALF_WIDTH_CM = 20.0, -13.0, 21.5
MIRROR = QTransform.fromScale(-1, 1)

# Each curve is a start, then two control points and an end for every stretch. Only the patient's left is given.
Curve = Sequence[tuple[float, ...]]
FLANK: Curve = (
    (5.3, TOP_CM),
    (5.1, 18.5, 5.0, 17.0, 5.7, 15.9),
    (7.5, 14.2, 11.5, 13.3, 15.0, 12.4),
    (19.0, 11.4, 20.6, 8.0, 20.7, 3.5),
    (20.8, -2.0, 21.2, -8.0, 21.0, BOTTOM_CM),
)
ARM_CREASE: Curve = ((15.0, 5.6), (15.3, 4.0, 15.35, 2.5, 15.3, 1.0))
ARM_GAP: Curve = (
    (15.3, 1.0),
    (15.2, -4.0, 14.6, -9.0, 14.0, BOTTOM_CM),
    (15.0, -13, 15.5, -13, 16.0, BOTTOM_CM),
    (15.7, -8.0, 15.5, -4.0, 15.3, 1.0),
)
COLLARBONE: Curve = ((1.9, 11.7), (5.0, 11.2, 8.0, 12.6, 14.2, 11.4))
STERNUM: Curve = (
    (0.0, 11.0),
    (0.7, 11.0, 1.0, 11.6, 1.7, 11.3),
    (2.8, 10.4, 1.6, 8.6, 1.25, 7.6),
    (1.3, 4.0, 1.9, -0.5, 1.2, -3.6),
    (0.7, -4.4, 0.6, -6.2, 0.0, -6.6),
)
RIBS: Sequence[Curve] = (
    ((2.3, 9.9), (4.0, 9.7, 6.0, 10.0, 7.2, 10.8)),
    ((1.7, 7.6), (5.0, 7.0, 8.6, 7.3, 10.6, 9.4)),
    ((1.8, 4.6), (5.5, 3.7, 10.0, 4.0, 12.2, 6.8)),
    ((1.9, 1.7), (6.0, 0.3, 11.0, 0.5, 13.1, 3.8)),
    ((1.9, -1.0), (6.0, -3.0, 11.4, -3.0, 13.4, 0.6)),
    ((1.7, -3.0), (5.5, -6.4, 11.4, -6.6, 13.3, -2.8)),
    ((1.2, -4.3), (5.0, -9.8, 11.0, -10.2, 13.0, -6.2)),
    ((5.6, -9.0), (8.0, -12.4, 11.4, -12.6, 12.6, -9.6)),
)
HEART: Curve = (
    (-2.6, 4.4),
    (-4.9, 2.6, -5.2, -2.0, -3.2, -3.8),
    (0.5, -5.4, 6.5, -6.2, 9.2, -4.8),
    (11.0, -3.2, 8.4, 2.6, 4.6, 4.6),
    (2.5, 5.6, -0.6, 5.6, -2.6, 4.4),
)
# With their widths: the aorta, the pulmonary artery and the carotids.
VESSELS: Sequence[tuple[Curve, float]] = (
    (((0.4, 2.6), (-2.6, 5.0, -2.6, 9.0, 0.4, 9.0), (1.4, 9.0, 2.0, 8.6, 2.3, 8.0)), 2.1),
    (((1.4, 2.6), (1.8, 4.4, 2.6, 6.0, 4.2, 6.8)), 2.0),
    (((-1.0, 9.0), (-2.4, 11.5, -2.9, 15.0, -2.9, TOP_CM)), 0.7),
    (((0.8, 9.0), (2.4, 11.5, 2.9, 15.0, 2.9, TOP_CM)), 0.7),
)
# Skin, its edge, bone, and the heart, as (light, dark).
TONES = {
    "skin": ("#e6ecf1", "#29323d"),
    "edge": ("#b9c5d1", "#4a5766"),
    "bone": ("#fbfcfd", "#3b4654"),
    "heart": ("#d9534f", "#f0766e"),
}


def paint_torso(painter: QPainter) -> None:
    """Paint the torso, fading out at the top and the bottom. `painter` must be scaled to cm, with y upwards."""
    painter.fillPath(_body(), _fading("skin"))
    for half in (QTransform(), MIRROR):
        for edge in (FLANK, ARM_CREASE, ARM_GAP):
            _stroke(painter, half.map(_path(edge)), _fading("edge"), 0.16)
        for rib in RIBS:
            _stroke(painter, half.map(_path(rib)), _fading("bone", 0.8), 1.05)
        _stroke(painter, half.map(_path(COLLARBONE)), _fading("bone"), 1.0)
    painter.fillPath(_whole(STERNUM), _fading("bone"))
    painter.fillPath(_heart(), _fading("heart", 0.2))


@cache
def _body() -> QPainterPath:
    body = _whole(FLANK)
    for half in (QTransform(), MIRROR):
        body.addPath(half.map(_path(ARM_GAP)))
    return body


@cache
def _heart() -> QPainterPath:
    """One shape, so that its parts do not darken each other where they overlap."""
    # Qt flattens curves to about a unit when it joins shapes, so they are joined at a larger scale.
    larger = QTransform.fromScale(40, 40)
    heart = larger.map(_path(HEART))
    for curve, width_cm in VESSELS:
        stroker = QPainterPathStroker(QPen(QBrush(), width_cm * larger.m11(), c=Qt.PenCapStyle.RoundCap))
        heart = heart.united(stroker.createStroke(larger.map(_path(curve))))
    return larger.inverted()[0].map(heart)


def _path(curve: Curve) -> QPainterPath:
    path = QPainterPath()
    path.moveTo(*curve[0])
    for stretch in curve[1:]:
        path.cubicTo(*stretch)
    return path


def _whole(curve: Curve) -> QPainterPath:
    path = _path(curve)
    path.connectPath(MIRROR.map(path).toReversed())
    return path


def _stroke(painter: QPainter, path: QPainterPath, brush: QBrush, width_cm: float) -> None:
    painter.strokePath(path, QPen(brush, width_cm, c=Qt.PenCapStyle.RoundCap))


def _fading(tone: str, opacity: float = 1.0) -> QBrush:
    gradient = QLinearGradient(0, TOP_CM, 0, BOTTOM_CM)
    for place, share in ((0, 0), (0.09, 1), (0.84, 1), (1, 0)):
        color = QColor(TONES[tone][theme.colors is DARK])
        color.setAlphaF(opacity * share)
        gradient.setColorAt(place, color)
    return QBrush(gradient)
