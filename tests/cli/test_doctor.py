import json
from importlib import metadata

from click.testing import CliRunner

from vftwin.cli import main


def test_the_doctor_asks_for_what_this_python_needs_and_no_more(monkeypatch):
    requirements = [
        "x-for-old-pythons>=1; python_version < '3'",
        "x-for-another-system; sys_platform == 'no such system'",
        "x-for-an-extra; python_version >= '3' and extra=='train'",
        "x-missing>=1; python_version >= '3'",
        "click>=1; python_version >= '3'",
        "rich>=1000",
    ]
    monkeypatch.setattr(metadata, "requires", lambda _: requirements)
    result = CliRunner().invoke(main, ["doctor", "--json"])
    findings = {finding["subject"]: finding for finding in json.loads(result.stdout)["findings"]}
    problems = {name: (f["level"], f["remedy"]) for name, f in findings.items() if f["remedy"]}
    assert problems == {
        "x-missing": ("failure", "pip install 'x-missing>=1'"),
        "rich": ("warning", "pip install 'rich>=1000'"),
    }
    assert findings["click"]["level"] == "ok"
    assert not [name for name in findings if name.startswith("x-for")]
    assert result.exit_code == 2
