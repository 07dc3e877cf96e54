"""A GitHub Enterprise server with one repository, team/product. Its pages have cursors, or else only numbers."""

import re
from datetime import datetime, time
from urllib.parse import urlencode

from stand_ins.project import START
from stand_ins.server import Reply, StandIn

_LAST_NUMBERED_PAGE = 2  # of a large repository. The real limit is higher
_REASONS = {"Fixed": "completed", "Duplicate": "duplicate", "Won't Fix": "not_planned"}
# The links that GitHub's description requires, and that nothing here follows.
_USER_LINKS = "avatar events followers following gists html organizations received_events repos starred subscriptions"
_REPOSITORY_LINKS = (
    "archive assignees blobs branches clone collaborators comments commits compare contents contributors deployments "
    "downloads events forks git git_commits git_refs git_tags hooks html issue_comment issue_events issues keys labels "
    "languages merges milestones notifications pulls releases ssh stargazers statuses subscribers subscription svn "
    "tags teams trees"
)


def _time(moment):
    return moment and moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def _noon(day):
    return day and _time(datetime.combine(day, time(12)))


class GitHub(StandIn):
    """`versions` are its milestones. `releases` are made by `publish`."""

    page_size = 100
    has_cursors = True
    is_private = False
    has_issues = True
    overcount = 0  # the open issues that it counts, but never gives

    def __init__(self, issues=(), versions=()):
        super().__init__(issues, versions)
        self.releases = []
        self.labels = sorted({label for issue in issues for label in issue.labels})

    @property
    def address(self):
        return f"{self.site}/team/product"

    def is_search(self, request):
        """Whether it asks for a page of tickets."""
        return request.path.endswith("/issues")

    def publish(self, tag, day, prerelease=False, draft=False):
        self.releases.append(
            self._object(len(self.releases) + 1, "assets upload tarball zipball html")
            | {"tag_name": tag, "name": f"The {tag} release", "target_commitish": "main", "assets": []}
            | {"draft": draft, "prerelease": prerelease, "author": self._user("maintainer")}
            | {"created_at": _time(START), "published_at": None if draft else _noon(day)}
        )

    def answer(self, request):
        if not request.path.startswith("/api/v3/"):
            return super().answer(request)
        sent = request.headers.get("Authorization")
        if sent and sent not in (f"Bearer {self.token}", f"token {self.token}"):
            return Reply({"message": "Bad credentials"}, 401)
        found = re.fullmatch(r"/api/v3/(?:repos/team/product|repositories/1)(?:/(\w+))?", request.path)
        if not found or (self.is_private and not sent):
            return Reply({"message": "Not Found"}, 404)
        state = request.query.get("state", "open")
        match found[1]:
            case None:
                return Reply(self._repository())
            case "issues":
                return self._issues(request, state)
            case "pulls":
                pulls = [issue for issue in self._in_state(state) if issue.is_pull_request]
                return self._numbered_page(request, pulls, lambda pull: {"number": pull.number})
            case "milestones":
                milestones = [self._milestone(version.name) for version in self.versions]
                return self._numbered_page(request, [each for each in milestones if state in ("all", each["state"])])
            case "releases":
                return self._numbered_page(request, self.releases)
            case "labels":
                return self._numbered_page(request, self.labels, self._label)
        return Reply({"message": "Not Found"}, 404)

    def _in_state(self, state):
        return [issue for issue in self.issues.values() if state in ("all", "closed" if issue.closed else "open")]

    def _issues(self, request, state):
        query, issues = request.query, self._in_state(state)
        if "since" in query:
            since = datetime.fromisoformat(query["since"])
            issues = [issue for issue in issues if issue.updated >= since]
        if query.get("sort") == "updated":
            issues.sort(key=lambda issue: issue.updated)
        is_rising = query.get("direction") == "asc"
        if not is_rising:
            issues.reverse()
        if not self.has_cursors:
            return self._numbered_page(request, issues, self._issue)
        number = int(query.get("page", 1))
        if "after" in query:
            after = int(query["after"])
            issues = [issue for issue in issues if (issue.number > after if is_rising else issue.number < after)]
        elif number > _LAST_NUMBERED_PAGE:
            return Reply({"message": "Use the cursor in the Link header for so large a list."}, 422)
        else:
            issues = issues[(number - 1) * self._size(request) :]
        page = issues[: self._size(request)]
        links = {"next": {"page": number + 1, "after": page[-1].number}} if len(page) < len(issues) else {}
        return self._page(request, map(self._issue, page), links)

    def _size(self, request):
        return min(int(request.query.get("per_page", 30)), self.page_size)

    def _numbered_page(self, request, items, write=dict):
        number, size = int(request.query.get("page", 1)), self._size(request)
        last = -(-len(items) // size)
        links = {"next": {"page": number + 1}, "last": {"page": last}} if number < last else {}
        return self._page(request, map(write, items[(number - 1) * size : number * size]), links)

    def _page(self, request, items, links):
        path = f"{self.site}/api/v3/repositories/1/{request.path.rpartition('/')[2]}"
        header = ", ".join(f'<{path}?{urlencode(request.query | more)}>; rel="{rel}"' for rel, more in links.items())
        return Reply(list(items), headers={"Link": header} if header else {})

    def _object(self, number, links=""):
        urls = {f"{name}_url": f"{self.site}/{name}" for name in links.split()}
        return {"id": number, "node_id": f"node{number}", "url": f"{self.site}/{number}"} | urls

    def _user(self, login):
        return self._object(1, _USER_LINKS) | {"login": login, "gravatar_id": "", "type": "User", "site_admin": False}

    def _type(self, name):
        return {"id": self.id_of(name), "node_id": "type", "name": name, "description": None}

    def _label(self, name):
        number = self.labels.index(name) + 1
        return self._object(number) | {"name": name, "description": None, "color": "cc0000", "default": False}

    def _milestone(self, name):
        number, version = next((at, each) for at, each in enumerate(self.versions, 1) if each.name == name)
        return self._object(number, "html labels") | {
            "number": number,
            "title": name,
            "description": None,
            "creator": self._user("maintainer"),
            "state": "closed" if version.is_released else "open",
            "open_issues": 0,
            "closed_issues": 0,
            "created_at": _time(START),
            "updated_at": _time(START),
            # A milestone that was closed had been due long before.
            "due_on": _time(START) if version.is_released else _noon(version.day),
            "closed_at": _noon(version.day) if version.is_released else None,
        }

    def _issue(self, issue):
        written = self._object(issue.number, "comments events labels repository") | {
            "number": issue.number,
            "html_url": f"{self.address}/issues/{issue.number}",
            "title": issue.title,
            "body": "A long account of the fault. " * 30,
            "user": self._user("reporter"),
            "assignee": self._user(issue.owner) if issue.owner else None,
            "state": "closed" if issue.closed else "open",
            "state_reason": _REASONS.get(issue.resolution),
            "type": self._type(issue.type) if issue.type else None,
            "labels": list(map(self._label, issue.labels)),
            "milestone": self._milestone(issue.fix) if issue.fix else None,
            "locked": False,
            "comments": 0,
            "author_association": "MEMBER",
            "created_at": _time(issue.created),
            "updated_at": _time(issue.updated),
            "closed_at": _time(issue.closed),
        }
        if issue.is_pull_request:
            written["pull_request"] = dict.fromkeys(["url", "html_url", "diff_url", "patch_url"], self.address)
        return written

    def _repository(self):
        open_issues = len(self._in_state("open")) + self.overcount
        counts = "forks forks_count size stargazers_count watchers watchers_count network_count subscribers_count"
        flags = "fork archived disabled has_projects has_wiki has_pages has_discussions"
        return (
            self._object(1, _REPOSITORY_LINKS)
            | dict.fromkeys(counts.split(), 0)
            | dict.fromkeys(flags.split(), False)
            | dict.fromkeys(["description", "homepage", "language", "license", "mirror_url"])
            | dict.fromkeys(["created_at", "updated_at", "pushed_at"], _time(START))
            | dict.fromkeys(["open_issues", "open_issues_count"], open_issues)
            | {"name": "product", "full_name": "team/product", "owner": self._user("team"), "default_branch": "main"}
            | {"private": self.is_private, "has_issues": self.has_issues}
        )
