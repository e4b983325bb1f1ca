"""The delay graph as GraphML."""

import io

import networkx as nx

from nwexact.delays import delay_graph
from nwexact.instance import Instance
from nwexact.outputs.escaping import printable


def graphml(instance: Instance) -> str:
    document = io.BytesIO()
    nx.write_graphml(delay_graph(instance), document)
    return printable(document.getvalue().decode())
