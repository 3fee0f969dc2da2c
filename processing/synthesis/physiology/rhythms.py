"""When each beat comes, and what its timing does to its force."""

from typing import NamedTuple

import numpy as np

RHYTHMS = ("sinus", "atrial-fibrillation", "ectopic", "bigeminy", "wenckebach", "mobitz-2", "complete-block")

FIBRILLATION_SPREAD = 0.24  # the standard deviation of an interval's logarithm
COUPLING = 0.64  # an ectopic beat comes after this share of a cycle, and the pause makes up two cycles
BEATS_BETWEEN_ECTOPICS = (3, 7)
WENCKEBACH_DELAYS_S = (0.0, 0.09, 0.135)  # added to the PR interval, before the fourth P wave is dropped
MOBITZ_CONDUCTED = 4
BLOCKED_ATRIA_PERIOD_S = 0.73

# Mitral leaflets that the atrium has only just thrown open slam shut. They drift together as PR grows, then reopen.
S1_BY_PR = ((0.0, 0.08, 0.12, 0.16, 0.22, 0.3, 0.45, 0.6), (1.3, 1.9, 1.45, 1.0, 0.55, 0.38, 0.5, 0.75))


class Impulse(NamedTuple):
    """The electrical activation of one beat: its interval, its P waves, and whether it is ectopic."""

    after_s: float
    """Since the previous beat."""
    filled: float
    """That interval as a share of the usual one."""
    atrial_s: tuple[float, ...] = ()
    """How long before this beat each P wave since the previous one began, earliest first."""
    ectopic: bool = False

    @property
    def stroke(self) -> float:
        """The volume ejected, as a share of the usual."""
        return float(min(1.4, self.filled**0.9) * (0.7 if self.ectopic else 1))

    @property
    def s1_force(self) -> float:
        """The factor on S1's amplitude, from the PR interval, or without a P wave from the time to fill."""
        if self.atrial_s and not self.ectopic:
            return float(np.interp(self.atrial_s[-1], *S1_BY_PR))
        # With no atrial beat, a short diastole finds the valve still wide open.
        return float(min(1.5, self.filled**-1.1))


class Pacemaker:
    """Gives impulses whose mean interval is the period asked for, whatever the rhythm."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._count = 0
        self._until_ectopic = 2
        self._pause_due = False
        self._since_atria_s = 0.0

    def next(self, rhythm: str, period_s: float, pr_s: float) -> Impulse:
        """Return the next impulse of one of `RHYTHMS`, with a mean interval of `period_s` and a PR of `pr_s`."""
        self._count += 1
        pr_s = min(pr_s, 0.45 * period_s)
        match rhythm:
            case "atrial-fibrillation":
                spread = FIBRILLATION_SPREAD * min(1, period_s / 0.6)
                share = float(np.exp(spread * np.clip(self._rng.standard_normal(), -1.8, 2.2) - spread**2 / 2))
                return Impulse(share * period_s, share)
            case "ectopic" | "bigeminy":
                return self._with_ectopics(period_s, pr_s, every_other=rhythm == "bigeminy")
            case "wenckebach":
                return self._dropping(period_s, [pr_s + delay_s * min(1, period_s) for delay_s in WENCKEBACH_DELAYS_S])
            case "mobitz-2":
                return self._dropping(period_s, [pr_s] * MOBITZ_CONDUCTED)
            case "complete-block":
                return self._dissociated(period_s)
        return Impulse(period_s, 1.0, (pr_s,))

    def _with_ectopics(self, period_s: float, pr_s: float, *, every_other: bool) -> Impulse:
        coupling = max(COUPLING, min(1, 0.28 / period_s))
        if self._pause_due:
            self._pause_due = False
            return Impulse((2 - coupling) * period_s, 2 - coupling, (pr_s,))
        self._until_ectopic -= 1
        if self._until_ectopic > 0 and not every_other:
            return Impulse(period_s, 1.0, (pr_s,))
        self._until_ectopic = int(self._rng.integers(*BEATS_BETWEEN_ECTOPICS))
        self._pause_due = True
        return Impulse(coupling * period_s, coupling, ectopic=True)

    def _dropping(self, period_s: float, prs_s: list[float]) -> Impulse:
        """Each of `prs_s` is conducted in turn, and then one P wave is not."""
        atria_s = period_s * len(prs_s) / (len(prs_s) + 1)
        place = self._count % len(prs_s)
        atrial_s = (prs_s[place],) if place else (prs_s[0] + atria_s, prs_s[0])
        after_s = len(atrial_s) * atria_s + prs_s[place] - prs_s[place - 1]
        return Impulse(after_s, after_s / period_s, atrial_s)

    def _dissociated(self, period_s: float) -> Impulse:
        atria_s = min(BLOCKED_ATRIA_PERIOD_S, 0.81 * period_s)
        waves, self._since_atria_s = divmod(self._since_atria_s % atria_s + period_s, atria_s)
        return Impulse(period_s, 1.0, tuple(self._since_atria_s + n * atria_s for n in reversed(range(int(waves)))))
