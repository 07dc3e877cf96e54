"""Every option of every command. Flags, spec keys, Python's signatures and the page's fields are made from this.

A row is an option's name, kind, placeholder and help. A name has two rows where commands differ in what it means.
"""

from dataclasses import replace

from bayesrel.options import kinds as k
from bayesrel.options.option import Field, Option

READING = "reading the file"
DATED = "tracker exports and lists of dates"
OTHERS = "other options"

_WITH_A_MODEL = ("analyse", "fit", "forecast", "backtest", "sensitivity", "release")
_FITTING = (*_WITH_A_MODEL, "compare")
_NEEDING_A_FILE = ("analyse", "inspect", "fit", "compare", "forecast", "backtest", "sensitivity")
_READING = (*_NEEDING_A_FILE, "release", "demonstrate")
_WITH_A_GOAL = ("analyse", "sensitivity", "report", "release")
_REPORTING = (*_FITTING, "demonstrate", "study")

_SOURCE = "a test log or report, tracker export, workbook, times or counts; a folder of them; or dataset:NAME"
_SEE_MODELS = "see 'bayesrel list models'"
_NAMES = "NAME[,NAME...]"
_GUESS = "Work it out"

# The page has a field for each role that a column can have. Those not listed are labelled by their names.
COLUMN_LABELS = {
    "opened": "Date opened",
    "closed": "Date closed",
    "key": "Bug's id",
    "phase": "Test cycle",
    "defect": "Defect's id",
    "result": "Test result",
    "branch": "Build's branch",
    "count": "Number of bugs",
    "gap": "Time between failures",
    "type": "Type of ticket",
    "version": "Affected version",
    "fix_version": "Fix Version or milestone",
    "title": "Bug's title",
    "owner": "Bug's owner",
    "url": "Bug's link",
    "severity": "Bug's severity",
    "component": "Bug's component",
}
_KINDS = {
    "failure-times": "A list of bugs, or failure times",
    "failure-counts": "Bug counts by period",
    "suite": "Results of a suite that is run again",
    "detection-log": "Test results",
    "grouped-log": "Test results by group of bugs",
    "run-counts": "Runs between failures",
}
_DATE_ORDERS = {"dmy": "Day, month, year (dmy)", "mdy": "Month, day, year (mdy)", "ymd": "Year, month, day (ymd)"}
_DECIMALS = {".": "Point: 1.5", ",": "Comma: 1,5"}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Bar"}
_UNNAMED = {"per-test": "One bug for each test (per-test)", "ignore": "Leave them out (ignore)"}
_WEEKS = {"4": "The last 4 weeks", "12": "The last 12 weeks", "26": "The last 26 weeks"}
_TARGETS = {"0.5": "50%", "0.8": "80%", "0.9": "90%", "0.99": "99%"}


def _group(title: str, commands: tuple[str, ...], *rows: Option) -> list[Option]:
    """Rows under one heading of `--help`. They are for `commands`, unless they name their own."""
    return [replace(row, group=title, commands=row.commands or commands) for row in rows]


