import signal
from pathlib import Path

import pytest

from support import CORPUS


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--documents",
        action="append",
        default=[],
        metavar="DIR",
        help="also try the plug-ins on the TIFFs and PDFs below DIR",
    )


def pytest_configure() -> None:
    # A shell's background jobs ignore Ctrl-C, and would pass that on to the programs under test.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def folders(pytestconfig: pytest.Config) -> list[Path]:
    return [CORPUS, *(Path(folder).resolve() for folder in pytestconfig.getoption("documents"))]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
