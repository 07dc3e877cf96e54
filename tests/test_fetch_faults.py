"""Wrong addresses, tokens, and servers that throttle or fail. Every request goes to a stand-in on loopback."""

import logging
import subprocess
from datetime import timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest
from stand_ins.fetching import arguments, contents, fetch, use_made_up_tokens
from stand_ins.github import GitHub
from stand_ins.jira import JiraCloud, JiraDataCenter
from stand_ins.project import issues
from stand_ins.server import TOKEN, Reply, StandIn

import bayesrel as br
from bayesrel.cli import main
from bayesrel.sources import connection
from bayesrel.sources.address import parse_address
from bayesrel.sources.github import api_of

VARIABLES = {GitHub: "GH_ENTERPRISE_TOKEN", JiraCloud: "JIRA_API_TOKEN", JiraDataCenter: "JIRA_API_TOKEN"}


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    use_made_up_tokens(monkeypatch)


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that would have been slept."""
    slept = []
    monkeypatch.setattr(connection, "time", SimpleNamespace(sleep=slept.append))
    return slept


@pytest.fixture(params=VARIABLES)
def server(request):
    with request.param(issues(12)) as server:
        server.page_size = 5
        yield server


@pytest.fixture
def github():
    with GitHub(issues(12)) as server:
        server.page_size = 5
        yield server


@pytest.fixture
def refusal(capsys, tmp_path):
    """Runs a command that must fail and leave no folder, and gives its one message."""

    def run(arguments):
        assert main(arguments) == 2
        shown = capsys.readouterr()
        (message,) = [line for line in shown.err.splitlines() if not line.startswith("Fetching")]
        assert not shown.out and TOKEN not in shown.err and not (tmp_path / "out").exists()
        return message

    return run


def instead_of_pages(server, *replies, after=1):
    """Give these replies to requests for tickets, once so many pages have been served."""
    script = [None] * after + list(replies)
    server.meddle = lambda request: script.pop(0) if script and server.is_search(request) else None


# The next three only take text apart, and make no request.
@pytest.mark.parametrize(
    ("typed", "service", "project"),
    [
        ("https://github.com/team/product", "github", "https://github.com/team/product"),
        ("github.com/team/product.js.git", "github", "https://github.com/team/product.js"),
        ("http://www.GitHub.com/team/product/issues?q=is%3Aopen", "github", "https://github.com/team/product"),
        ("https://github.com/team/product/projects/1", "github", "https://github.com/team/product"),
        ("https://localhost/jira/software/c/projects/AB/boards/1", "jira", "https://localhost/browse/AB"),
        ("https://localhost:443/jira/projects/AB/issues/AB-7", "jira", "https://localhost/jira/browse/AB"),
        ("https://localhost:8443/browse/AB2-17", "jira", "https://localhost:8443/browse/AB2"),
        ("http://[::1]:3000/redmine/projects/my-app/issues", "redmine", "http://[::1]:3000/redmine/projects/my-app"),
    ],
)
def test_an_address_shows_its_service_and_project(typed, service, project):
    address = parse_address(typed)
    assert (address.service, str(address)) == (service, project)


def test_only_github_com_gets_its_tokens():
    assert api_of("https://github.com") == ("https://api.github.com", ("GH_TOKEN", "GITHUB_TOKEN"))
    assert not {"GH_TOKEN", "GITHUB_TOKEN"} & set(api_of("https://localhost")[1])


def test_what_loopback_is():
    assert all(map(connection.is_loopback, ["localhost", "127.0.0.1", "127.8.0.1", "::1"]))
    assert not any(map(connection.is_loopback, ["localhost2", "127.0.0.1.x", "0.0.0.0", ""]))


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("", "not a web address"),
        ("ftp://{host}/browse/SIM", "not a web address"),
        ("http://127.0.0.1:port/browse/SIM", "not a web address"),
        ("http://{host}/team/product", "add --service github"),
        ("http://{host}/ --service jira", "names no project on Jira"),
        ("http://{host}/team/.. --service github", "names no project on GitHub"),
        ("http://{host}/team/product --service gitlab", "Choose from: github, jira, redmine"),
        (f"http://me:{TOKEN}@{{host}}/browse/SIM", "tokens come from the environment"),
        (f"http://{{host}}/projects/sim?key={TOKEN}", "tokens come from the environment"),
    ],
)
def test_an_address_that_names_no_project_is_refused_without_a_request(address, said, github, refusal, tmp_path):
    typed = address.format(host=github.site.removeprefix("http://")).split(" ")
    assert said in refusal(["fetch", *typed, "--out", str(tmp_path / "out")]) and not github.requests


def test_an_address_where_nothing_listens(refusal, tmp_path, waits):
    with JiraCloud() as server:
        pass
    assert "Cannot reach 127.0.0.1" in refusal(arguments(server, tmp_path / "out")) and not waits


@pytest.mark.parametrize("page", [Reply(b"<html>Log in</html>"), Reply({"hello": 1}), Reply(b"No", 404)])
@pytest.mark.parametrize("path", ["/browse/SIM", "/projects/sim"])
def test_an_address_of_something_else(path, page, refusal, tmp_path, monkeypatch):
    monkeypatch.setenv("REDMINE_API_KEY", TOKEN)
    with StandIn() as other:
        other.meddle = lambda request: page
        assert "does not answer as" in refusal(["fetch", other.site + path, "--out", str(tmp_path / "out")])


def test_a_missing_project(server, refusal, tmp_path):
    typed = [word.replace("/SIM", "/NONE").replace("/product", "/none") for word in arguments(server, tmp_path / "out")]
    assert "shows no project" in refusal(typed)


def test_a_private_repository_asks_for_its_own_token_and_gets_no_other(github, refusal, tmp_path, monkeypatch):
    github.is_private = True
    monkeypatch.delenv("GH_ENTERPRISE_TOKEN")
    monkeypatch.setenv("GH_TOKEN", TOKEN)
    assert "if the project is private, put a token in GH_ENTERPRISE_TOKEN" in refusal(
        arguments(github, tmp_path / "out")
    )
    assert not any("Authorization" in request.headers for request in github.requests)


def test_a_repository_without_issues(github, refusal, tmp_path):
    github.has_issues = False
    assert "issues switched off" in refusal(arguments(github, tmp_path / "out"))


def test_a_refused_token_is_found_before_any_ticket_is_asked_for(server, refusal, tmp_path):
    server.token = "another"
    assert f"refused the token in {VARIABLES[type(server)]}" in refusal(arguments(server, tmp_path / "out"))
    assert not any(map(server.is_search, server.requests))


@pytest.mark.parametrize("to_strangers", [Reply({}, 401), Reply(b"<html>Log in</html>")])
def test_a_data_center_that_tells_strangers_nothing(to_strangers, tmp_path):
    with JiraDataCenter(issues(3)) as server:
        server.meddle = lambda request: None if "Authorization" in request.headers else to_strangers
        assert fetch(server, tmp_path)["tickets"] == 3


def test_a_token_that_expires_between_two_pages(server, refusal, tmp_path):
    def expire(request):
        if any(map(server.is_search, server.requests)):
            server.token = "another"

    server.meddle = expire
    assert "refused the token" in refusal(arguments(server, tmp_path / "out"))


@pytest.mark.parametrize(
    ("variable", "value", "said"),
    [
        ("JIRA_API_TOKEN", "", "JIRA_API_TOKEN is set, but empty"),
        ("JIRA_API_TOKEN", f"{TOKEN}\nmore", "character that no token has"),
        ("JIRA_EMAIL", "", "Put that in JIRA_EMAIL"),
    ],
)
def test_a_token_that_cannot_be_sent(variable, value, said, refusal, tmp_path, monkeypatch):
    monkeypatch.setenv(variable, value)
    with JiraCloud() as server:
        assert said in refusal(arguments(server, tmp_path / "out"))


def test_without_a_token_what_is_public_comes_with_a_warning_and_replaces_nothing(tmp_path, monkeypatch):
    with JiraDataCenter(issues(12)) as server:
        server.issues[3].is_private = True
        assert fetch(server, tmp_path / "all")["tickets"] == 12
        monkeypatch.delenv("JIRA_API_TOKEN")
        with pytest.raises(br.InputError, match="The last fetch had a token"):
            fetch(server, tmp_path / "all")
        public = fetch(server, tmp_path / "public")
        assert (public["tickets"], public["warnings"][0]["code"]) == (11, "no-token")
        assert any("without a token" in warning for warning in br.read(tmp_path / "public").source.warnings)
        monkeypatch.setenv("JIRA_API_TOKEN", TOKEN)
        assert fetch(server, tmp_path / "public")["tickets"] == 12


def test_a_token_is_in_no_file_message_or_log(server, tmp_path, capsys, caplog):
    caplog.set_level(logging.DEBUG)
    assert main([*arguments(server, tmp_path), "--json"]) == 0
    sent = server.requests[-1].headers["Authorization"]
    instead_of_pages(server, Reply({"message": f"Cannot use {sent}\x1b[2J"}, 400), after=0)
    assert main(arguments(server, tmp_path)) == 2
    written = "".join([*capsys.readouterr(), caplog.text, *map(bytes.decode, contents(tmp_path).values())])
    assert "Cannot use" in written and not any(text in written for text in (TOKEN, sent.split()[1], "\x1b"))


def test_a_token_goes_over_plain_http_only_on_loopback(server, refusal, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "is_loopback", lambda host: False)
    assert "not sent over plain HTTP" in refusal(arguments(server, tmp_path / "out"))
    assert not any("Authorization" in request.headers for request in server.requests)


@pytest.mark.slow
def test_https_needs_a_certificate_that_is_trusted(refusal, tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=stand-in -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    monkeypatch.setattr(connection, "is_loopback", lambda host: False)
    with GitHub(issues(12)).serve_https(certificate, key) as server:
        assert "name its file in SSL_CERT_FILE" in refusal(arguments(server, tmp_path / "out")) and not server.requests
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert fetch(server, tmp_path / "out")["tickets"] == 12


def test_a_proxy_is_used_but_not_for_loopback(github, tmp_path, monkeypatch):
    with StandIn() as proxy:
        proxy.meddle = github.answer
        monkeypatch.setenv("HTTP_PROXY", proxy.site)
        assert fetch(github, tmp_path / "direct")["tickets"] == 12 and not proxy.requests
        monkeypatch.setattr(connection, "is_loopback", lambda host: False)
        monkeypatch.delenv("GH_ENTERPRISE_TOKEN")
        assert fetch(github, tmp_path / "proxied")["requests"] == len(proxy.requests) > 0


@pytest.mark.parametrize("by", ["redirect", "link"])
def test_nothing_is_followed_to_another_server(by, github, refusal, tmp_path):
    with StandIn() as other:
        redirect = Reply(b"", 302, {"Location": f"{other.site}/issues?session={TOKEN}"})
        link = Reply([], headers={"Link": f'<{other.site}/issues>; rel="next"'})
        instead_of_pages(github, redirect if by == "redirect" else link)
        assert f"leads on to {other.site}," in refusal(arguments(github, tmp_path / "out"))
    assert not other.requests


def test_a_repository_that_was_renamed_is_followed_on_its_own_server(github, tmp_path):
    def moved(request):
        if "/repos/team/old" in request.path:
            query = "&".join(f"{name}={value}" for name, value in request.query.items())
            path = request.path.replace("/repos/team/old", "/repositories/1")
            return Reply({"message": "Moved"}, 301, {"Location": f"{github.site}{path}?{query}"})

    github.meddle = moved
    assert br.fetch(f"{github.site}/team/old", tmp_path, service="github")["tickets"] == 12


def test_it_waits_as_long_as_it_is_told_and_says_so(github, tmp_path, waits, capsys):
    reset = {"x-ratelimit-remaining": 0, "x-ratelimit-reset": int(github.now.timestamp()) + 1799}
    instead_of_pages(
        github,
        Reply({}, 429, {"Retry-After": 7}),
        Reply({}, 403, {"Retry-After": format_datetime(github.now + timedelta(seconds=20), usegmt=True)}),
        Reply({}, 403, reset),
        Reply({"message": "Over a secondary rate limit"}, 403),
        Reply({}, 429),
    )
    assert fetch(github, tmp_path)["tickets"] == 12 and waits == [7, 20, 1800, 60, 60]
    said = capsys.readouterr().err
    assert "Waiting 7 seconds" in said and "Waiting 30 minutes" in said


@pytest.mark.parametrize(
    ("replies", "said", "waited"),
    [
        ([Reply({}, 429, {"Retry-After": 86_400})], "Try again in 1,440 minutes", 0),
        ([Reply({}, 429)] * 20, "limiting our requests", 8),
        ([Reply({"message": "No"}, 403, {"x-ratelimit-remaining": 9, "x-ratelimit-reset": 1})], "may read", 0),
        ([Reply([{"number": 1}])], "has no proper 0.title", 0),
    ],
)
def test_what_waiting_would_not_mend_is_an_error(replies, said, waited, github, tmp_path, waits):
    instead_of_pages(github, *replies)
    with pytest.raises(br.InputError, match=said):
        fetch(github, tmp_path)
    assert len(waits) == waited


def test_passing_faults_are_retried(server, tmp_path, waits):
    instead_of_pages(server, Reply(b"Bad gateway", 502), Reply(["cut short"], is_cut=True), Reply({}, 503))
    assert fetch(server, tmp_path)["tickets"] == 12 and waits == [1, 4, 16]


def test_a_fetch_that_fails_or_is_interrupted_leaves_the_last_one(server, tmp_path, monkeypatch, capsys):
    def press_ctrl_c(seconds):
        raise KeyboardInterrupt

    fetch(server, tmp_path)
    before = contents(tmp_path)
    server.change(1, title="Changed")
    instead_of_pages(server, *[Reply({}, 500)] * 4)
    assert main(arguments(server, tmp_path)) == 2 and "failed 4 times running" in capsys.readouterr().err
    instead_of_pages(server, Reply({}, 429))
    monkeypatch.setattr(connection.time, "sleep", press_ctrl_c)
    assert main(arguments(server, tmp_path)) == 130
    assert contents(tmp_path) == before
