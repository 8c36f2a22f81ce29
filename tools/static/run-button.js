/* A browser runs no Python on a page that was opened as a file, so say what to do instead. */
if (location.protocol === "file:") {
  for (const button of document.querySelectorAll(".run-button")) {
    button.addEventListener("click", (event) => {
      event.preventDefault();
      alert("To run notebooks, the book must come from a web server. Start one with: make serve");
    });
  }
}
