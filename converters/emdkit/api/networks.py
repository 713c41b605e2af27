"""`network`: the S-parameters of a net, a model or some pins, as a scikit-rf Network."""

from collections.abc import Iterable, Mapping
from math import inf
from typing import TYPE_CHECKING, TypeVar, Union

from emdkit.options import DEFAULT_SWEEP, Folders, check_z0, frequencies_of, names, sweep
from emdkit.pipeline.channels import channels_of
from emdkit.pipeline.loading import Readable, load_checked, reporting
from emdkit_core.diagnostics import Code, Fault, UsageError, counted, suggestion
from emdkit_core.diagnostics.boundary import public
from emdkit_core.model.document import Document
from emdkit_core.model.module import Module
from emdkit_core.nets.attachments import Points
from emdkit_core.nets.queries import net_names, nets
from emdkit_core.transforms.derived_groups import with_alternatives

if TYPE_CHECKING:
    from skrf import Frequency, Network

    from emdkit_core.solver.system import System
    from emdkit_core.solver.wiring import Wiring

T = TypeVar("T")

_MOST_ENTRIES = 100_000_000


@public
def network(
    source: Readable,
    *,
    net: str | None = None,
    model: str | None = None,
    pins: str | Iterable[str] = (),
    frequencies: Union[str, "Frequency", Iterable[float], None] = None,
    module: str | None = None,
    group: str | None = None,
    flatten: bool = False,
    z0: float = 50.0,
    through: str | Iterable[str] = (),
    part_folders: Folders = (),
) -> "Network":
    """The S-parameters at the pins of one `net`, of one `model`, at `pins`, or at all pins.

    Other signal pins end in 50 ohm, and rails in ground unless `pins` names them. `frequencies`
    are in hertz, or `START:STOP:POINTS`. The default is `0:10G:201`, or the points of Touchstone
    data that covers less. With `flatten`, mounted modules are solved too, and their pins are
    named like `M1.U1.A3`. The result's `port_names` are the pins.
    Among `pins`, a net's name stands for all its pins. `z0` is the reference impedance in ohms.
    `through` brings `passives`, `modules`, `packages` or `all` into the circuit.
    """
    from skrf import Frequency, Network

    from emdkit_core.solver.renormalizing import renormalized
    from emdkit_core.solver.wiring import wire

    chosen = list(names(pins))
    if sum(map(bool, (net, model, chosen))) > 1:
        raise UsageError("give only one of net, model and pins")
    hertz = _frequencies(frequencies)
    check_z0(z0)
    document = load_checked(source, part_folders=part_folders)
    document = channels_of(document, through, module, asked=[net] if net else chosen)
    with reporting(document):
        found = document.module(module)
        if group and all(each.name != group for each in found.choices):
            found = with_alternatives(found)  # A package offers the same groups as its EMD.
        wanted = [(net, _pick(net, nets(found), "net"))] if net else _pins_and_nets(found, chosen)
        chosen = [pin for _, its_pins in wanted for pin in its_pins]
        if model:
            wiring = _wire_one_model(document, found, group, model)
        else:
            wiring = wire(document, found, group, victims=chosen, flatten=flatten)
        system = wiring.system([pin for pin in chosen if pin in wiring.rails])
        ports = [] if wanted else list(system.ports)
        for name, its_pins in wanted:
            ports += _net_ports(name, its_pins, wiring, system) if name else its_pins
        for port in ports:
            _pick(port, system.ports, "modelled pin")
        if frequencies is None and not (known := system.known_band(ports)).covers(hertz):
            hertz = known.own_sweep(hertz) or hertz
        _check_size(len(ports), len(hertz))
        s = renormalized(system.scattering(ports, hertz), z0)
    frequency = Frequency.from_f(hertz, unit="Hz")
    result = Network(frequency=frequency, s=s, z0=z0, name=net or model or found.name)
    result.port_names = ports
    return result


def _pins_and_nets(module: Module, chosen: list[str]) -> list[tuple[str, list[str]]]:
    """For each name, the signal net that it stands for, if any, and its pins."""
    signal_nets, first_pins = nets(module), net_names(module)
    return [
        (name, signal_nets[name])
        if name in first_pins and name in signal_nets
        else ("", [first_pins.get(name, name)])
        for name in chosen
    ]


def _wire_one_model(
    document: Document, module: Module, group: str | None, name: str
) -> "Wiring[str]":
    from emdkit_core.solver.wiring import Wiring

    models = module.models(group) if group else module.all_models
    model = _pick(name, {each.name: each for each in reversed(models)}, "model")
    wiring = Wiring[str](document.samples)
    wiring.add(Points(module, [model]), [model])
    return wiring


def _check_size(ports: int, points: int) -> None:
    if not ports or ports**2 * points > _MOST_ENTRIES:
        message = f"this would be a network of {counted(ports, 'port')}"
        raise Fault(Code.TOO_MANY_PORTS, message, help="choose a net or some pins")


def _frequencies(value: str | Iterable[float] | None) -> list[float]:
    if value is None or isinstance(value, str):
        return frequencies_of(sweep(value or DEFAULT_SWEEP))
    hertz = [float(each) for each in getattr(value, "f", value)]
    if not hertz or not all(0 <= each < inf for each in hertz):
        raise UsageError("give one or more frequencies, each finite and not negative")
    return hertz


def _pick(name: str, known: Mapping[str, T], noun: str) -> T:
    if name not in known:
        raise Fault(Code.UNKNOWN_NAME, f"there is no {noun} {name}", help=suggestion(name, known))
    return known[name]


def _net_ports(
    net: str, pins: list[str], wiring: "Wiring[str]", system: "System[str]"
) -> list[str]:
    """The ports of a net, with those that it reaches inside flattened modules."""
    entered = {pin.rpartition(".")[0] + "." for pin in pins if pin in wiring.inner}
    own = [
        port
        for port in system.ports
        if port in pins or (wiring.signals[port] == net and port not in wiring.mounted)
    ]
    clusters = {system.cluster(port) for port in own}
    own += [
        port
        for port in system.ports
        if port.startswith(tuple(entered)) and system.cluster(port) in clusters
    ]
    if not own:
        raise Fault(Code.UNKNOWN_NAME, f"net {net} is in no model")
    return list(dict.fromkeys(own))
