/* Start Pyodide in a web worker, with the library installed.
 *
 * This stands in for Pyodide's own loadPyodide, so JupyterLite's kernel calls it unawares, and no
 * notebook needs a cell that installs anything. indexURL is the folder that holds this file.
 */
self.loadPyodide = async ({ indexURL, onStep = () => {}, ...options }) => {
  const address = (name) => new URL(name, indexURL).href;

  async function download(name) {
    const response = await fetch(address(name), { cache: "no-cache" });
    if (!response.ok) throw new Error(`${name} is missing (${response.status}).`);
    return response;
  }

  async function unpack(name, extractDir) {
    pyodide.unpackArchive(await (await download(name)).arrayBuffer(), "zip", { extractDir });
  }

  onStep("Loading Python");
  const settings = await (await download("settings.json")).json();
  const home = address(settings.pyodide);
  importScripts(`${home}pyodide.js`); // which puts the real loadPyodide in this one's place
  const pyodide = await self.loadPyodide({ ...options, indexURL: home });

  onStep("Loading the numerical packages");
  const failures = []; // loadPackage reports them, but does not throw
  await pyodide.loadPackage(settings.packages, { errorCallback: (text) => failures.push(text) });
  if (failures.length) throw new Error(failures.join(" "));

  onStep("Loading the book's library");
  const sitePackages = pyodide.runPython("import site; site.getsitepackages()[0]");
  await Promise.all(settings.install.map((name) => unpack(name, sitePackages)));
  // The kernel works in /drive, which is the list of files that JupyterLite shows. That needs a
  // service worker, which a site on plain http cannot have. The kernel then stays here instead.
  await unpack(settings.home, pyodide.FS.cwd());
  pyodide.runPython(`
    import os, warnings
    os.environ["PLANTCAP_DATA"] = "/drive"
    warnings.filterwarnings("ignore", "tqdm:disabling monitor")  # a browser has no threads
  `);
  return pyodide;
};
