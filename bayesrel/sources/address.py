"""A project's address, as a browser shows it: which service it is on, and which project it names."""

import re
from dataclasses import dataclass
from urllib.parse import SplitResult, urlsplit

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.fetched.stored import SERVICE_TITLES, ServiceName

_JIRA_KEY = r"(?P<project>[A-Z][A-Z0-9_]*)"
# `root` is the part of the path under which the service is installed. The first pattern that fits decides.
_PATHS: dict[ServiceName, tuple[str, ...]] = {
    "jira": (
        rf"(?P<root>)/jira/(software|core|servicedesk)(/c)?/projects/{_JIRA_KEY}(/.*)?",
        rf"(?P<root>.*?)/(browse|projects)/{_JIRA_KEY}(-\d+)?(/.*)?",
    ),
    "redmine": (r"(?P<root>.*?)/projects/(?P<project>[a-z0-9_-]+)(/.*)?",),
    "github": (r"(?P<root>)/(?P<project>[\w-]+/(?!\.+(/|$))[\w.-]+?)(\.git)?(/.*)?",),
}
_EXAMPLES: dict[ServiceName, str] = {
    "github": "https://github.com/OWNER/REPOSITORY",
    "jira": "https://SITE/browse/KEY",
    "redmine": "https://SITE/projects/name",
}
_SECRET_IN_QUERY = re.compile(r"(^|&)(key|\w*token|\w*password)=", re.IGNORECASE)
_DEFAULT_PORTS = {"http": 80, "https": 443}
GITHUB_COM = "https://github.com"


@dataclass(frozen=True)
class Address:
    """site: where the service is, such as https://example.org/jira. project: its name or key there."""

    service: ServiceName
    site: str
    project: str

    def __str__(self) -> str:
        """The project's page. It is the same whichever of the project's pages was given."""
        section = {"github": "", "jira": "/browse", "redmine": "/projects"}[self.service]
        return f"{self.site}{section}/{self.project}"


def parse_address(text: str, service: ServiceName | None = None) -> Address:
    """Messages do not repeat the text, which may hold a secret."""
    parts = _split(text.strip())
    origin = _origin(parts)
    service = service or _service_of_host(parts.hostname or "")
    # Any two names could be a GitHub repository, so its pattern alone tells nothing.
    candidates: list[ServiceName] = [service] if service else ["jira", "redmine"]
    for candidate in candidates:
        for pattern in _PATHS[candidate]:
            if found := re.fullmatch(pattern, parts.path, re.ASCII):
                return Address(candidate, origin + found["root"], found["project"])
    if service:
        raise InputError(
            f"The address names no project on {SERVICE_TITLES[service]}. Give one like {_EXAMPLES[service]}."
        )
    raise InputError(
        f"The address does not show a project on GitHub, Jira or Redmine. Give one like {', '.join(_EXAMPLES.values())}"
        f"; for GitHub Enterprise, add {spelled('service', 'github')}. From any other tracker, export the tickets."
    )


def _split(text: str) -> SplitResult:
    not_an_address = InputError(
        f"That is not a web address. Copy the project's from your browser, as in {_EXAMPLES['github']}."
    )
    try:
        parts = urlsplit(text if "://" in text else f"https://{text}")
        _ = parts.port  # which checks it
    except ValueError:
        raise not_an_address from None
    if "@" in parts.netloc or _SECRET_IN_QUERY.search(parts.query):
        raise InputError(
            "The address holds a user's name, password or key. Leave that out: tokens come from the environment."
        )
    if parts.scheme not in _DEFAULT_PORTS or not re.fullmatch(r"[\w:][\w.:-]*", parts.hostname or ""):
        raise not_an_address
    return parts


def _origin(parts: SplitResult) -> str:
    origin = f"{parts.scheme}://{parts.netloc.lower().removesuffix(f':{_DEFAULT_PORTS[parts.scheme]}')}"
    return GITHUB_COM if re.fullmatch(r"https?://(www\.)?github\.com", origin) else origin


def _service_of_host(host: str) -> ServiceName | None:
    if host.endswith(".atlassian.net"):
        return "jira"
    return "github" if host.removeprefix("www.").startswith("github.") else None
