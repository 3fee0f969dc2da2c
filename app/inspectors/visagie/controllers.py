"""Builds the controllers of Visagie's methods."""

from app.inspectors.visagie.denoising import Denoising
from app.inspectors.visagie.screening import VisagieScreen
from app.window.shell import Shell


class VisagieControllers:
    """Holds the denoising switch and the screen."""

    def __init__(self, shell: Shell) -> None:
        self.denoising = Denoising(shell)
        self.screen = VisagieScreen(shell)
