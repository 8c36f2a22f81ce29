/* Runs tools/own_file/form.py for the page, away from its main thread. */
const FOLDER = new URL("../python/", location).href;
const WORK = "/tmp/work";

async function start() {
  const onStep = (step) => postMessage({ step });
  importScripts(`${FOLDER}start.js`);
  const pyodide = await loadPyodide({ indexURL: FOLDER, onStep });
  onStep("Starting the library");
  pyodide.FS.mkdir(WORK);
  pyodide.FS.chdir(WORK);
  // Keep that folder off the path, so that a picked file can never be imported.
  pyodide.runPython("import sys; sys.path[:] = filter(None, sys.path)");
  return { files: pyodide.FS, respond: pyodide.pyimport("own_file.form").respond };
}

const started = start().catch((error) => postMessage({ unloaded: error.message }));

onmessage = async ({ data: { action, request, content, task } }) => {
  const python = await started;
  if (!python) return;
  const { files, respond } = python;
  postMessage({ step: task });
  try {
    if (content) files.writeFile(request.file, new Uint8Array(content));
    postMessage({ reply: JSON.parse(respond(action, JSON.stringify(request))) });
    if (content) files.unlink(request.file);
  } catch (error) {
    const cause = String(error.message).trim().split("\n").pop();
    postMessage({ failed: cause, fatal: error.name !== "PythonError" });
  }
};
