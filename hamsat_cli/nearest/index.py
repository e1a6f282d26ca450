"""What all queries on one formula share. It lives as long as the formula does."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from weakref import WeakKeyDictionary

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.configurations.names import Names
from hamsat_cli.search.balls.repair_search import RepairSearch


class Index:
    def __init__(self, formula: Formula) -> None:
        self.size = len(formula.numbers), formula.variable_count
        self.names = Names(formula)
        self.clauses = Clauses(formula)
        self._searches: list[RepairSearch] = []  # That no thread is using.

    def dense(self, literal: int) -> int:
        """As `Clauses.signed` writes it; 0 if its variable is in no clause."""
        variables = self.clauses.variables
        place = bisect_left(variables, abs(literal))
        if place == len(variables) or variables[place] != abs(literal):
            return 0
        return place + 1 if literal > 0 else -place - 1

    @cached_property
    def is_feature(self) -> bytes:
        """For each variable of `clauses`."""
        return bytes(map(set(self.names.features).__contains__, self.clauses.variables))

    @contextmanager
    def search(self) -> Iterator[RepairSearch]:
        try:
            search = self._searches.pop()
        except IndexError:
            search = RepairSearch(self.clauses)
        yield search
        self._searches.append(search)


_indexes: WeakKeyDictionary[Formula, Index] = WeakKeyDictionary()


def index_of(formula: Formula) -> Index:
    index = _indexes.get(formula)
    if index is None or index.size != (len(formula.numbers), formula.variable_count):
        index = _indexes[formula] = Index(formula)
    return index
