/* JupyterLite drops ?path= from the address, so a reload would show no notebook. Put it back. */
addEventListener("pagehide", () => {
  const path = window.jupyterapp?.shell.currentWidget?.context?.path;
  if (path) sessionStorage.setItem("open-file", path);
});
if (!location.search && sessionStorage.getItem("open-file")) {
  history.replaceState(null, "", `?path=${encodeURIComponent(sessionStorage.getItem("open-file"))}`);
}
