"""Install pysnopt as users do, outside the checkout, and solve a model: `make check-install`.

Once from a wheel built from the sdist, and once from a git URL. Both hold only what is committed.
Usage: python tools/check_install.py [MODEL]
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command: object, folder: Path) -> None:
    print("+", *command, flush=True)
    subprocess.run([str(word) for word in command], cwd=folder, check=True)


def new_environment(path: Path) -> Path:
    """The folder of a fresh environment's commands."""
    venv.create(path, with_pip=True)
    return path / ("Scripts" if os.name == "nt" else "bin")


def main(model: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        builder = new_environment(folder / "builder")
        run(builder / "pip", "install", "--quiet", "build", folder=folder)
        # Without --sdist or --wheel, `build` makes the sdist and then the wheel from it.
        run(builder / "python", "-m", "build", "--outdir", "dist", ROOT, folder=folder)
        (wheel,) = folder.glob("dist/*.whl")
        for kind, source in {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}.items():
            commands = new_environment(folder / kind)
            run(commands / "pip", "install", "--quiet", source, folder=folder)
            run(commands / "pysnopt", model, "--quiet", folder=folder)
    print("Both installations solve", model.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "problems" / "diet.mps")
