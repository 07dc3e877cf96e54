"""Jira Cloud and Jira Data Center, with one project, SIM."""

import base64
import re
from datetime import UTC, datetime, timedelta, timezone

from stand_ins.server import Reply, StandIn

EMAIL = "tester@localhost"
SEVERITY_FIELD = "customfield_10050"
_ZONE = timezone(timedelta(hours=-8))  # the account's, in which Jira writes every time
_JQL = re.compile(r'project = "?(?P<project>\w+)"?( AND updated >= (?P<since>\d+))?( ORDER BY key ASC)?')
_CUSTOM_FIELDS = {SEVERITY_FIELD: "Severity", "customfield_10051": "Customer's phone"}


def _error(status, message):
    return Reply({"errorMessages": [message], "errors": {}}, status)


def _time(moment):
    return moment and moment.astimezone(_ZONE).strftime("%Y-%m-%dT%H:%M:%S.000%z")


class _Jira(StandIn):
    page_size = 100
    context = ""  # the path under which it is installed
    overcount = 0  # the tickets that it counts, but never gives

    @property
    def address(self):
        return f"{self.site}{self.context}/browse/SIM"

    def is_search(self, request):
        """Whether it asks for a page of tickets."""
        return "fields" in request.query

    def answer(self, request):
        found = re.fullmatch(rf"{self.context}/rest/api/[{self.api_versions}]/(.*)", request.path)
        if not found:
            return super().answer(request)
        sent = request.headers.get("Authorization")
        is_known = sent == self.authorization
        reply = self._route(found[1], request, is_known)
        if sent:  # a bad token is served as no token is
            reply.headers["X-Seraph-LoginReason"] = "OK" if is_known else "AUTHENTICATED_FAILED"
        return reply

    def _route(self, path, request, is_known):
        if path == "serverInfo":
            info = {"baseUrl": self.site + self.context, "version": "9.12.0", "versionNumbers": [9, 12, 0]}
            return Reply(info | {"deploymentType": self.deployment})
        if path == "myself":
            return Reply(self.user("Tester")) if is_known else _error(401, "You are not logged in.")
        if path == "field":
            custom = [self._field(key, name, custom=True) for key, name in _CUSTOM_FIELDS.items()]
            return Reply([self._field("summary", "Summary", custom=False), *custom])
        if path == "project/SIM/versions":
            return Reply([self._version(version.name) for version in self.versions])
        if path == "project/SIM/version":
            return Reply({"values": [self._version(each.name) for each in self.versions[:1]], "isLast": False})
        if not path.startswith("search"):
            return _error(404, "No such project or resource.")
        asked = request.body or request.query
        jql = _JQL.fullmatch(asked.get("jql", ""))
        if not jql or jql["project"] != "SIM":
            return _error(400, "The query is unbounded, or is not understood.")
        since = datetime.fromtimestamp(int(jql["since"] or 0) / 1000, UTC)
        matches = [each for each in self.issues.values() if each.updated >= since and (is_known or not each.is_private)]
        return self.search(path, asked, matches, 0 if jql["since"] else self.overcount)

    def _named(self, name):
        return {"id": str(self.id_of(name)), "name": name}

    def _field(self, key, name, custom):
        return {"id": key, "key": key, "name": name, "custom": custom, "clauseNames": [name]}

    def _version(self, name):
        number, version = next((at, each) for at, each in enumerate(self.versions, 10_000) if each.name == name)
        written = {"self": f"{self.site}/rest/api/2/version/{number}", "id": str(number), "name": name}
        dated = {"releaseDate": version.day.isoformat()} if version.day else {}
        return written | dated | {"archived": False, "released": version.is_released}

    def issue(self, issue, wanted):
        """Only the fields that are asked for."""
        identifier = str(20_000 + issue.number)
        if wanted == ["id"]:
            return {"id": identifier}
        category = {"id": 3, "key": "done"} if issue.closed else {"id": 2, "key": "new"}
        fields = {
            "summary": issue.title,
            "description": "A long account of the fault.",
            "issuetype": self._named(issue.type) | {"subtask": False},
            "status": self._named(issue.status or ("Closed" if issue.closed else "Open"))
            | {"statusCategory": category},
            "created": _time(issue.created),
            "updated": _time(issue.updated),
            "resolutiondate": _time(issue.closed),
            "resolution": self._named(issue.resolution) if issue.resolution else None,
            "priority": self._named(issue.priority),
            "assignee": self.user(issue.owner) if issue.owner else None,
            "labels": list(issue.labels),
            "components": [self._named(issue.component)] if issue.component else [],
            "versions": [self._version(issue.affects)] if issue.affects else [],
            "fixVersions": [self._version(issue.fix)] if issue.fix else [],
            SEVERITY_FIELD: {"id": "7", "value": issue.severity} if issue.severity else None,
            "customfield_10051": "555 0100",
        }
        return {
            "id": identifier,
            "key": f"SIM-{issue.number}",
            "self": f"{self.site}/rest/api/2/issue/{identifier}",
            "fields": {name: value for name, value in fields.items() if name in wanted or "*all" in wanted},
        }


class JiraCloud(_Jira):
    deployment, api_versions = "Cloud", "23"

    @property
    def authorization(self):
        return "Basic " + base64.b64encode(f"{EMAIL}:{self.token}".encode()).decode()

    def user(self, name):
        return {"accountId": f"id-of-{name}", "displayName": name, "emailAddress": EMAIL, "active": True}

    def search(self, path, asked, matches, overcount):
        if path == "search/approximate-count":
            return Reply({"count": len(matches) + overcount})
        if path != "search/jql":
            return _error(410, "This search has been removed.")
        after = int(asked.get("nextPageToken", "after-0").removeprefix("after-"))
        left = [issue for issue in matches if issue.number > after]
        page = left[: min(int(asked.get("maxResults", 50)), self.page_size)]
        wanted = asked.get("fields", "id").split(",")
        more = {"nextPageToken": f"after-{page[-1].number}"} if len(page) < len(left) else {}
        return Reply({"issues": [self.issue(issue, wanted) for issue in page], "isLast": not more} | more)


class JiraDataCenter(_Jira):
    deployment, api_versions = "Server", "2"
    context = "/jira"

    @property
    def authorization(self):
        return f"Bearer {self.token}"

    def user(self, name):
        return {"key": f"key-of-{name}", "name": name, "displayName": name, "emailAddress": EMAIL, "active": True}

    def search(self, path, asked, matches, overcount):
        if path != "search":
            return _error(404, "No such resource.")
        start, size = int(asked.get("startAt", 0)), min(int(asked.get("maxResults", 50)), self.page_size)
        wanted = asked.get("fields", "*all").split(",")
        page = [self.issue(issue, wanted) for issue in matches[start : start + size]]
        return Reply({"startAt": start, "maxResults": size, "total": len(matches) + overcount, "issues": page})
