"""Which of the collected tests a process runs. Without these two variables, which run.py sets, it runs them all."""

import os
from collections import Counter

#: Of a test's cases that do not depend on Blender's version, one in this many is run.
EVERY = int(os.environ.get("BEZIER_EVERY", "1"))
#: "1/4" is the second of four processes that share the tests.
SHARE, PROCESSES = map(int, os.environ.get("BEZIER_SHARE", "0/1").split("/"))


def pytest_collection_modifyitems(items):
    seen, kept = Counter(), []
    for item in items:
        test = item.nodeid.partition("[")[0]
        if seen[test] % EVERY == 0 or (test.startswith("tests/blender/") and not item.get_closest_marker("real_file")):
            kept.append(item)
        seen[test] += 1
    items[:] = kept[SHARE::PROCESSES]
