# The checks of `make lint`, with the versions that pyproject.toml pins. `make hooks` installs them.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^bayesrel/.*\.py$
        pass_filenames: false
      - id: layers
        name: layers of imports
        entry: .venv/bin/lint-imports --no-cache
        language: system
        files: ^bayesrel/.*\.py$
        pass_filenames: false
