# Run this cell first. It sets up the self-checks, and you need not read it.
import inspect
import json
from pathlib import Path


class SelfChecks:
    """Runs the public tests that otter-grader stored in this notebook, without needing otter."""

    def __init__(self, assignment: str) -> None:
        self.tests: dict[str, str] = {}
        # The notebook may have been renamed, so look for its contents, in the newest file first.
        files = [path for path in Path().glob("*.ipynb") if path.is_file()]
        for path in sorted(files, key=lambda path: -path.stat().st_mtime):
            try:
                stored = json.loads(path.read_bytes())["metadata"]["otter"]
                if stored["assignment_name"] == assignment:
                    self.tests = stored["tests"]
                    break
            except (OSError, ValueError, KeyError, TypeError):
                continue

    def check(self, question: str) -> None:
        if question not in self.tests:
            print(f"No self-check for {question!r}. Save this notebook in the folder that its")
            print("kernel runs in, then run the first cell again.")
            return
        cases = []

        def test_case(failure_message: str, **_: object) -> object:
            return lambda test: cases.append((test, failure_message))

        source = self.tests[question].replace("from otter.test_files import test_case", "")
        exec(source, {"test_case": test_case})
        for test, hint in cases:
            try:
                test(*map(globals().get, inspect.signature(test).parameters))
            except Exception as error:
                kind = "" if isinstance(error, AssertionError) else f"{type(error).__name__}: "
                print(f"{question}: not yet. {kind}{error}\nHint: {hint}")
                return
        print(f"{question}: the self-checks pass.")


grader = SelfChecks("ASSIGNMENT")
