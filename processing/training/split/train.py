"""Train the split network and write its model file: `python -m processing.training.split.train OUT.onnx FOLDER…`."""

import argparse
import io
import logging
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from processing.dsp.arrays import Array
from processing.formats.atomic import replacing
from processing.split.neural.features import CHANNELS, SAMPLES, split_features
from processing.split.neural.model import SPLITS_MS, STEP_MS
from processing.training.datasets import labelled_recordings
from processing.training.split.components import RealSounds, random_pair, real_sounds
from processing.training.split.network import PLACES, SplitNetwork
from processing.training.split.simulation import simulate

STEPS, PAIRS, SAVE_EVERY = 12_000, 12_000, 250
BATCHES = ((12, 6), (8, 10), (6, 14), (6, 14), (4, 22), (3, 32))  # recordings, and beats in each
LEARNING_RATE, WARM_UP = 4e-3, 100
TIME_WEIGHT, RATIO_WEIGHT = 0.3, 2.0


def batch(rng: Generator, pairs: Array, backgrounds: list[Array]) -> tuple[Tensor, ...]:
    """Simulate one batch from the waveform `pairs`.

    Returns the features; the earlier component's time and the split, both in steps of `STEP_MS`; and the logarithm of
    the ratio of the components' heights.
    """
    recordings, beats = BATCHES[rng.integers(len(BATCHES))]
    rows = []
    for _ in range(recordings):
        truth = simulate(rng, pairs[rng.integers(len(pairs))], backgrounds, beats)
        features = split_features(truth.windows)
        place = (truth.first_ms - features.start_ms) / STEP_MS
        rows.append((features.values, place, truth.splits_ms / STEP_MS, truth.log_ratios))
    return tuple(torch.from_numpy(np.stack(each).astype(np.float32)) for each in zip(*rows, strict=True))


def losses(network: SplitNetwork, features: Tensor, place: Tensor, split: Tensor, log_ratio: Tensor) -> Tensor:
    """Return the cross-entropies of the split and of the earlier component's time, and the error of the ratio."""
    with torch.autocast("cpu", torch.bfloat16):
        pairs, single, levels = network(features)
    probabilities = torch.cat([single[..., None], pairs], dim=-1).flatten(2).softmax(dim=-1).unflatten(2, (PLACES, -1))
    # The first class is "no split", and a split one step under the narrowest belongs to it wholly.
    classes = split - (int(SPLITS_MS[0]) / STEP_MS - 1)
    by_split, by_time = (
        -_at((probabilities.sum(dim=axis) + 1e-7).log(), at).mean() for axis, at in ((2, classes), (3, place))
    )
    errors = (_at(levels[..., 1], place + split) - _at(levels[..., 0], place) - log_ratio).abs()
    return torch.stack([by_split, by_time, (errors * (classes > 1)).mean()])


def _at(values: Tensor, index: Tensor) -> Tensor:
    """Linear interpolation along the last axis."""
    index = index.clamp(0, values.shape[-1] - 1.001)[..., None]
    below = index.long()
    return torch.lerp(values.gather(-1, below), values.gather(-1, below + 1), index - below)[..., 0]


def fit(network: SplitNetwork, real: RealSounds, steps: int, seed: int = 0, pairs: int = PAIRS) -> Iterator[Array]:
    """Train `network` in place, yielding the `losses` of each step."""
    rng = np.random.default_rng(seed)
    bank = np.array([random_pair(rng, real.singles) for _ in range(pairs)])
    inner = {name: name.startswith(("blocks", "stem")) and each.ndim == 2 for name, each in network.named_parameters()}
    matrices, others = ([each for name, each in network.named_parameters() if inner[name] == on] for on in (1, 0))
    optimisers = (
        torch.optim.Muon(matrices, LEARNING_RATE, weight_decay=0.02, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, LEARNING_RATE, weight_decay=0, fused=True),
    )
    for step in range(steps):
        parts = losses(network, *batch(rng, bank, real.backgrounds))
        network.zero_grad()
        (parts @ torch.tensor([1, TIME_WEIGHT, RATIO_WEIGHT])).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = LEARNING_RATE * min((step + 1) / WARM_UP, 1, 1.3 * (1 - step / steps))
            optimiser.step()
        yield parts.detach().numpy()


def save(network: SplitNetwork, path: Path) -> None:
    """Write the network as ONNX, for any number of beats of one recording."""
    buffer, outputs = io.BytesIO(), ["pairs", "single", "levels"]
    with warnings.catch_warnings(action="ignore"):  # the tracing exporter is deprecated, but needs no further package
        torch.onnx.export(
            network,
            (torch.zeros(1, 8, SAMPLES, CHANNELS),),
            buffer,
            dynamo=False,
            opset_version=17,
            input_names=["features"],
            output_names=outputs,
            dynamic_axes={name: {1: "beats"} for name in ("features", *outputs)},
        )
    with replacing(path, durable=True) as scratch:
        scratch.write_bytes(buffer.getvalue())


def training_sounds(folders: list[Path]) -> RealSounds:
    """Collect `real_sounds` from the good recordings of training patients with no murmur, but not at site PV."""
    items = [item for folder in folders for item in labelled_recordings(folder)]
    usable = (item for item in items if item.group == "train" and item.good_quality and item.murmur is False)
    return real_sounds(item for item in usable if "_PV" not in item.path.stem)


def main() -> None:
    """Train from scratch on the folders of the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("folders", type=Path, nargs="+", help="recordings with S1 and S2 labelled")
    parser.add_argument("--steps", type=int, default=STEPS)
    given = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    network, recent = SplitNetwork(), []
    for step, parts in enumerate(fit(network, training_sounds(given.folders), given.steps), 1):
        recent.append(parts)
        if step % SAVE_EVERY == 0 or step == given.steps:
            logging.getLogger(__name__).info("step %d: losses %s", step, np.mean(recent[-SAVE_EVERY:], axis=0).round(3))
            save(network, given.out)


if __name__ == "__main__":
    main()
