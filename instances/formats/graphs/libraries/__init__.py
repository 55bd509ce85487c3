"""Matrix Market, GraphML and graph6, which SciPy and NetworkX read and write. It imports those two on use.

The writers are here. Each reader has a module of its own, and checks sizes before the library sees the file.
"""

import io

from freqbench.instances.problem import Problem


def matrix_market(problem: Problem) -> bytes:
    import networkx as nx
    from scipy import io as files

    matrix = nx.to_scipy_sparse_array(problem.graph(), format="coo")
    output = io.BytesIO()
    files.mmwrite(output, matrix, field="pattern", symmetry="symmetric")
    return output.getvalue()


def graphml(problem: Problem) -> bytes:
    """The graph without the attributes that are lists, as GraphML has none."""
    import networkx as nx

    graph = problem.graph()
    for _, attributes in graph.nodes(data=True):
        for name, value in list(attributes.items()):
            if isinstance(value, tuple):
                del attributes[name]
    lines = nx.generate_graphml(graph)
    text = "".join(f"{line}\n" for line in lines)
    return text.encode()


def graph6(problem: Problem) -> bytes:
    import networkx as nx

    return nx.to_graph6_bytes(problem.graph(numbered=True), header=False)
