"""The package's modules, in Python and in Rust, do not import each other in a circle."""

import ast
import graphlib
import re
from pathlib import Path

from support import CHECKOUT


def imported_names(path: Path) -> set[str]:
    """All that a module's imports may name, including the imports in functions and under TYPE_CHECKING."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = ".".join(filter(None, [path.parent.name if node.level else None, node.module]))
            for alias in node.names:
                is_module = any(Path(CHECKOUT, "python", base).glob(f"{alias.name}.py*"))
                names.add(f"{base}.{alias.name}" if is_module else base)
    return names


def test_python_modules_import_in_no_circle() -> None:
    paths = [path for package in ("hertzian", "_hertzian") for path in (CHECKOUT / "python" / package).glob("*.py")]
    imports = {f"{path.parent.name}.{path.stem}".removesuffix(".__init__"): imported_names(path) for path in paths}
    assert {"hertzian._values", "hertzian._currents"} <= imports["hertzian._antenna"]
    graphlib.TopologicalSorter(imports).prepare()


def test_rust_modules_use_each_other_in_no_circle() -> None:
    sources = {path.stem: path.read_text("utf-8") for path in (CHECKOUT / "python" / "src").glob("*.rs")}
    paths = {name: " ".join(re.findall(r"(?:crate|super)::(\w+|\{[^;]*)", code)) for name, code in sources.items()}
    uses = {name: set(re.findall(r"\w+", text)) & sources.keys() for name, text in paths.items()}
    assert {"job", "solution"} <= uses["scene"]
    graphlib.TopologicalSorter(uses).prepare()
