"""The network that an export makes, under the rules of its technology."""

from freqbench.instances.errors import InputError

from .assembly.remarks import absent_cells
from .assembly.request import ImportedNetwork, NetworkRequest
from .export import Export
from .gsm.network import gsm_network
from .lte.network import identity_network
from .vocabularies import RSI, WIFI
from .wifi.network import wifi_network


def network_of(export: Export, request: NetworkRequest) -> ImportedNetwork:
    """The network, or an InputError that lists all faults."""
    technology = export.technology
    if export.choices.identity and not technology.identity:
        raise InputError("--identity is for LTE and 5G NR; give --technology lte or --technology nr")
    if request.roots is not None and technology.identity != RSI:
        raise InputError("--roots is for the root sequences of LTE and 5G NR; give --identity rsi")
    if technology.identity:
        problem, rules = identity_network(export, request)
    elif technology.name == WIFI:
        problem, rules = wifi_network(export, request)
    else:
        problem, rules = gsm_network(export, request)
    return ImportedNetwork(problem, [*rules, *absent_cells(export)])
