"""Views in bulk, and the optimisation of the networks on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from processing.dsp.arrays import Float32
from processing.progress import Progress, part
from processing.screening.murmur import network
from processing.screening.murmur.network import ANSWERS, COLUMNS, SYSTOLIC, Weights
from processing.training.murmur.augmentation import Viewer
from processing.training.murmur.examples import FOLDS, LIKELY, UNKNOWN, MurmurExample
from processing.training.murmur.synthetic import FEWEST_BEATS, generate

ROUNDS = 2
BATCH = 64
LEARNING_RATE = 3e-3
WEIGHT_DECAY = 0.15
DROPOUT = 0.2
ANSWER_WEIGHTS = (1.0, 1.0, 0.3, 0.4, 0.4)
WORD_WEIGHT = 0.25
# The share of recordings with a `LIKELY` murmur in which none can be heard, as the loss assumes it.
SILENT_SHARE = 0.4
# Views for each recording. Real murmurs are the scarce thing.
VIEWS = {"circor": 16, "a": 12, "b": 5, "c": 20, "e": 7, "f": 16, "generated": 15}
MURMUR_VIEWS = 50


@dataclass(frozen=True, eq=False)
class Views:
    """The network's inputs and targets, and the person's fold, with one row for each augmented view."""

    cells: NDArray[np.float16]
    facts: Float32
    targets: Float32
    folds: NDArray[np.intp]


def train_networks(
    examples: Sequence[MurmurExample], progress: Progress, *, steps: int, patients: int, seed: int
) -> tuple[Weights, ...]:
    """Train `ROUNDS` networks for each fold of people, on the other folds. Each round draws its own views.

    Args:
        examples: The real recordings.
        progress: Called with the fraction that is done.
        steps: Of the optimiser, for each network.
        patients: How many to synthesize. With none, no synthetic sound is laid over a real heart either.
        seed: For all that is random.
    """
    torch.set_num_threads(1)
    rng, marks = np.random.default_rng(seed), np.linspace(0, 1, ROUNDS + 1).tolist()
    rounds = (part(progress, *marks[done : done + 2]) for done in range(ROUNDS))
    return tuple(each for own in rounds for each in _train_round(examples, rng, own, steps=steps, patients=patients))


def _train_round(
    examples: Sequence[MurmurExample], rng: Generator, progress: Progress, *, steps: int, patients: int
) -> tuple[Weights, ...]:
    generated = generate(rng, patients, part(progress, 0, 0.1)) if patients else None
    everyone = [*examples, *(generated.patients if generated else ())]
    views = make_views(everyone, Viewer(rng, generated), part(progress, 0.1, 0.4))
    marks = np.linspace(0.4, 1, FOLDS + 1).tolist()
    return tuple(fit(views, fold, rng, part(progress, *marks[fold : fold + 2]), steps=steps) for fold in range(FOLDS))


def make_views(examples: Sequence[MurmurExample], viewer: Viewer, progress: Progress) -> Views:
    """Draw `VIEWS` random views of each recording that has enough beats."""
    chosen = [each for each in examples if len(each.beats) >= FEWEST_BEATS for _ in range(_views(each))]
    views = Views(
        np.empty((len(chosen), network.STEPS, network.ROWS, network.CELL), np.float16),
        np.empty((len(chosen), network.FACTS), np.float32),
        np.empty((len(chosen), network.OUTPUTS), np.float32),
        np.array([example.fold for example in chosen]),
    )
    for index, example in enumerate(chosen):
        progress(index / len(chosen))
        template, views.targets[index] = viewer.view(example)
        views.cells[index], views.facts[index] = network.inputs_of(template)
    return views


def _views(example: MurmurExample) -> int:
    return MURMUR_VIEWS if example.source == "circor" and example.targets[SYSTOLIC] == 1 else VIEWS[example.source]


def fit(views: Views, fold: int, rng: Generator, progress: Progress, *, steps: int) -> Weights:
    """Return the weights of a network trained on the views of all folds but one."""
    rows = np.flatnonzero(views.folds != fold)
    torch.manual_seed(int(rng.integers(2**31)))
    weights = {
        name: (torch.zeros(shape) if "bias" in name else torch.randn(shape) / (shape[0] + 16) ** 0.5).requires_grad_()
        for name, shape in network.SHAPES.items()
    }
    optimiser = torch.optim.AdamW(weights.values(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
    order = np.concatenate([rng.permutation(rows) for _ in range(steps * BATCH // len(rows) + 1)])
    cells = torch.from_numpy(views.cells)
    for step in range(steps):
        progress(step / steps)
        batch = order[step * BATCH : (step + 1) * BATCH]
        patches = torch.from_numpy(network.patches_of(cells[batch].float().numpy()))
        logits = network.forward(weights, patches, torch.from_numpy(views.facts[batch]), _drop)
        optimiser.zero_grad()
        _loss(logits, torch.from_numpy(views.targets[batch])).backward()
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * min((step + 1) / 100, 1 - step / steps)
        optimiser.step()
    # Rounded as the model file will round them.
    return {name: weight.detach().half().float().numpy() for name, weight in weights.items()}


def _drop(values: Tensor) -> Tensor:
    return values * ((torch.rand(values.shape) > DROPOUT) / (1 - DROPOUT))


def _loss(logits: Tensor, targets: Tensor) -> Tensor:
    answers, truth = logits[:, :ANSWERS], targets[:, :ANSWERS]
    plain = functional.binary_cross_entropy_with_logits(answers, truth.clamp(0, 1), reduction="none")
    likely = -torch.log(SILENT_SHARE + (1 - SILENT_SHARE) * torch.sigmoid(answers))
    total = (torch.where(truth == LIKELY, likely, plain) * (truth != UNKNOWN) * torch.tensor(ANSWER_WEIGHTS)).sum()
    for columns in COLUMNS.values():
        total = total - WORD_WEIGHT * (logits[:, columns].log_softmax(1) * targets[:, columns].clamp(min=0)).sum()
    return total / len(logits)
