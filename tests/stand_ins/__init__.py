"""Servers on loopback that answer as GitHub and Jira do, traps included. `test_stand_ins.py` checks that they do."""
