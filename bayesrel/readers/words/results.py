"""What the word for a test's result means. Fewer words serve to recognise a column of results: see `outcome_of`."""

from collections.abc import Mapping

from bayesrel.readers.words.vocabulary import outcome_of, plain

MEANINGS = {"pass": "passed", "fail": "failed", "skip": "skipped"}  # by the word that `--results` takes
_WORDS = {
    word: meaning
    for meaning, words in {
        "passed": "xfail xfailed expectedfailure flaky",
        "failed": "timeout timedout crash crashed errored exception segfault panic hung hang regression",
        "skipped": "notsupported unsupported excluded filtered inconclusive notrunnable",
        "awaited": "active ready paused retest queued running planned executing untested unexecuted notrun norun "
        "notexecuted nottested notstarted notcompleted todo wip inprogress scheduled",
    }.items()
    for word in words.split()
}


def stated_meaning(word: str, stated: Mapping[str, str]) -> str:
    """What the user said that a word means, in any case and spacing; empty if nothing."""
    same = (meaning for name, meaning in stated.items() if (plain(name) or name) == (plain(word) or word))
    return MEANINGS.get(next(same, ""), "")


def meaning_of(word: str, stated: Mapping[str, str]) -> str:
    """One of "passed", "failed", "skipped" and "awaited" (not yet run); empty if the word is not known."""
    return stated_meaning(word, stated) or _WORDS.get(plain(word)) or outcome_of(word).replace("not run", "skipped")
