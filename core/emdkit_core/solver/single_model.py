"""The S-parameters of models at their own terminals, each model by itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from emdkit_core.model.module import Model
from emdkit_core.model.samples import Complex, Samples
from emdkit_core.solver.bands import KnownBand
from emdkit_core.solver.equations import PORT_OHMS, Equations
from emdkit_core.solver.renormalizing import renormalized
from emdkit_core.solver.stamps import stamp
from emdkit_core.solver.system import System
from emdkit_core.solver.tables import check_band

Measured = tuple[Model, Sequence[int]]
"""A model, and the numbers of the terminals that are its ports."""


def scattering_of(
    model: Model, ports: Sequence[int], samples: Mapping[str, Samples], frequencies: Sequence[float]
) -> Complex:
    """S at the terminals numbered in `ports`. Other signals end in 50 ohm, rails in ground."""
    system = _side_by_side([(model, ports)], samples)
    return system.scattering([(0, number) for number in ports], frequencies)


class SeparateModels:
    """Gives what `scattering_of` does for many models, in far fewer solves.

    `ohms` is the reference impedance of the ports. Other signals still end in 50 ohm.
    """

    def __init__(
        self, models: Sequence[Measured], samples: Mapping[str, Samples], ohms: float = PORT_OHMS
    ) -> None:
        self._models, self._ohms = models, ohms
        self._system = _side_by_side(models, samples)
        self._by_size: dict[int, list[int]] = defaultdict(list)
        for index, (_, ports) in enumerate(models):
            self._by_size[len(ports)].append(index)
        sizes = [len(ports) ** 2 for _, ports in models]
        self._starts = np.cumsum([0, *sizes])

    def known_band(self) -> KnownBand:
        return self._system.known_band(self._system.ports)

    def are_all_sampled(self) -> bool:
        """Whether every model has Touchstone data in it."""
        ports = ([(index, n) for n in numbers] for index, (_, numbers) in enumerate(self._models))
        return all(map(self._system.samples, ports))

    def entries(self, frequencies: Sequence[float]) -> Iterator[Complex]:
        """At each frequency, the entries of all the S matrices in one flat array."""
        for table in self._system.tables(self._system.ports):
            check_band(table, frequencies)
        # Models of one size share their excitations, since they do not interact.
        responses, places = [], []
        for size, indices in self._by_size.items():
            ports = [(index, number) for index in indices for number in self._models[index][1]]
            incident = np.tile(np.eye(size), (len(indices), 1))
            responses.append(self._system.respond(ports, incident, frequencies))
            places.append((self._starts[indices, None] + np.arange(size**2)).ravel())
        for waves in zip(*responses, strict=True):
            flat = np.empty(self._starts[-1], dtype=complex)
            for place, wave in zip(places, waves, strict=True):
                size = wave.shape[1]
                flat[place] = renormalized(wave.reshape(-1, size, size), self._ohms).ravel()
            yield flat

    def model_of(self, entry: int) -> Model:
        return self._models[int(self._starts.searchsorted(entry, "right")) - 1][0]

    def scattering(self, index: int, entries: Sequence[Complex]) -> Complex:
        """S of one model by frequency, receiving port and driven port, from what `entries` gave."""
        start, stop = self._starts[index : index + 2]
        size = len(self._models[index][1])
        return np.array([flat[start:stop] for flat in entries]).reshape(-1, size, size)


def _side_by_side(
    models: Sequence[Measured], samples: Mapping[str, Samples]
) -> System[tuple[int, int]]:
    """The models without any connection. A port is known by its model's index and its number."""
    equations = Equations()
    loaded: dict[tuple[int, int], int] = {}
    for index, (model, ports) in enumerate(models):
        nodes = {
            terminal.number: equations.node() if terminal.is_io or terminal.number in ports else 0
            for terminal in model.terminals
        }
        stamp(model, nodes, samples, equations)
        loaded |= {(index, number): node for number, node in nodes.items() if node}
    return System(equations, loaded)
