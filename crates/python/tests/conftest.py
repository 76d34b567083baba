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


@pytest.fixture(scope="session")
def folders(pytestconfig: pytest.Config) -> list[Path]:
    return [CORPUS, *(Path(folder).resolve() for folder in pytestconfig.getoption("documents"))]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
