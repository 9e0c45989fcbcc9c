"""Prints what `markspace decode MODE FILE --json` does: python decode.py MODE FILE [OPTIONS-AS-JSON]"""

import json
import sys

import markspace

if len(sys.argv) not in (3, 4):
    sys.exit(__doc__)
for event in markspace.decode_file(sys.argv[2], sys.argv[1], **json.loads("".join(sys.argv[3:]) or "{}")):
    print(event.to_json())
