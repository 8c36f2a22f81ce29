// Run a Python module under Pyodide, as `python -m` would. node.py writes the job.

import { join } from "node:path";
import { pathToFileURL } from "node:url";

const job = JSON.parse(process.argv[2]);
const { loadPyodide } = await import(pathToFileURL(join(job.pyodide, "pyodide.mjs")));
const pyodide = await loadPyodide({ indexURL: job.pyodide, env: job.environment });

for (const [inside, outside] of Object.entries(job.mounts)) {
  pyodide.FS.mkdir(inside);
  pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root: outside }, inside);
}
await pyodide.loadPackage(job.packages, { messageCallback: () => {} });

const program = `
import os, runpy, sys, traceback

sys.path += job["path"]
sys.argv = job["command"]
sys.dont_write_bytecode = True
os.chdir(job["folder"])
status = 0
try:
    runpy.run_module(sys.argv[0], run_name="__main__")
except SystemExit as exit:
    status = int(exit.code or 0)
except Exception:
    traceback.print_exc()
    status = 1
status
`;
process.exitCode = pyodide.runPython(program, { globals: pyodide.toPy({ job }) });