# fmt: off
OPTIONS = (
    *_group(
        "arguments", (),
        Option("source", k.SOURCE, "FILE", _SOURCE, commands=_NEEDING_A_FILE, positional=True, required=True),
        Option("source", k.SOURCE, "FILE", _SOURCE, commands=("release", "demonstrate"), positional=True),
        Option("source", k.SOURCE, "FIT.nc", "a fit written by --save, which remembers its goal",
               commands=("report",), positional=True, required=True),
        Option("spec", k.PATH, "SPEC.toml", "the scenarios; in Python, also a dict",
               commands=("study",), positional=True, required=True),
        Option("spec", k.PATH, "SPEC.toml", "any further options override the spec's",
               commands=("run",), positional=True, required=True),
        Option("address", k.TEXT, "ADDRESS", "the project's address, as a browser shows it",
               commands=("fetch",), positional=True, required=True),
        Option("what", k.TEXT, "datasets|models", "what to list (both)", commands=("list",), positional=True),
    ),
    *_group(
        READING, _READING,
        Option("kind", k.TEXT, "KIND",
               "what it holds: suite, detection-log, grouped-log, failure-times, failure-counts or run-counts",
               choices=("suite", "detection-log", "grouped-log", "failure-times", "failure-counts", "run-counts"),
               page=Field("The file holds", "format", hint=_GUESS, choices=_KINDS)),
        Option("sheet", k.SHEET, "SHEET",
               "a workbook's sheets, by name or number (found by their columns); or a list in a JSON file",
               page=Field("Sheet", "file", "menu", "The likeliest")),
        Option("columns", k.TEXT_BY_NAME, "ROLE=NAME", "which column holds what, by its role", flags=("--column",),
               page=Field("Correct the columns", "columns", "table")),
        Option("date_order", k.TEXT, "dmy|mdy|ymd", "how dates such as 02/03/2026 are written",
               choices=tuple(_DATE_ORDERS), page=Field("Order of dates", "format", hint=_GUESS, choices=_DATE_ORDERS)),
        Option("decimal", k.TEXT, "MARK", "the decimal mark, a point or a comma",
               choices=tuple(_DECIMALS), page=Field("Decimal mark", "format", hint=_GUESS, choices=_DECIMALS)),
        Option("separator", k.TEXT, "SEPARATOR", "what stands between columns: one character, or 'tab'",
               page=Field("Between columns", "format", hint=_GUESS, choices=_SEPARATORS)),
        Option("encoding", k.TEXT, "ENCODING", "the text's encoding, such as cp1252",
               page=Field("Encoding", "format", hint="such as cp1252")),
        Option("end", k.END, "TIME", "failure times or runs: when testing ended (the last failure)",
               page=Field("Time at which testing ended", "format", "undated", "the last failure")),
        Option("unit", k.TEXT, "NAME", "times and counts without dates: what they are measured in, such as hours",
               page=Field("Unit of time", "format", "undated", "such as hours")),
        Option("ids", k.TEXT, "merged|verbatim", "whether ids that differ in case or spaces are one bug",
               default="merged", choices=("merged", "verbatim"),
               page=Field("Ids that differ in case", "format", "log", "One bug", {"verbatim": "Separate bugs"})),
        Option("unnamed_failures", k.TEXT, "per-test|ignore", "for failures that name no defect, as in test reports",
               choices=tuple(_UNNAMED),
               page=Field("Failures that name no defect", "format", "log suite", _GUESS, _UNNAMED)),
        Option("results", k.TEXT_BY_NAME, "WORD=pass|fail|skip", "what a result means; it can be repeated",
               page=Field("What results mean", "format", "log suite", "such as Hung=fail, Waived=skip")),
        Option("whole_run", k.SWITCH, "", "the last build ran fewer tests on purpose",
               page=Field("A last build with fewer tests", "format", "suite", "May be cut short", {"yes": "Is whole"})),
        Option("branch", k.TEXT, "NAME", "suites: the branch whose builds to read, or all (main, master or trunk)",
               page=Field("Branch", "file", "suite", "the main one")),
        Option("known_failures", k.PATH, "FILE", "suites: tests, one a line, whose failures count against no criterion",
               page=Field("Known failures", "file", "suite", "None added")),
        Option("passing_defects", k.TEXT, "count|ignore", "for defects on tests that passed (ignore)",
               choices=("count", "ignore"),
               page=Field("Defects on tests that passed", "format", "log", "Left out", {"count": "Counted"})),
        Option("single_phase", k.SWITCH, "", "a folder's files or a workbook's sheets are one run",
               page=Field("Files or sheets are", "format", "log", "Separate test cycles", {"yes": "All one cycle"})),
    ),
    *_group(
        DATED, _READING,
        Option("type", k.FILTER, _NAMES, "the types or labels that are bugs, or all (bug, defect...)",
               page=Field("Types of ticket that are bugs", "format", "tickets", "such as Bug, Incident; or all")),
        Option("label", k.FILTER, _NAMES, "only bugs with one of these labels"),
        Option("fix_version", k.TEXT, "V", "a release, judged by the open bugs with that Fix Version or milestone",
               page=Field("Fix Version", "file", "menu", "None")),
        Option("affects_version", k.FILTER, _NAMES, "only bugs in one of these versions",
               page=Field("Affects Version", "file", "menu", "All versions")),
        Option("releases", k.PATH, "PATH",
               "release dates: a table of version and date, Jira's or GitHub's list, or a git repository",
               page=Field("Release dates", "file", "tickets", "None added")),
        Option("tag_prefix", k.TEXT, "TEXT", "which of a repository's tags are this product's",
               page=Field("This product's tags begin with", "format", "tickets", "such as server-v")),
        Option("release_on", k.DATE, "DATE", "the planned date of the version asked about",
               page=Field("Planned day of release", "file", "tickets")),
        Option("since", k.DATE, "DATE", "when testing began; earlier bugs are dropped (the day of the first bug)",
               page=Field("First day of testing", "filters")),
        Option("until", k.DATE, "DATE", "the last day of testing; later bugs are dropped (the export's last)",
               page=Field("Last day of testing", "filters")),
        Option("still_testing", k.SWITCH, "", "a long silence at the end is real, and the export is not stale",
               page=Field("A long silence at the end is", "filters", "tickets", "A stale export", {"yes": "Real"})),
        Option("whole_export", k.SWITCH, "", "no bug is missing, though the export looks like only a part",
               page=Field("An export that looks partial", "filters", "tickets", "May lack bugs", {"yes": "Is whole"})),
        Option("severity", k.FILTER, _NAMES, "only bugs of these severities, or else priorities",
               page=Field("Severity", "filters", "menu", "All")),
        Option("component", k.FILTER, _NAMES, "only bugs in one of these components",
               page=Field("Component", "filters", "menu", "All")),
        Option("no_history", k.SWITCH, "", "do not learn from the export's other versions",
               page=Field("Learn from other versions", "filters", "tickets", "Yes", {"yes": "No"})),
        Option("drop_resolutions", k.FILTER, _NAMES, "the resolutions that mean no bug, or none (duplicate...)",
               page=Field("Resolutions that mean no bug", "format", "tickets", "such as Duplicate; or none")),
        Option("closed_statuses", k.FILTER, _NAMES, "all the statuses that mean finished, or none (closed, done...)",
               page=Field("Statuses that mean finished", "format", "tickets", "such as Done, Shipped")),
        Option("group_by", k.TEXT, "day|week", "count the bugs of each day or week, which is then the unit of time",
               choices=("day", "week"),
               page=Field("Count the bugs", "format", "tickets", "One by one", {"day": "By day", "week": "By week"})),
    ),
    *_group(
        "the goal", _WITH_A_GOAL,
        Option("mission", k.LENGTH, "TIME", "the time after the release that counts, such as 500 or 90d",
               page=Field("Few bugs after the release", "goals")),
        Option("allowed_bugs", k.COUNT, "K", "the new bugs that are acceptable in the mission", default=0,
               page=Field("New bugs, at most", "goals")),
        Option("max_rate", k.RATE, "R", "the rate of new bugs that is acceptable, such as 2/week or 0.1",
               commands=(*_WITH_A_GOAL, "forecast"), page=Field("New bugs come slowly", "goals")),
        Option("max_open", k.LIMITS, "[SEVERITY=]K",
               "trackers: the open bugs that are acceptable, such as 30 or Blocker,Critical=5; repeatable",
               commands=(*_WITH_A_GOAL, "forecast"),
               page=Field("Open bugs at the release, at most", "limits", "backlog", "no limit")),
        Option("max_red", k.COUNT, "K", "suites: the tests that may be red in the last build",
               commands=("analyse", "report", "release"),
               page=Field("Red tests in the last build, at most", "limits", "suite", "no limit")),
        Option("max_new_red", k.COUNT, "K", "suites: the tests that may be red and were not at their last run",
               commands=("analyse", "report", "release"),
               page=Field("Newly red tests, at most", "limits", "suite", "no limit")),
        Option("tests", k.PATH, "PATH", "a suite's results, beside a tracker's export, for one verdict on both",
               commands=("analyse", "report"), page=Field("Test results", "file", "tickets", "None added")),
        Option("max_failure_probability", k.FLOAT, "P", "logs: the acceptable chance that an input fails",
               page=Field("Tests rarely fail", "goals")),
        Option("epsilon", k.FLOAT, "SIZE", "logs: instead, the remaining size that is acceptable", default=100),
        Option("future_inputs", k.NUMBERS, "N[,N...]", "logs: inputs a phase (the mean so far), or a plan",
               commands=("analyse", "sensitivity", "report"),
               page=Field("Inputs in each further cycle", "limits", "log", "as many as so far")),
        Option("future_inputs", k.COUNT, "N", "logs: inputs a phase (the mean so far)",
               commands=("forecast", "backtest", "release")),
        Option("replicate", k.SWITCH, "", "logs: simulate past phases afresh, as the paper does"),
        Option("target", k.FLOAT, "P", "how sure you need to be", default=0.95,
               commands=("analyse", "sensitivity", "report"),
               page=Field("How sure you need to be", "limits", "goal log", "95%", _TARGETS)),
        Option("target", k.FLOAT, "P", "how sure you need to be of the goal (0.95 where no costs are given)",
               commands=("release",)),
        Option("still_testing", k.SWITCH, "", "a long silence at the end is real, and the export is not stale",
               commands=("report",)),
        Option("whole_export", k.SWITCH, "", "no bug is missing, though the export looks like only a part",
               commands=("report",)),
        Option("whole_run", k.SWITCH, "", "the last build ran fewer tests on purpose", commands=("report",)),
        Option("known_failures", k.PATH, "FILE", "suites: tests, one a line, whose failures count against no criterion",
               commands=("report",)),
        Option("require_target", k.SWITCH, "", "insist on a verdict; the exit status is 3 unless the goal is met",
               commands=("analyse", "report", "release")),
    ),
    *_group(
        "the forecast", ("forecast",),
        Option("horizon", k.LENGTH, "H", "how far ahead, in the file's unit or as 90d (a fifth of the test)"),
        Option("builds", k.COUNT, "N", "suites: the builds or cycles ahead; a horizon is then all their executions"),
        Option("new_tests", k.COUNT, "N", "suites: how many of those executions are a test's first (as lately)"),
        Option("after", k.LENGTH, "T", "the horizon begins after so much more testing", default=0),
        Option("effort", k.EFFORT, "[COLUMN=]AMOUNT", "counts: instead of a horizon, the effort planned, by column"),
        Option("allowed_bugs", k.COUNT, "K", "the new bugs that are acceptable in the horizon", default=0),
    ),
    *_group(
        "the trials", ("backtest",),
        Option("horizon", k.LENGTH, "H", "how far each forecast looks (a fifth of the rows, or of the time)"),
        Option("cuts", k.NUMBERS, "SHARE[,...]", "where to cut the history", default=(0.4, 0.5, 0.6, 0.7, 0.8)),
    ),
    *_group(
        "the plan; for a log, costs count time in phases", ("release",),
        Option("resources", k.PATH, "SPEC.toml", "a spec of people, machines and the working calendar"),
        Option("costs", k.LIST, "C1,C2,C3", "the costs of a failure in test, one in the field, and a unit of testing"),
        Option("life_cycle", k.LENGTH, "TIME", "instead of a mission: when the product is retired"),
        Option("repair_probability", k.FLOAT, "P", "the chance that a repair works (1; or from a log)"),
    ),
    *_group(
        "given parameters, instead of a file", ("release",),
        Option("bugs", k.COUNT, "N", "the number of bugs at the start"),
        Option("found", k.COUNT, "N", "how many of those bugs are already removed", default=0),
        Option("rate", k.FLOAT, "B", "the rate at which each bug is met"),
        Option("rate_shape", k.TEXT, "constant|exponential|hyperbolic", "how that rate falls with time",
               default="constant", choices=("constant", "exponential", "hyperbolic")),
        Option("seeding", k.LIST, "PLANTED,PLANTED_FOUND,REAL_FOUND",
               "estimate faults by seeding, from those planted, those of them found, and the real ones found"),
    ),
    *_group(
        "the testing, instead of a file", ("demonstrate",),
        Option("runs", k.COUNT, "N", "the runs made, failed ones included"),
        Option("time", k.FLOAT, "T", "or the time tested"),
        Option("failures", k.COUNT, "K", "the failures seen, or with no testing those allowed", default=0),
        Option("per", k.TEXT, "run|time", "with no testing: what a rate is per (time; run for a sequential test)",
               choices=("run", "time")),
    ),
    *_group(
        "what to show", ("demonstrate",),
        Option("reliability", k.FLOAT, "P", "the chance that one run passes"),
        Option("max_rate", k.RATE, "R", "or the failures a run or a unit of time; 2/week for dated data"),
        Option("mtbf", k.LENGTH, "TIME", "or the mean time between failures"),
        Option("target", k.FLOAT, "P", "how sure you need to be", default=0.95, flags=("--target", "--confidence")),
        Option("sequential", k.LIST, "GOOD,BAD", "or Wald's test between two failure rates"),
        Option("risks", k.LIST, "A,B", "the risks of rejecting the good and of accepting the bad", default=(0.05, 0.1)),
        Option("prior", k.TEXT, "PRIOR", "for the Bayesian answer: a Beta for runs, a Gamma for time (Jeffreys's)"),
        Option("require_target", k.SWITCH, "", "insist on a verdict; the exit status is 3 unless it is shown"),
    ),
    *_group(
        "the model", (*_WITH_A_MODEL, "simulate"),
        Option("model", k.MODEL, "NAME", f"such as size-biased; {_SEE_MODELS}",
               commands=("analyse", "forecast", "sensitivity", "release", "simulate")),
        Option("model", k.MODEL, "NAME", f"such as size-biased; {_SEE_MODELS}", commands=("fit",), required=True),
        Option("model", k.MODELS, _NAMES, f"those to try (the usual ones); {_SEE_MODELS}", commands=("backtest",)),
        Option("no_pauses", k.SWITCH, "", "for times and counts: testing never pauses, and its pace never jumps"),
        Option("max_bugs", k.COUNT, "M", "the most bugs there could be (raised until it does not matter)"),
        Option("size_shape", k.FLOAT, "A", "shape of the Gamma prior on bug size", default=0.5),
        Option("size_rate", k.FLOAT, "B", "rate of that prior", default=0.01),
        Option("learn_shape", k.SWITCH, "", "learn that shape; N then follows its prior"),
        Option("recurrence", k.TEXT, "first|last", "the phase in which a bug that came back counts",
               default="first", choices=("first", "last")),
        Option("found_by_inspection", k.COUNT, "N", "bugs found without running tests"),
        Option("covariates", k.NAMES, _NAMES, "for covariate-geometric (chosen by AIC)"),
        Option("priors", k.TEXT_BY_NAME, "NAME=PRIOR", "priors by parameter, such as 'Uniform(0, 1)' for r",
               flags=("--prior",)),
    ),
    *_group(
        "imprecise and fuzzy models", (*_WITH_A_MODEL, "simulate"),
        Option("s", k.FLOAT, "S", "runs: the caution, as the runs that a prior is worth", default=1),
        Option("gamma", k.FLOAT, "GAMMA", "beta-geometric: the share of those runs that fail", default=0.5),
        Option("s1", k.FLOAT, "S1", "counts: the caution, as hidden failures", default=1),
        Option("s2", k.FLOAT, "S2", "counts: the caution, as hidden exposure, in first periods", default=1),
        Option("unscaled", k.SWITCH, "", "counts: leave the curve unscaled, as Utkin does"),
        Option("likelihood", k.TEXT, "product|minimum", "whether observations are taken as independent",
               default="product", choices=("product", "minimum")),
        Option("fixed", k.FLOAT_BY_NAME, "NAME=VALUE", "parameters to fix, by name", flags=("--fix",)),
        Option("width", k.FLOAT, "WIDTH", "cai-fuzzy: the width of the memberships (the gaps' standard deviation)"),
    ),
    *_group(
        "fitting", _FITTING,
        Option("method", k.TEXT, "bayes|mle", "Bayesian, or maximum likelihood",
               default="bayes", choices=("bayes", "mle")),
        Option("engine", k.TEXT, "NAME", "exact, hmc, nuts, augmented or importance (the model's fastest)"),
        Option("draws", k.COUNT, "N", "posterior draws", default=4000),
        Option("level", k.FLOAT, "P", "probability inside intervals, which are equal-tailed", default=0.95,
               commands=(*_FITTING, "report")),
    ),
    *_group(
        "what to simulate", ("simulate",),
        Option("out", k.PATH, "FILE.csv", "where to write (standard output)"),
        Option("N", k.COUNT, "N", "the true number of bugs or groups", default=200, flags=("--bugs",)),
        Option("r", k.FLOAT, "R", "logs: the hit rate per unit of size", default=1.5e-5),
        Option("sizes", k.TEXT, "LAW", "logs: the law of the bugs' sizes, such as 'LogNormal(1.9, 2)' (the prior)"),
        Option("reach", k.NUMBERS, "C[,C...]", "size-biased-reach: the reach by phase (from its prior)"),
        Option("inputs", k.NUMBERS, "N[,N...]", "logs: inputs a phase", default=2000),
        Option("phases", k.COUNT, "Q", "logs: the number of phases", default=5),
        Option("end", k.FLOAT, "TIME", "growth models: the time tested", default=1),
        Option("intervals", k.COUNT, "N", "growth models: give counts in this many intervals"),
        Option("truth", k.NUMBERS_BY_NAME, "NAME=VALUE", "any true parameters, by name", flags=("--set",)),
    ),
    *_group(
        "fetching", ("fetch",),
        Option("out", k.PATH, "FOLDER", "a new folder, or that of an earlier fetch of the project", required=True),
        Option("service", k.TEXT, "github|jira|redmine", "what the tracker is, where the address does not show it",
               choices=("github", "jira", "redmine")),
        Option("everything", k.SWITCH, "", "bring every ticket again, and not only those that have changed"),
    ),
    *_group(
        "where to run (in this process)", ("study",),
        Option("workers", k.INTEGER, "N", "start a local Dask cluster of so many processes"),
        Option("scheduler", k.TEXT, "ADDRESS", "use a running Dask cluster, such as tcp://127.0.0.1:8786"),
    ),
    *_group(
        OTHERS, (),
        Option("by", k.TEXT, "version|severity|component", "trackers: add a forecast for each",
               choices=("version", "severity", "component"), commands=("analyse",)),
        Option("replay", k.COUNT, "N", "dated data: ask the same at each of the last N weeks, from what was known then",
               commands=("analyse", "release"), page=Field("Replay week by week", "limits", "tickets", "No", _WEEKS)),
        Option("rank_by", k.TEXT, "aic|bic|held-out",
               "what ranks the fits by maximum likelihood; on a log, their forecasts do unless this is given",
               default="aic", choices=("aic", "bic", "held-out"), commands=("compare",)),
        Option("shapes", k.NUMBERS, "A[,A...]", "logs: shapes of the prior on bug size to try",
               default=(0.1, 0.25, 0.5, 1, 2, 4), commands=("sensitivity",)),
        Option("out", k.PATH, "DIR", "a new folder, or that of a study to resume", commands=("study",), required=True),
        Option("replicates", k.COUNT, "N", "of each scenario, in place of the spec's; raise it to extend a study",
               commands=("study",)),
        Option("retry_failed", k.SWITCH, "", "run failed replicates again", commands=("study",)),
        Option("seed", k.INTEGER, "SEED", "makes the run repeatable", commands=(*_FITTING, "simulate", "study")),
        Option("json", k.SWITCH, "", "print one JSON object and nothing else",
               commands=(*_REPORTING, "inspect", "report", "simulate", "list", "fetch"), instead="answer.to_json()"),
        Option("full", k.SWITCH, "", "print the whole answer, where the default is one screen",
               commands=("analyse", "report", "release", "forecast"), instead="answer.text(full=True)"),
        Option("save", k.PATH, "FIT.nc", "save the fit",
               commands=("analyse", "fit", "forecast", "release"), instead="answer.fit.save(path)"),
        Option("report", k.PATH, "OUT.html", "write a self-contained HTML report",
               commands=_REPORTING, instead="answer.report(path)"),
        Option("report", k.PATH, "OUT.html", "write a self-contained HTML report",
               commands=("report",), required=True, instead="answer.report(path)"),
        Option("markdown", k.PATH, "OUT.md", "write a summary for a pull request or a build's page",
               commands=(*_REPORTING, "report"), instead="answer.to_markdown()"),
        Option("file", k.PATH, "FILE", "read this file instead of the spec's", commands=("run",)),
        Option("port", k.INTEGER, "N", "on 127.0.0.1; 0 takes any free one", default=8765, commands=("serve",)),
        Option("no_browser", k.SWITCH, "", "only print the page's address", commands=("serve",)),
    ),
)
# fmt: on

READ_OPTIONS = tuple(option for option in OPTIONS if option.group in (READING, DATED))


def named(name: str) -> Option:
    """The first row of that name. Its flag and its field on the page stand for any others."""
    for option in OPTIONS:
        if option.name == name:
            return option
    raise KeyError(f"{name!r} is not in the table of options")


def options_of(command: str) -> list[Option]:
    """The options of a command, or of `read`, which only Python has."""
    if command == "read":
        return list(READ_OPTIONS)
    return [option for option in OPTIONS if command in option.commands]


def keywords_of(command: str) -> list[str]:
    return [option.name for option in options_of(command) if option.in_python]
