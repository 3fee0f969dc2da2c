"""Colours and icons, light and dark. Read `theme.colors` when painting, and repaint on `theme.changed`."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

MODES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}
FONT_FAMILIES = ("Inter", "Segoe UI")  # where installed; else the system's own
ICONS = Path(str(files("resources") / "icons"))


@dataclass(frozen=True)
class Colors:
    """The colours of one theme, as `#rrggbb`."""

    window: str
    panel: str
    raised: str
    plot: str
    hover: str
    border: str
    outline: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    tint: str
    wave: str
    good: str
    warning: str
    warning_tint: str
    bad: str

    def color(self, name: str, alpha: int = 255) -> QColor:
        """Return the colour of a field, or of a sound such as `S1`, `P2` or `murmur`; any other name is grey."""
        sound = SOUND_COLORS.get("extra" if name in EXTRA_SOUNDS else name, SOUND_COLORS["other"])
        color = QColor(vars(self).get(name) or sound[self is DARK])
        color.setAlpha(alpha)
        return color


LIGHT = Colors(
    window="#f4f6f8", panel="#ffffff", raised="#ffffff", plot="#ffffff", hover="#eaeef2", border="#dce1e7",
    outline="#c5ccd5", text="#1b2530", muted="#586574", faint="#98a2ae", accent="#0f6e7c", on_accent="#ffffff",
    tint="#dceff2", wave="#2b3a4a", good="#0b7a55", warning="#9a6200", warning_tint="#fdf0d0", bad="#b3261e",
)  # fmt: skip
DARK = Colors(
    window="#14181d", panel="#1b2027", raised="#39434f", plot="#14181d", hover="#272e37", border="#2e3640",
    outline="#434d5a", text="#e5eaf0", muted="#9ca8b6", faint="#66717e", accent="#4fc1d1", on_accent="#0b2429",
    tint="#1d3c44", wave="#cfd9e4", good="#4cc99a", warning="#f0b849", warning_tint="#453816", bad="#f28b82",
)  # fmt: skip

# One colour a sound, as (light, dark), after Okabe and Ito's palette for colour-blind readers.
SOUND_COLORS = {
    "S1": ("#0072b2", "#56b4e9"),
    "S2": ("#c85500", "#f0a030"),
    "M1": ("#1d4f91", "#8fb8ff"),
    "T1": ("#2e94c4", "#9adcf5"),
    "A2": ("#00855f", "#35c99b"),
    "P2": ("#b5508a", "#e698c4"),
    "murmur": ("#6f4bc4", "#b39bf5"),
    "extra": ("#8a7400", "#e3d64a"),
    "other": ("#66717e", "#9ca8b6"),
}
EXTRA_SOUNDS = ("S3", "S4", "click", "ejection click", "mid-systolic click", "opening snap", "rub")


class Theme(QObject):
    """The colours in use. Widgets that paint themselves repaint on `changed`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colors = LIGHT

    def apply(self, mode: str) -> None:
        """Style the whole application in one of `MODES`."""
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
        colors = DARK if mode == "dark" or (mode == "system" and system_is_dark) else LIGHT
        if not application.styleSheet():
            application.setStyle("Fusion")
            font = application.font()
            font.setFamilies([*FONT_FAMILIES, *font.families()])
            font.setPixelSize(13)
            application.setFont(font)
        elif colors is self.colors:
            return
        self.colors = colors
        application.setPalette(_palette(colors))
        style = Template((files("resources") / "style.qss").read_text(encoding="utf-8"))
        application.setStyleSheet(style.substitute(asdict(colors), icons=ICONS.as_posix()))
        self.changed.emit()

    def color(self, name: str, alpha: int = 255) -> QColor:
        """Return a colour of the theme in use; see `Colors.color`."""
        return self.colors.color(name, alpha)

    def icon(self, name: str, color: str = "text") -> QIcon:
        """Return a Material Design icon, such as `play`, in one of the theme's colours."""
        icon: QIcon = qtawesome.icon(f"mdi6.{name}", color=self.color(color), color_disabled=self.color("faint"))
        return icon


def _palette(colors: Colors) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colors.panel), QColor(colors.panel))
    for color, roles in (
        (colors.panel, (role.Window, role.Base, role.Button, role.ToolTipBase)),
        (colors.window, (role.AlternateBase,)),
        (colors.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (colors.muted, (role.PlaceholderText,)),
        (colors.accent, (role.Highlight, role.Accent, role.Link)),
        (colors.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colors.faint))
    return palette


theme = Theme()
