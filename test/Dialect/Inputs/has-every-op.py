"""Fails unless the files use each op of the reference page, but for the lowered form, which is internal."""

import pathlib
import re
import sys

reference, *texts = (pathlib.Path(name).read_text() for name in sys.argv[1:])
text = "\n".join(texts)
ops = set(re.findall(r"^### `(dae\.\w+)`", reference, re.M)) - {
    "dae.model",
    "dae.field",
    "dae.open_calls",
    "dae.invoke",
}
assert len(ops) > 40
missing = ops - set(re.findall(r"dae\.\w+", re.sub("//.*", "", text)))
assert not missing, missing
