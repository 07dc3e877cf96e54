"""The options of `demonstrate`."""

from bayesrel.cli.menu import Menu
from bayesrel.cli.options import measure, number, numbers


def demonstration(menu: Menu) -> None:
    add = menu.group("the testing, instead of a file")
    add("--runs", type=number, metavar="N", help="the runs made, failed ones included")
    add("--time", type=float, metavar="T", help="or the time tested")
    add("--failures", type=number, metavar="K", help="the failures seen, or with no testing those allowed (0)")
    add("--per", metavar="run|time", help="with no testing: what a rate is per (time; run for --sequential)")
    add = menu.group("what to show")
    add("--reliability", type=float, metavar="P", help="the chance that one run passes")
    add("--max-rate", type=measure, metavar="R", help="or the failures a run or a unit of time; 2/week for dated data")
    add("--mtbf", type=measure, metavar="TIME", help="or the mean time between failures")
    add("--target", "--confidence", type=float, metavar="P", help="how sure you need to be (0.95)")
    add("--sequential", type=numbers, metavar="GOOD,BAD", help="or Wald's test between two failure rates")
    add("--risks", type=numbers, metavar="A,B", help="of rejecting the good and of accepting the bad (0.05,0.1)")
    add("--prior", metavar="PRIOR", help="for the Bayesian answer: a Beta for runs, a Gamma for time (Jeffreys's)")
    add("--require-target", action="store_true", default=None, help="exit with status 3 unless it is shown")
