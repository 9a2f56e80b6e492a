"""Turns `sources.zip` into `compiled.zip`, with a .pyc file for each module.

It runs under Pyodide, whose Python differs from the one that builds the site.
"""

import marshal
import warnings
from importlib.util import MAGIC_NUMBER
from zipfile import ZipFile, ZipInfo

# Compiled from no source that need be checked: a flag for that, and a hash that is never compared.
_HEADER = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)


def main() -> None:
    warnings.simplefilter("ignore", SyntaxWarning)
    with ZipFile("sources.zip") as sources, ZipFile("compiled.zip", "w") as compiled:
        for name in sources.namelist():
            data = sources.read(name)
            if name.endswith(".py"):
                # The libraries lose their docstrings and asserts, which are a fifth of their size.
                level = 0 if name.startswith("isaldbg/") else 2
                code = compile(data, name, "exec", dont_inherit=True, optimize=level)
                name, data = f"{name}c", _HEADER + marshal.dumps(code)
            compiled.writestr(ZipInfo(name), data)


if __name__ == "__main__":
    main()
