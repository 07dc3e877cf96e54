"""Fetching a project's tickets from its tracker. Nothing here writes to the tracker.

`address` tells the service and the project, `connection` makes the requests, and `github`, `jira` and `redmine` each
know one service. `collecting` gets all the tickets or only the changes, and `folder` keeps them.
"""
