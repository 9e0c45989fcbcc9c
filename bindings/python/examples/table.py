"""Writes the messages of a recording as CSV: python table.py FILE > messages.csv"""

import csv
import sys

import markspace

COLUMNS = ["time", "mode", "kind", "snr_db", "source", "address", "message"]


def cell(text: str) -> str:
    """A spreadsheet would take some text from the air for a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def main(path: str) -> None:
    table = csv.DictWriter(sys.stdout, COLUMNS, extrasaction="ignore")
    table.writeheader()
    events = markspace.decode_file(path)
    line = ""
    for event in events:
        # Teleprinter text comes a character at a time.
        line += str(event)
        if line.endswith("\n"):
            row = event.to_dict() | {"message": line.strip()}
            table.writerow(
                {key: cell(value) if isinstance(value, str) else value for key, value in row.items()}
            )
            line = ""
    if line:
        table.writerow({"message": cell(line)})
    for hint in events.hints:
        print(f"{path}: {hint}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
