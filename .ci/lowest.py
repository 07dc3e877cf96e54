"""Print the lowest version that pyproject.toml allows of each dependency, as arguments for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
print(*(line.replace(">=", "==") for line in project["dependencies"] + project["optional-dependencies"]["dask"]))
