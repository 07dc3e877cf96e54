"""Requests to one server. They go to no other, wait when they are throttled, and are retried after a passing fault."""

import ipaddress
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from typing import TypeVar

import httpx
from pydantic import TypeAdapter, ValidationError

from bayesrel import __version__
from bayesrel.errors import InputError, counted
from bayesrel.files import printable
from bayesrel.readers.formats.replies import complaint
from bayesrel.sources.progress import Progress
from bayesrel.sources.throttling import clock_of, seconds_to_wait
from bayesrel.sources.tokens import Token

Shape = TypeVar("Shape")
Query = Mapping[str, str | int]

_TIMEOUT = httpx.Timeout(60, connect=15)
_PAUSES = (1, 4, 16)  # seconds before each retry
_PASSING_FAULTS = (408, 500, 502, 503, 504)
_LONGEST_WAIT = 3700  # seconds; GitHub's allowance is renewed every hour
_MOST_WAITS = 8  # for one request
_MOST_REDIRECTS = 5
_adapter = cache(TypeAdapter)


class RefusedError(InputError):
    """The server's answer is an error. A service may know what its status means there."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class ElsewhereError(InputError):
    """The request has led to something other than the service's API."""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Connection:
    """root: where the service's API is. title: its name, and variable: that of its token, both for messages."""

    def __init__(self, root: str, title: str, variable: str, progress: Progress) -> None:
        self._title, self.variable, self._progress = title, variable, progress
        self._secrets: list[str] = []
        self.requests = 0  # that were answered
        self.now = datetime.now(UTC)  # by the server's clock, as of its last reply
        try:
            self._root = httpx.URL(root.rstrip("/") + "/")
            self._client = _client_for(self._root)
        except (httpx.InvalidURL, ValueError, OSError, ImportError) as error:
            # The error's own words may quote a proxy's password.
            raise InputError(
                f"Cannot prepare a request to {root} ({type(error).__name__}). Check the address, and any "
                "HTTPS_PROXY, ALL_PROXY or SSL_CERT_FILE."
            ) from None
        self.host = self._root.netloc.decode()

    def close(self) -> None:
        self._client.close()

    @property
    def is_signed_in(self) -> bool:
        return bool(self._secrets)

    def sign_in(self, token: Token, header: str, value: str) -> None:
        """Send that header, which holds the token, with every request from now on."""
        if self._root.scheme != "https" and not is_loopback(self._root.host):
            raise InputError(
                f"{token.variable} is not sent over plain HTTP, where others could read it. Give the address with "
                "https://, or unset the variable to fetch what is public."
            )
        self._client.headers[header] = value
        self.variable, self._secrets = token.variable, [value.split()[-1], token.secret]

    def _refusal(self) -> RefusedError:
        """The error for a token that is refused, or for the lack of one."""
        if self.is_signed_in:
            return RefusedError(
                f"{self._title} at {self.host} refused the token in {self.variable}. It may be mistyped, expired or "
                "revoked: make a new one.",
                401,
            )
        return RefusedError(f"{self._title} at {self.host} asks for a token. Put one in {self.variable}.", 401)

    def missing(self, project: str) -> InputError:
        """The error for a project that is not found. Services say that of a private one too."""
        if self.is_signed_in:
            remedy = f"Check the address, and that the token in {self.variable} may read it."
        else:
            remedy = f"Check the address; if the project is private, put a token in {self.variable}."
        return InputError(f"{self._title} at {self.host} shows no project {project!r}. {remedy}")

    def wrong_service(self, sign: str) -> ElsewhereError:
        return ElsewhereError(
            f"{self.host} does not answer as {self._title} does: {sign}. Check the address, and that no login page "
            "stands before the service."
        )

    def get(self, path: str, shape: type[Shape], query: Query | None = None) -> Shape:
        return self.parsed(self.reply(path, query), shape)

    def parsed(self, response: httpx.Response, shape: type[Shape]) -> Shape:
        """Only the fields that `shape` names are kept."""
        try:
            return _adapter(shape).validate_json(response.content)  # type: ignore[arg-type]
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))
            fault = "is not JSON" if first["type"] == "json_invalid" else f"has no proper {place or 'content'}"
            raise self.wrong_service(self._inert(f"its reply to {response.url.path} {fault}")) from None

    def reply(self, path: str, query: Query | None = None, body: Query | None = None) -> httpx.Response:
        """`path` is under the root, or is a link that the server gave. A `body` is posted."""
        url = self._on_this_server(self._root, path)
        url = url.copy_merge_params(query) if query else url
        for _ in range(_MOST_REDIRECTS):
            response = self._patiently(url, body)
            if not response.has_redirect_location:
                self._check(response)
                return response
            url = self._on_this_server(url, response.headers["location"])
        raise self.wrong_service("it redirects without end")

    def _on_this_server(self, base: httpx.URL, link: str) -> httpx.URL:
        try:
            url = base.join(link)
        except (httpx.InvalidURL, ValueError):
            raise self.wrong_service("it gave a link that is no address") from None
        if (url.scheme, url.netloc) != (self._root.scheme, self._root.netloc):
            elsewhere = self._inert(f"{url.scheme}://{url.netloc.decode()}")
            raise ElsewhereError(
                f"{self.host} leads on to {elsewhere}, and a fetch stays with the server that you named. If the "
                f"project is there, give that address; if it is a login page, put a token in {self.variable}."
            )
        return url

    def _patiently(self, url: httpx.URL, body: Query | None) -> httpx.Response:
        pauses, waits = list(_PAUSES), 0
        while True:
            try:
                response = self._client.request("GET" if body is None else "POST", url, json=body)
            except httpx.RequestError as error:
                fault = self._inert(str(error) or type(error).__name__)
                if not self.requests and isinstance(
                    error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError
                ):
                    raise self._unreachable(fault) from None
            else:
                self.requests, self.now = self.requests + 1, clock_of(response)
                if (seconds := seconds_to_wait(response)) is not None:
                    waits += 1
                    self._wait(seconds, waits)
                    continue
                if response.status_code not in _PASSING_FAULTS:
                    return response
                fault = f"error {response.status_code}"
            if not pauses:
                raise InputError(f"{self.host} failed {len(_PAUSES) + 1} times running ({fault}). Try again later.")
            self._progress.say(f"{self.host} failed ({fault}). Trying again in {_in_words(pauses[0])}.")
            time.sleep(pauses.pop(0))

    def _wait(self, seconds: float, waits: int) -> None:
        hint = "" if self.is_signed_in else f" A token in {self.variable} may raise the limit."
        if seconds > _LONGEST_WAIT or waits > _MOST_WAITS:
            raise InputError(f"{self.host} is limiting our requests. Try again in {_in_words(seconds)} or more.{hint}")
        self._progress.say(f"{self.host} is limiting our requests. Waiting {_in_words(seconds)}.{hint}")
        time.sleep(seconds)

    def _unreachable(self, fault: str) -> InputError:
        if "certificate" in fault.casefold():
            remedy = "If your organisation has its own certificate authority, name its file in SSL_CERT_FILE."
        else:
            remedy = "Check the address and the network; a proxy goes in HTTPS_PROXY."
        return InputError(f"Cannot reach {self.host} ({fault}). {remedy}")

    def _check(self, response: httpx.Response) -> None:
        # Jira answers a token that has expired with 200 and what anyone may see, and says so only in this header.
        login = response.headers.get("x-seraph-loginreason", "")
        if response.status_code == 401 or (self.is_signed_in and ("FAILED" in login or "DENIED" in login)):
            raise self._refusal()
        if response.is_success:
            return
        try:
            said = complaint(response.json())
        except ValueError:
            said = ""
        answer = self._inert(f"{response.url.path} with error {response.status_code}" + (f" ({said})" if said else ""))
        if response.status_code == 403:
            remedy = f"Put a token in {self.variable} that may read the project and its tickets."
        else:
            remedy = "Check the address, or ask whoever runs the server."
        raise RefusedError(f"{self._title} at {self.host} answered {answer}. {remedy}", response.status_code)

    def _inert(self, text: str) -> str:
        """Words of the server's, fit for a message. It may have repeated the token."""
        for secret in self._secrets:
            text = text.replace(secret, "(the token)")
        return printable(text[:300])


def _client_for(root: httpx.URL) -> httpx.Client:
    # A proxy could not reach this machine's loopback, and would see the token in plain HTTP.
    direct = {f"all://{root.netloc.decode()}": None} if is_loopback(root.host) else {}
    headers = {"User-Agent": f"bayesrel/{__version__}", "Accept": "application/json"}
    return httpx.Client(headers=headers, timeout=_TIMEOUT, mounts=direct, follow_redirects=False)


def _in_words(seconds: float) -> str:
    return counted(round(seconds), "second") if seconds < 120 else counted(round(seconds / 60), "minute")
