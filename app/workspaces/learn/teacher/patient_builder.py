"""Building a preset while it plays."""

from dataclasses import replace
from functools import partial
from typing import Literal

from PySide6.QtCore import QObject

from app.window.shell import Shell
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.preset_library import PresetLibrary
from processing.synthesis import ListeningSetup, Preset, VirtualPatient, preset_names
from processing.synthesis.presets import MOST_FINDINGS, OWN_GROUP
from processing.teaching.preset_editing import PresetPart, edited, parts_of, values_of, with_new, without
from processing.teaching.samples import SyntheticSample
from widgets.common.controls import choose
from widgets.learn.teacher.patient_builder_page import PatientBuilderPage

HEART = PresetPart("heart")


class PatientBuilder(QObject):
    """Applies each edit to `preset` and to its sound, and saves it among the user's presets."""

    def __init__(self, shell: Shell, library: PresetLibrary, playback: StreamPlayback, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._library, self._playback = shell, library, playback
        self.page = page = PatientBuilderPage()
        self.preset = self._saved = Preset("", "", VirtualPatient())
        """Its name is empty until it has a file."""
        self._origin = "normal"
        self._setup = ListeningSetup(self.preset.site)
        page.title.textChanged.connect(self._retitle)
        page.start_from.activated.connect(self._origin_chosen)
        page.save.clicked.connect(self._save)
        page.parts.currentRowChanged.connect(self._part_chosen)
        page.add_murmur.clicked.connect(partial(self._add, "murmur"))
        page.add_sound.clicked.connect(partial(self._add, "sound"))
        page.remove.clicked.connect(self._remove)
        page.bedside.changed.connect(self._setup_changed)
        for form in page.forms.values():
            form.edited.connect(self._edit)
        library.changed.connect(self._show_presets)
        shell.close_guards.append(self._may_discard)
        self._show_presets()
        self._show(HEART)

    def activate(self) -> None:
        """Load the sound, as the page comes into view."""
        self._playback.load(self._sample(), self.page.picture.show_excerpt)

    def start_from(self, preset: Preset) -> None:
        """Edit one of the user's own presets, or a copy of a shipped one."""
        if self._may_discard():
            self._origin = preset.name
            if preset.name in preset_names():
                preset = replace(preset, name="", title="", group=OWN_GROUP, keywords="", findings=())
            self._saved = preset
            self._change(preset, HEART)
            self.page.title.setText(preset.title)
        choose(self.page.start_from, self._origin)

    def _sample(self) -> SyntheticSample:
        return SyntheticSample(self.preset.patient, self._setup, 0)

    def _show_presets(self) -> None:
        box = self.page.start_from
        box.clear()
        for preset in sorted(self._library.presets.values(), key=lambda each: each.title.casefold()):
            box.addItem(preset.title, preset.name)
        choose(box, self._origin)

    def _show(self, part: PresetPart) -> None:
        page, patient = self.page, self.preset.patient
        page.show_parts(parts_of(self.preset), part, values_of(self.preset, part))
        page.add_murmur.setEnabled(len(patient.murmurs) < MOST_FINDINGS)
        page.add_sound.setEnabled(len(patient.sounds) < MOST_FINDINGS)
        page.bedside.show_setup(self._setup)

    def _change(self, preset: Preset, part: PresetPart) -> None:
        """The stethoscope goes to the site of what was changed, so that the change is heard."""
        self.preset = preset
        site = preset.site if preset is self._saved else values_of(preset, part).get("site")
        self._setup = replace(self._setup, site=site or self._setup.site)
        self._show(part)
        if self.page.isVisible():
            self._playback.change(self._sample())
            if self._sample().has_gallop:
                self._playback.advise_headphones()

    def _retitle(self, title: str) -> None:
        self.preset = replace(self.preset, title=" ".join(title.split()))

    def _origin_chosen(self) -> None:
        self.start_from(self._library.presets[self.page.start_from.currentData()])

    def _part_chosen(self) -> None:
        self._show(self.page.part)

    def _edit(self, key: str, value: object) -> None:
        self._change(edited(self.preset, self.page.part, key, value), self.page.part)

    def _add(self, kind: Literal["murmur", "sound"], _checked: bool = False) -> None:
        self._change(*with_new(self.preset, kind))
        if not self._playback.running:
            self._playback.play()

    def _remove(self) -> None:
        self._change(without(self.preset, self.page.part), HEART)

    def _setup_changed(self) -> None:
        self._setup = self.page.bedside.applied_to(self._setup)
        self._playback.change(self._sample())

    def _may_discard(self) -> bool:
        question = "The patient that you built is not saved. Discard it?"
        return self.preset == self._saved or self._shell.dialogs.confirm("Build a patient", question)

    def _save(self) -> None:
        """Under a new title it is a new preset, and the one that it started from stays."""
        preset = self.preset if self.preset.title == self._saved.title else replace(self.preset, name="")
        titles = {each.title.casefold() for each in self._library.presets.values() if each.name != preset.name}
        if not preset.title or preset.title.casefold() in titles:
            self._shell.warn("Give the preset a name that no other condition has.")
            self.page.title.setFocus()
        elif name := self._library.save(preset):
            self.preset = self._saved = replace(preset, name=name)
            self._origin = name
            choose(self.page.start_from, name)
            self._shell.tell(f"Saved “{preset.title}”. It is in Listen, and can be put in a quiz.")
