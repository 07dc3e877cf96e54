"""The names of versions."""

from bayesrel.data.versions import Version


def test_versions_are_ordered_by_number_with_previews_first():
    names = ["0.10.1.0", "2.0-rc1", "2.0", "log4j-2.1", "3.9", "v3.10"]
    assert sorted(names, key=lambda name: Version.of(name).order, reverse=True) == names[::-1]


def test_digits_outside_the_number_make_no_patch():
    names = ["0.10.1.0", "log4j-2.1", "5.0-beta1", "4.6.0", "4.6.1"]
    assert [name for name in names if Version.of(name).is_patch] == ["4.6.1"]
