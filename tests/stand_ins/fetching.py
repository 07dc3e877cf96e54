"""Fetching from a stand-in, as tests do it."""

import os

import pandas as pd

import bayesrel as br
from stand_ins.github import GitHub
from stand_ins.jira import EMAIL
from stand_ins.server import TOKEN

TOKENS = {"GH_ENTERPRISE_TOKEN": TOKEN, "JIRA_API_TOKEN": TOKEN, "JIRA_EMAIL": EMAIL}
_OTHER_TOKENS = ("GH_TOKEN", "GITHUB_TOKEN", "GITHUB_ENTERPRISE_TOKEN", "REDMINE_API_KEY")


def use_made_up_tokens(monkeypatch):
    """In place of any real ones, and with no proxy."""
    for name in (*_OTHER_TOKENS, *(name for name in os.environ if name.lower().endswith("_proxy"))):
        monkeypatch.delenv(name, raising=False)
    # To load the usual certificates would take longer than most of these tests do.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", os.path.dirname(__file__))
    for name, value in TOKENS.items():
        monkeypatch.setenv(name, value)


def arguments(server, folder):
    """Those of the command. A stand-in's address does not show that it is GitHub."""
    service = ["--service", "github"] if isinstance(server, GitHub) else []
    return ["fetch", server.address, "--out", str(folder), *service]


def fetch(server, folder, **options):
    service = "github" if isinstance(server, GitHub) else None
    return br.fetch(server.address, folder, service=service, **options)


def tickets_in(folder):
    """The table as it is stored, by the number in each ticket's key."""
    (path,) = folder.glob("tickets-*.csv")
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    return table.set_axis([int(key.rpartition("-")[2]) for key in table["Issue key"]])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
