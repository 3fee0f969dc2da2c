"""Sitting any quiz: playing each question, marking the answers, and keeping them."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from app.window.shell import Shell
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.student_progress import StudentProgress
from processing.teaching.progress import Answer
from processing.teaching.questions import Question
from processing.teaching.quiz import Quiz
from processing.teaching.samples import Clip, Sample, SyntheticSample
from processing.teaching.taps import TAPS, delays_after_s1, judge_taps, with_beeps
from widgets.learn.question_page import QuestionPage

COVER = "Listen. The picture appears once you have answered."
CASE_COVER = "Examine the whole chest. The picture appears once you have decided."
EXAM_COVER = "Listen. An exam shows no picture, and gives the marks at the end."
CLIP_CAPTIONS = {False: "This is a recording, made at one site.", True: "A generated patient, at one site."}
HIDDEN_SITE = "The site is shown once you have answered."


class SittingController(QObject):
    """Runs one quiz at a time on the question page. `quiz` is None between them."""

    started = Signal()
    ended = Signal()

    def __init__(self, shell: Shell, playback: StreamPlayback, progress: StudentProgress, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._playback, self._progress = shell, playback, progress
        self.page = page = QuestionPage()
        self.quiz: Quiz | None = None
        self.question: Question | None = None
        self._on_end: Callable[[Quiz], object] | None = None
        self._demonstrated = 0
        self._taps_s: list[float] = []
        self._sample: Sample | None = None
        self._replays: dict[bool, Sample] = {}
        """After a mistake: the right answer under True, and the one given under False."""
        page.answered.connect(self._answer)
        page.tapped.connect(self._tap)
        page.next.clicked.connect(self._next)
        page.end.clicked.connect(self._end_early)
        page.hear_given.clicked.connect(self._replay)
        page.hear_right.clicked.connect(self._replay)
        page.bedside.changed.connect(self._setup_changed)

    def start(self, quiz: Quiz, on_end: Callable[[Quiz], object] | None) -> None:
        """Begin a quiz, unless another is being sat. Without `on_end` it is a trial, whose answers are not kept."""
        if self.quiz:
            self._shell.warn(f"End “{self.quiz.title}” before you start another quiz.")
            return
        self.quiz, self._on_end, self._demonstrated = quiz, on_end, 0
        self._ask(quiz)
        self.started.emit()

    def activate(self) -> None:
        """Play the question afresh, as the page comes into view. Earlier taps cannot be marked, and are dropped."""
        self._taps_s = []
        if self._sample:
            self._play(self._sample)
        if self.page.awaits_answer:
            self.page.show_taps(0)

    def _ask(self, quiz: Quiz) -> None:
        if self._demonstrated < len(quiz.demonstrations):
            question, self._demonstrated = quiz.demonstrations[self._demonstrated], self._demonstrated + 1
            self.page.ask(question, f"{quiz.title} · Example {self._demonstrated} of {len(quiz.demonstrations)}", "")
            self.page.show_outcome("", question.explanation)
        else:
            question = quiz.questions[len(quiz.answers)]
            cover = EXAM_COVER if quiz.exam else CASE_COVER if question.is_case else COVER
            self.page.ask(question, f"{quiz.title} · Question {len(quiz.answers) + 1} of {len(quiz.questions)}", cover)
        self.question, self._sample = question, question.sample
        self.page.marks.show_answers(quiz.answers, len(quiz.questions), secret=quiz.exam)
        if question.offers_gallop:
            self._playback.advise_headphones()

    def _play(self, sample: Sample) -> None:
        self._sample = sample
        if isinstance(sample, Clip):
            self.page.bedside.show_fixed(CLIP_CAPTIONS[sample.synthetic], sample.site)
        elif self.question and self.question.hides_site and self.page.awaits_answer:
            self.page.bedside.show_fixed(HIDDEN_SITE)
        else:
            self.page.bedside.show_setup(sample.setup)
        self._playback.pause()
        self._playback.load(sample, self.page.picture.show_excerpt)
        self._playback.play()

    def _setup_changed(self) -> None:
        if feed := self._playback.feed:
            self._playback.set_setup(self.page.bedside.applied_to(feed.stream.setup))

    def _tap(self) -> None:
        playback = self._playback
        if not (playback.running and self.page.awaits_answer):
            return
        playback.follow()
        self._taps_s.append(playback.now_s)
        self.page.show_taps(len(self._taps_s))
        if len(self._taps_s) == TAPS and playback.feed and self.question:
            labels, sample = playback.feed.excerpt(playback.now_s).labels, self.question.sample
            given = judge_taps(self._taps_s, labels)
            if given != self.question.right:
                delays_s = delays_after_s1(self._taps_s, labels, given)
                self._replays = {True: with_beeps(sample), False: with_beeps(sample, delays_s)}
            self._answer(given)
            self.page.hold_enter()

    def _answer(self, given: str) -> None:
        quiz, question, page = self.quiz, self.question, self.page
        if quiz is None or question is None or not page.awaits_answer:
            return
        answer = quiz.answer(given)
        if self._on_end:
            self._progress.add_answer(answer)
        page.marks.show_answers(quiz.answers, len(quiz.questions), secret=quiz.exam)
        if quiz.exam:
            page.show_outcome(f"You answered: {answer.given_answer}", "", last=quiz.finished)
            return
        page.mark_choices(question.right, given, answer.correct)
        best, wrong = self._examples(question, given)
        replays = bool(best and wrong) and not answer.correct
        page.show_outcome(_verdict(answer), question.explanation, replays=replays, last=quiz.finished)
        if question.kind == "describe":
            return  # the picture would answer the rest of the case
        page.picture.set_cover("")
        if best and wrong:
            self._replays = {True: best, False: wrong}
        # The picture must show the finding, wherever the student left the stethoscope.
        moved = isinstance(best, SyntheticSample) and best.setup.site != page.bedside.chest.current
        if best and (moved or not answer.correct):
            self._play(best)

    def _examples(self, question: Question, given: str) -> tuple[Sample | None, Sample | None]:
        """What the right answer and the given one sound like."""
        if question.choices:
            return question.choice(question.right).sample, question.choice(given).sample
        return (None, None) if given == question.right else (self._replays[True], self._replays[False])

    def _replay(self) -> None:
        self._play(self._replays[self.page.hear_right.isChecked()])

    def _next(self) -> None:
        quiz, last = self.quiz, self.question
        if quiz is None or last is None:
            return
        if quiz.finished:
            self._end(quiz)
            return
        self._ask(quiz)
        # The questions of a case are on one patient, and the stethoscope stays where it was.
        if self._sample is not last.sample:
            self.activate()

    def _end_early(self) -> None:
        if quiz := self.quiz:
            question = "End the exam? The questions that are left count as wrong."
            if quiz.finished or not (quiz.exam and self._on_end) or self._shell.dialogs.confirm(quiz.title, question):
                self._end(quiz)

    def _end(self, quiz: Quiz) -> None:
        self.quiz = self.question = self._sample = None
        if self._on_end:
            self._on_end(quiz)
        self.ended.emit()


def _verdict(answer: Answer) -> str:
    if answer.kind == "tap":
        miss = "You tapped on S2" if answer.given_answer == "S2" else "Your taps missed S1"
        return f"Right: that was S1 ({answer.subject})" if answer.correct else f"{miss}. The beep now marks S1."
    if answer.correct and answer.given_answer != answer.right_answer:
        return f"Accepted. The best answer is: {answer.right_answer}"
    named = answer.kind == "describe" or answer.subject == answer.right_answer
    subject = "" if named else f" ({answer.subject})"
    return f"{'Right' if answer.correct else 'No. The answer is'}: {answer.right_answer}{subject}"
