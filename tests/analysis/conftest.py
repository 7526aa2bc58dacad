import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from vftwin.cli import main


@pytest.fixture
def trials():
    """Synthetic trials in the paper's design, with the metric `score`."""
    levels = {
        "participant": [f"P{number}" for number in range(1, 7)],
        "phantom": ["skin", "blue", "white"],
        "fixture": [0, 1],
        "repetition": [1, 2],
    }
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    noise = np.random.default_rng(0).normal(size=len(table))
    return table.assign(score=(10 - table["fixture"] + noise).round(3))


class Command:
    """`vftwin analyze`, on arguments of which any may be a table."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, *arguments, status=0):
        words = []
        for index, argument in enumerate(arguments):
            if isinstance(argument, pd.DataFrame):
                argument.to_csv(path := self.folder / f"table{index}.csv", index=False)
                argument = path
            words.append(str(argument))
        result = CliRunner().invoke(main, ["analyze", *words], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"), parse_constant=pytest.fail)

    def error(self, *arguments):
        return self.run(*arguments, status=2)


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)
