"""The Listen page: one condition plays, another waits to be switched to, and every control changes the sound."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from app.window.shell import Shell
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.preset_library import PresetLibrary
from processing.chest import ALL_SITES
from processing.synthesis import (
    Auscultation,
    ListeningSetup,
    Preset,
    VirtualPatient,
    shipped_preset,
    synthesize,
    tracks_of,
    with_severity,
)
from processing.synthesis.export import save_auscultation
from processing.synthesis.lesions import SEVERITIES, lesions_of
from processing.synthesis.physiology.listening_setup import NOISES
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from processing.synthesis.physiology.s2_model import S2Model, model_names, shipped_model
from processing.teaching.excerpt import typical_beat
from processing.teaching.samples import SyntheticSample
from widgets.common.controls import choose
from widgets.learn.listen_page import ListenPage

NORMAL = "normal"
OWN_MODEL, OPEN_RECORDING = "", "recording"
MODELS = {
    OWN_MODEL: "The preset",
    **{name: name.replace("normal-", "Normal model ").replace("loud-p2-", "Loud P2 model ") for name in model_names()},
    OPEN_RECORDING: "The open recording",
}
LONGEST_WHY = 400  # characters; more would take the diagram's room
S2_FACTORS = ("a2", "p2", "split")


@dataclass
class ConditionState:
    """A condition as the student has changed it."""

    preset: Preset
    patient: VirtualPatient
    setup: ListeningSetup

    @classmethod
    def of(cls, preset: Preset) -> ConditionState:
        """Return a preset unchanged, at its best site."""
        return cls(preset, preset.patient, ListeningSetup(preset.site))


class ListenController(QObject):
    """Plays the `current` condition with the student's changes, and holds the `other` to compare it with."""

    edit_requested = Signal()
    """The user wants the current condition in the patient builder."""

    def __init__(self, shell: Shell, library: PresetLibrary, playback: StreamPlayback, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._library, self._playback = shell, library, playback
        self.page = page = ListenPage(MODELS)
        self.current = ConditionState.of(
            library.presets.get(shell.settings.get("learn_preset", NORMAL), library.presets[NORMAL])
        )
        self.other = self._look_alike(self.current.preset)
        self.seed = 0
        page.set_presets(list(library.presets.values()))
        page.conditions.chosen.connect(self.pick)
        page.conditions.clicked.connect(self._resume)
        page.other.activated.connect(self._other_chosen)
        page.swap.clicked.connect(self._swap)
        page.normal.clicked.connect(self._toggle_normal)
        page.bedside.changed.connect(self._setup_changed)
        page.mixer.changed.connect(self._mix)
        for sliders in (page.heart, page.noise):
            sliders.moved.connect(self._slider_moved)
        page.severity.chosen.connect(self._set_severity)
        page.stack.toggled.connect(self._show_comparison)
        page.model.activated.connect(self._model_chosen)
        page.another.clicked.connect(self._another)
        page.reset.clicked.connect(self._reset)
        page.review.clicked.connect(self._review)
        page.save.clicked.connect(self._save)
        page.own_menu.addAction("Change this patient in the builder", self.edit_requested.emit)
        page.own_menu.addAction("Edit its file, or a copy, as text", self._edit)
        page.own_menu.addAction("Add preset files…", library.add_files)
        page.own_menu.addAction("Show my presets folder", library.show_folder)
        library.changed.connect(self._reloaded)
        library.added.connect(self.pick)
        self._show_condition()

    @property
    def sample(self) -> SyntheticSample:
        """What is to play: the current condition, or while Normal is on, a healthy heart at its site and rate."""
        patient, setup = self.current.patient, self.current.setup
        if healthy := self.page.normal.isChecked():
            patient = replace(shipped_preset(NORMAL).patient, heart_rate_bpm=patient.heart_rate_bpm)
            setup = replace(setup, a2=1.0, p2=1.0, split=1.0, muted=frozenset())
        return SyntheticSample(patient, setup, self.seed, NORMAL if healthy else self.current.preset.name)

    def activate(self) -> None:
        """Load the sound, as the page comes into view."""
        self._playback.load(self.sample, self.page.picture.show_excerpt)

    def pick(self, name: str) -> None:
        """Play a preset at its own site, and at rest. The chestpiece and the noise stay as they were."""
        preset = self._library.presets[name]
        self.current, self.other = (
            self._with_same_setup(ConditionState.of(preset), manoeuvre="rest"),
            self._look_alike(preset),
        )
        self._shell.settings.set("learn_preset", name)
        self._show_condition()
        self._play(preset.title)

    def use_open_recording(self) -> None:
        """Fit a model of S2 to the open recording in the background, and give it to the patient.

        If there is no segmented recording, or the fit fails, a warning says why.
        """
        recording, segmentation = self._shell.document.recording, self._shell.document.segmentation
        if recording is None or segmentation is None:
            self._refuse_model("open a recording in Review first, and wait for its sounds to be found")
            return
        from processing.synthesis.sounds.s2_model_fit import fit_model

        self._shell.jobs.submit(
            "model",
            lambda progress: fit_model(recording, segmentation, progress=progress),
            self._set_model,
            failed=self._refuse_model,
            title="Fitting the model",
            keep=True,
        )

    def _look_alike(self, preset: Preset) -> ConditionState:
        names = (*preset.confused_with, NORMAL, "aortic-stenosis")
        return ConditionState.of(
            next(self._library.presets[n] for n in names if n in self._library.presets and n != preset.name)
        )

    def _with_same_setup(self, state: ConditionState, *, manoeuvre: str) -> ConditionState:
        kept = {key: getattr(self.current.setup, key) for key in ("chestpiece", *NOISES)}
        return replace(state, setup=replace(state.setup, **kept, manoeuvre=manoeuvre, muted=frozenset()))

    def _show_condition(self) -> None:
        page, state = self.page, self.current
        page.normal.setChecked(False)
        page.conditions.show_current(state.preset.name)
        choose(page.other, self.other.preset.name)
        page.lesson.show_lesson(state.preset.lesson)
        page.why.setText(state.preset.lesson.why[:LONGEST_WHY])
        page.mixer.set_tracks(tracks_of(state.patient))
        page.bedside.show_setup(state.setup)
        self._show_values()

    def _show_values(self) -> None:
        page, patient, preset = self.page, self.current.patient, self.current.preset
        page.title.setText(shipped_preset(NORMAL).title if page.normal.isChecked() else preset.title)
        values = {key: getattr(self.current.setup, key) for key in (*S2_FACTORS, *NOISES)}
        grade = patient.murmurs[0].grade if patient.murmurs else None
        page.heart.show_values({"heart_rate_bpm": patient.heart_rate_bpm, "grade": grade, **values})
        page.noise.show_values(values)
        page.show_severity(_severity_of(patient))
        if patient.model is None or patient.model is preset.patient.model:
            choose(page.model, OWN_MODEL)
        else:
            choose(page.model, patient.model.name if patient.model.credit else OPEN_RECORDING)

    def _apply(self, flag: str = "") -> None:
        self._show_values()
        self._show_comparison()
        if self.page.isVisible():
            self._playback.change(self.sample, flag=flag)
            if self.sample.has_gallop:
                self._playback.advise_headphones()

    def _show_comparison(self) -> None:
        if not self.page.stack.isChecked():
            self.page.picture.compare_with(None)
            return
        other = self._with_same_setup(self.other, manoeuvre=self.current.setup.manoeuvre)
        beat = typical_beat(other.patient, other.setup)
        self.page.picture.compare_with(beat, other.preset.title, self.page.title.text())

    def _set_severity(self, severity: str) -> None:
        """From the preset again, so that going back and forth gives the same patient."""
        changed, patient = with_severity(self.current.preset.patient, severity), self.current.patient
        self.current.patient = replace(changed, heart_rate_bpm=patient.heart_rate_bpm, model=patient.model)
        self.current.setup = replace(self.current.setup, muted=frozenset())
        self._show_condition()
        self._play(severity.capitalize())

    def _play(self, flag: str) -> None:
        self._apply(flag)
        self._resume()

    def _resume(self) -> None:
        if self.page.isVisible() and not self._playback.running:
            self._playback.play()

    def _other_chosen(self) -> None:
        self.other = ConditionState.of(self._library.presets[self.page.other.currentData()])
        self._show_comparison()
        self.page.setFocus()

    def _swap(self) -> None:
        self.current, self.other = (
            self._with_same_setup(self.other, manoeuvre=self.current.setup.manoeuvre),
            self.current,
        )
        self._show_condition()
        self._play(self.current.preset.title)

    def _toggle_normal(self) -> None:
        self._play("Normal" if self.page.normal.isChecked() else self.current.preset.title)

    def _setup_changed(self) -> None:
        before = self.current.setup
        now = self.current.setup = self.page.bedside.applied_to(before)
        names = {"site": ALL_SITES[now.site].name, "manoeuvre": MANOEUVRES[now.manoeuvre].title}
        changed = (name for key, name in names.items() if getattr(now, key) != getattr(before, key))
        self._apply(next(changed, now.chestpiece.title() if now != before else ""))

    def _mix(self) -> None:
        self.page.normal.setChecked(False)
        self.current.setup = replace(self.current.setup, muted=self.page.mixer.muted)
        self._apply()

    def _slider_moved(self, key: str, value: float) -> None:
        state = self.current
        if key == "heart_rate_bpm":
            state.patient = replace(state.patient, heart_rate_bpm=value)
        elif key == "grade":
            graded = with_severity(state.preset.patient, _severity_of(state.patient) or "moderate")
            state.patient = replace(state.patient, murmurs=graded.with_grade(round(value)).murmurs)
        else:
            state.setup = replace(state.setup, **{key: value})  # type: ignore[arg-type]
        if key in ("grade", *S2_FACTORS):
            self.page.normal.setChecked(False)
        self._apply()

    def _model_chosen(self) -> None:
        self._shell.jobs.cancel("model")
        key = self.page.model.currentData()
        if key == OPEN_RECORDING:
            self.use_open_recording()
        else:
            self._set_model(shipped_model(key) if key else self.current.preset.patient.model)

    def _set_model(self, model: S2Model | None) -> None:
        self.current.patient = replace(self.current.patient, model=model)
        self.page.normal.setChecked(False)
        self._play(f"S2 from {model.name}" if model else self.current.preset.title)

    def _refuse_model(self, problem: str) -> None:
        self._shell.warn(f"The recording cannot be the model: {problem}.")
        self._show_values()

    def _another(self) -> None:
        self.seed += 1
        self.activate()

    def _reset(self) -> None:
        self.current = ConditionState.of(self.current.preset)
        self._show_condition()
        self._apply(self.current.preset.title)

    def _edit(self) -> None:
        self._library.edit_copy(self.current.preset)

    def _reloaded(self) -> None:
        presets = self._library.presets
        self.page.set_presets(list(presets.values()))
        if presets.get(self.other.preset.name) != self.other.preset:
            self.other = ConditionState.of(presets.get(self.other.preset.name, presets[NORMAL]))
        choose(self.page.other, self.other.preset.name)
        if (preset := presets.get(self.current.preset.name, presets[NORMAL])) != self.current.preset:
            self.current = self._with_same_setup(ConditionState.of(preset), manoeuvre=self.current.setup.manoeuvre)
            self._show_condition()
            self._apply(preset.title)

    def _recorded(self) -> Auscultation:
        sample = self.sample
        preset = replace(self.current.preset, title=self.page.title.text(), patient=sample.patient)
        return synthesize(preset, seed=sample.seed, ecg=self.page.ecg.isChecked(), **vars(sample.setup))

    def _review(self) -> None:
        made = self._recorded()
        self._shell.switch("review")
        self._shell.loader.show(made.recording, made.segmentation)

    def _save(self) -> None:
        name = f"synthetic-{NORMAL if self.page.normal.isChecked() else self.current.preset.name}.wav"
        if path := self._shell.dialogs.save_file("Save the sound and its labels", name, "Sound (*.wav)"):
            made = self._recorded()
            self._shell.save_in_background(path, lambda _: save_auscultation(path, made))


def _severity_of(patient: VirtualPatient) -> str | None:
    """That of the worst lesion; None without a murmur, since severity would not add the one that it implies."""
    worst = max(lesions_of(patient).values(), default=None)
    return None if worst is None or not patient.murmurs else SEVERITIES[round(worst) - 1]
