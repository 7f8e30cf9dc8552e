"""The code in docs/embedding.md is that of examples/embed."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).parents[2]


class Manual(unittest.TestCase):
    def test_the_manual_shows_the_examples_as_they_are(self):
        shown = re.findall(r"```cpp\n(.*?)```", (ROOT / "docs/embedding.md").read_text(), re.DOTALL)
        examples = [path.read_text() for path in (ROOT / "examples/embed").glob("*.cpp")]
        self.assertEqual(len(examples), 4)
        self.assertCountEqual(shown, examples)


if __name__ == "__main__":
    unittest.main()
