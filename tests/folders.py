"""Where the project and the tests' data are."""

from pathlib import Path

TESTS = Path(__file__).parent
PROJECT = TESTS.parent
MODEL_FILES = TESTS / "model_files"
