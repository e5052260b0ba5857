import os
import shutil
import sys

import lit.formats

config.name = "daec"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".mlir", ".mo", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = os.path.join(config.source_root, "test")
config.test_exec_root = os.path.join(config.binary_root, "test")
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(config.binary_root, "bin"), config.llvm_tools, os.environ["PATH"]]
)
config.environment["XDG_CACHE_HOME"] = os.path.join(config.test_exec_root, "cache")
config.substitutions += [
    ("%root", config.source_root),
    ("%build", config.binary_root),
    ("%python", sys.executable),
    ("%expect", f"{sys.executable} {config.test_source_root}/expect.py"),
    ("%exits", f"{sys.executable} {config.test_source_root}/exits.py"),
]

if shutil.which("chromium"):
    config.available_features.add("chromium")
if "ASAN_OPTIONS" in os.environ:
    config.available_features.add("sanitizer")
    config.environment["ASAN_OPTIONS"] = os.environ["ASAN_OPTIONS"]
