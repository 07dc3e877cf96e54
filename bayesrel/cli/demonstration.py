"""The options of `demonstrate`."""

from bayesrel.cli.options import Parser, number, numbers


def demonstration(parser: Parser) -> None:
    add = parser.add_argument_group("the testing, instead of a file").add_argument
    add("--runs", type=number, metavar="N", help="the runs made, failed ones included")
    add("--time", type=float, metavar="T", help="or the time tested")
    add("--failures", type=number, metavar="K", help="the failures seen, or with no testing those allowed (0)")
    add("--per", metavar="run|time", help="with no testing: what a rate is per (time; run for --sequential)")
    add = parser.add_argument_group("what to show").add_argument
    add("--reliability", type=float, metavar="P", help="the chance that one run passes")
    add("--max-rate", type=float, metavar="R", help="or the failures a run, or a unit of time")
    add("--mtbf", type=float, metavar="TIME", help="or the mean time between failures")
    add("--target", "--confidence", type=float, metavar="P", help="how sure you need to be (0.95)")
    add("--sequential", type=numbers, metavar="GOOD,BAD", help="or Wald's test between two failure rates")
    add("--risks", type=numbers, metavar="A,B", help="of rejecting the good and of accepting the bad (0.05,0.1)")
    add("--prior", metavar="PRIOR", help="for the Bayesian answer: a Beta for runs, a Gamma for time (Jeffreys's)")
    add("--require-target", action="store_true", default=None, help="exit with status 3 unless it is shown")
