"""Executes a notebook, and checks that its cells show drawn trees. It needs Jupyter's packages."""

import sys
from importlib import import_module

SETUP = "import tercet\ngrammar = tercet.compile(\"S -> S S | 'a'\")"
# Each cell, the kind of output that it must have, and what that has how often.
CELLS = [
    ("grammar.parse('a a a')[0]", "image/svg+xml", "<svg", 1),
    ("grammar.parse('a a a')", "text/html", "<svg", 2),
    ("grammar.best('a a a a', 3)", "text/html", "<svg", 3),
    ("grammar.explain('a b')", "text/plain", "no parse\n", 1),
]


def main() -> int:
    v4, client = import_module("nbformat").v4, import_module("nbclient").NotebookClient
    sources = [SETUP] + [source for source, *_ in CELLS]
    notebook = v4.new_notebook(cells=[v4.new_code_cell(source) for source in sources])
    # With sockets in the file system, the kernel opens no port.
    config = import_module("traitlets.config").Config(KernelManager={"transport": "ipc"})
    client(notebook, kernel_name="python3", config=config).execute()
    for (source, kind, part, count), cell in zip(CELLS, notebook.cells[1:], strict=True):
        if cell.outputs[0].data.get(kind, "").count(part) != count:
            print(f"{source} shows {cell.outputs}", file=sys.stderr)
            return 1
    print("the notebook shows drawn trees")
    return 0


if __name__ == "__main__":
    sys.exit(main())
