"""Names load on first use, so none may rely on another having come first."""

from pathlib import Path

import roadwright as rw
from processes import finish, start_script

HEAVY = {"distributed", "h5py", "highspy", "matplotlib", "pandas", "pooch", "rich"}


def test_each_part_imports_on_its_own():
    package = Path(rw.__file__).parent
    parts = [path.stem for path in package.iterdir() if path.name[0].isalpha()]
    script = """
    import importlib
    import roadwright._core

    for part in sys.argv[1:]:
        for name in [name for name in sys.modules if name.startswith("roadwright")]:
            if name != "roadwright._core":
                del sys.modules[name]
        importlib.import_module(f"roadwright.{part}")
    print(*sys.modules)
    """
    code, output, errors = finish(start_script(script, *set(parts) - {"py"}))
    assert (code, errors) == (0, "")
    assert HEAVY.isdisjoint(output.split())


def test_the_help_needs_no_numpy():
    script = """
    from roadwright.cli import main
    main(["--help"], standalone_mode=False)
    print("numpy" in sys.modules)
    """
    assert finish(start_script(script))[1].endswith("False\n")
