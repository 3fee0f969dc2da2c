import pytest

from app.core.paths import data_folder
from app.core.settings import Settings
from widgets.common.theme import DARK, theme

FORMAT_1 = """[General]
format_version=1
theme=\\"dark\\"
volume=0.25
view=\\"spectrogram\\"
columns="[250, 800, 310]"
"""


def test_format_1_opens(start):
    (data_folder() / "settings.ini").write_text(FORMAT_1)
    user = start()
    assert theme.colors is DARK
    assert user.shell.player.playback_settings.volume == 0.25
    assert user.shell.timeline.frequency.kind == "spectrogram"


@pytest.mark.parametrize(
    "content",
    [
        b"\x00\xff\xfe[[[" * 50,
        b'[General]\nvolume=1e999\nview=7\ncolumns="[-1]"\ngeometry=\\"zz\\"\nrecent=[3]\ntheme={\n',
    ],
)
def test_damaged_settings_fall_back_to_defaults(start, content):
    (data_folder() / "settings.ini").write_bytes(content)
    user = start()
    assert user.shell.timeline.frequency.kind == "stransform"
    assert user.shell.player.playback_settings.volume == 0.6
    assert min(user.shell.frame.columns.sizes()) > 150
    user.click(user.shell.frame.transport.filter.buttons["bell"])
    user.press("Ctrl+Q")
    assert "bell" in (data_folder() / "settings.ini").read_text(errors="replace")
    assert Settings().get("recent", ["none"]) == ["none"]
