"""Records what a release returns for a broad set of calls, with their inputs.

From this checkout, run it on that release's code:

    PYTHONPATH=RELEASE python -P tests/releases/record.py VERSION
"""

import json
import sys
from importlib import import_module
from pathlib import Path

from ccbs_xl.functions._hosting import respond

HERE = Path(__file__).parent


def rounded(table):
    return [[float(f"{cell:.13g}") if isinstance(cell, float) else cell for cell in row] for row in table]


def main(version):
    sys.path.append(str(HERE))
    calls, ranges, lines = import_module(f"calls_{version}"), {}, []
    for function, arguments in calls.calls(ranges):
        given = [ranges[each[1:]] if isinstance(each, str) and each[0] == "@" else each for each in arguments]
        result = respond(function, given)
        # What was refused whole may be allowed later.
        if isinstance(result[0][0], str | float) or len(result) > 1:
            lines.append([function, arguments, rounded(result)])
        else:
            print("refused:", function, str(arguments)[:60], result[0][1])
    lines += [["program", name, rounded(table)] for name, table in getattr(calls, "program", list)()]
    with open(HERE.parent / "data" / f"version_{version}" / "calls.jsonl", "w", newline="\n") as file:
        file.writelines(
            json.dumps(line, default=str, separators=(",", ":")) + "\n" for line in [ranges, *lines]
        )


if __name__ == "__main__":
    main(sys.argv[1])
