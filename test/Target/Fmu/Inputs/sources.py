"""Builds an FMU from its own sources, with its binaries and the model's files gone, and runs it in FMPy.

sources.py CMAKE_FLAG...
"""

import math
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy

own = Path("own code").resolve()
# Two libraries have a header of one name. The rate is -2*x.
FILES = {
    "include/rate.h": "#ifdef __sparc__\n#include <sparc.h>\n#endif\ndouble rate(double x);\n",
    "include/sparc.h": "",
    "include/config.h": '#include "../shared/scale.h"\n',
    "include/secret.h": "Nothing includes this.\n",
    "shared/scale.h": "#define SCALE 10\n",
    "source/rates/a [[b]].c": "#include <config.h>\ndouble rate(double x) { return -SCALE * x; }\n",
    "other/config.h": "#define SCALE 8\n",
    "other/gains.c": "#include <config.h>\ndouble gain(double x) { return SCALE * x; }\n",
    "M.mo": f"""model M
      function rate input Real x; output Real y; external "C" annotation(Include = "#include <rate.h>",
        Library = "rates", IncludeDirectory = "{own}/include", SourceDirectory = "{own}/source"); end rate;
      function gain input Real x; output Real y; external "C" annotation(
        Library = "gains", IncludeDirectory = "{own}/other", SourceDirectory = "{own}/other"); end gain;
      Real x(start = 1, fixed = true); equation der(x) = rate(x) + gain(x); end M;""",
}
for name, text in FILES.items():
    (own / name).parent.mkdir(parents=True, exist_ok=True)
    (own / name).write_text(text)
subprocess.run(["daec", "emit", own / "M.mo", "--fmi", "3", "-o", "sources.fmu"], check=True)
shutil.rmtree(own)

with zipfile.ZipFile("sources.fmu") as archive:
    assert not any("secret" in name for name in archive.namelist())
    assert "sources/external/code/include/sparc.h" in archive.namelist()
    archive.extractall("unpacked", [name for name in archive.namelist() if not name.startswith("binaries/")])
subprocess.run(["cmake", "-S", "unpacked/sources", "-B", "built", "-G", "Ninja", *sys.argv[1:]], check=True)
subprocess.run(["ninja", "--quiet", "-C", "built"], check=True)
for kind in ("ModelExchange", "CoSimulation"):
    last = fmpy.simulate_fmu(Path("unpacked").resolve(), fmi_type=kind, relative_tolerance=1e-8)[-1]
    assert abs(last["x"] - math.exp(-2)) < 1e-6, last
