"""Heads and tails through stages and precedences (Carpov et al., 3.2.1 and 3.2.2)."""

from ...jit import kernel
from .network import Network
from .state import BY_LINK, UNLINKED, UNUSED, WORK, State, deduce


@kernel(allocates=False)
def push_links(network: Network, state: State) -> None:
    """An operation starts no sooner than its lag after each one that leads to it. One pass over the links."""
    links, edges = network.links, state.edges
    for link in range(len(links)):
        source, target, lag = links[link, 0], links[link, 1], links[link, 2]
        if edges[source] + lag > edges[target]:
            deduce(network, state, target, edges[source] + lag, BY_LINK, source, lag, UNUSED)
    state.registers[UNLINKED] = 0
    state.registers[WORK] -= len(links)
