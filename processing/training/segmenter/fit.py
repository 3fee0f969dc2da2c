"""The optimisation loop."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn import functional

from processing.progress import Progress
from processing.segmentation.neural.model import HEART
from processing.training.segmenter.batches import Batches
from processing.training.segmenter.checkpoint import Checkpoint
from processing.training.segmenter.network import SegmenterNetwork
from processing.training.segmenter.targets import UNKNOWN

# Of the outputs after the states: heart, murmur, and the extra sounds, which fill few frames.
OUTPUT_WEIGHTS = (0.6, 0.45, 1.5, 1.5, 1.5, 1.5)
WARM_UP_STEPS = 100
MOMENTUM = 0.95
WEIGHT_DECAY = 0.05
CHECKPOINT_STEPS = 250


def fit(
    network: SegmenterNetwork,
    batches: Batches,
    *,
    steps: int,
    learning_rate: float,
    checkpoint: Checkpoint,
    teacher: SegmenterNetwork | None = None,
    progress: Progress,
) -> None:
    """Train `network` in place. Where a target is unknown, the output of `teacher` takes its place."""
    # Half precision is twice as fast on a processor that has it, and many times slower on one that has not.
    half = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    hidden = [weight for weight in network.parameters() if weight.ndim == 2 and min(weight.shape) >= 16]
    rest = [weight for weight in network.parameters() if all(weight is not other for other in hidden)]
    muon, adam = Muon(hidden, half=half), torch.optim.AdamW(rest, weight_decay=0, fused=True)
    # Adam would make these at its first step, too late for a checkpoint to fill them.
    for weight in rest:
        zeros = torch.zeros_like(weight)
        adam.state[weight] = {"step": torch.zeros(()), "exp_avg": zeros, "exp_avg_sq": zeros.clone()}
    moments = [moment for weight in rest for moment in adam.state[weight].values()]
    state = [tensor.detach().numpy() for tensor in (*network.parameters(), *muon.momenta, *moments)]
    for step in range(checkpoint.restore(state), steps):
        if step and step % CHECKPOINT_STEPS == 0:
            checkpoint.save(step, state)
        progress(step / steps)
        features, targets = map(torch.from_numpy, batches.draw(step))
        if teacher is not None:
            with torch.no_grad():
                targets = torch.where(targets == UNKNOWN, teacher(features).sigmoid(), targets)
        with torch.autocast("cpu", enabled=half):
            logits = network(features)
        network.zero_grad()
        loss(logits.float(), targets).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True, foreach=True)
        rate = learning_rate * min((step + 1) / min(WARM_UP_STEPS, steps / 10), 1, (1 - step / steps) / 0.7)
        adam.param_groups[0]["lr"] = rate
        adam.step()
        muon.step(rate)


def loss(logits: Tensor, targets: Tensor) -> Tensor:
    """Return the cross-entropy over the frames whose truth is known."""
    # Softmax along a short last axis is slow, so the outputs go first.
    logits, targets = logits.flatten(0, 1).T.contiguous(), targets.flatten(0, 1).T.contiguous()
    total = -(functional.log_softmax(logits[:HEART], dim=0) * targets[:HEART]).sum(dim=0).mean()
    weights = (targets[HEART:] != UNKNOWN) * torch.tensor(OUTPUT_WEIGHTS)[:, None]
    others = functional.binary_cross_entropy_with_logits(logits[HEART:], targets[HEART:], weights, reduction="none")
    return total + others.mean(dim=1).sum()


class Muon:
    """Momentum, made orthogonal for each weight matrix (Jordan and others, "Muon").

    `torch.optim.Muon` always works in half precision, which would take hours on most processors.
    """

    NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)

    def __init__(self, weights: Sequence[Tensor], *, half: bool) -> None:
        self.dtype = torch.bfloat16 if half else torch.float32
        self.groups = [[w for w in weights if w.shape == shape] for shape in sorted({w.shape for w in weights})]
        self.momenta = [torch.zeros(len(group), *group[0].shape) for group in self.groups]

    def step(self, rate: float) -> None:
        """Update the weights in place from their gradients, at the learning rate `rate`."""
        with torch.no_grad():
            for group, momentum in zip(self.groups, self.momenta, strict=True):
                gradient = torch.stack([weight.grad for weight in group])
                momentum.lerp_(gradient, 1 - MOMENTUM)
                updates = self._orthogonal(gradient.lerp_(momentum, MOMENTUM))
                for weight, update in zip(group, updates, strict=True):
                    # This scale gives updates the size of Adam's, so one learning rate serves both.
                    weight.mul_(1 - rate * WEIGHT_DECAY).sub_(update, alpha=rate * 0.2 * math.sqrt(max(weight.shape)))

    def _orthogonal(self, matrices: Tensor) -> Tensor:
        tall = matrices.shape[1] > matrices.shape[2]
        wide = matrices.mT if tall else matrices
        wide = (wide / (wide.norm(dim=(1, 2), keepdim=True) + 1e-7)).to(self.dtype).contiguous()
        linear, cubic, quintic = self.NEWTON_SCHULZ
        for _ in range(5):
            gram = wide @ wide.mT
            wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic), wide, beta=linear)
        return (wide.mT if tall else wide).float()
