// Calls start(root, data, watch) once for each output of a class. It needs no
// ids, so an output may stand on a page any number of times.
function (name, start) {
  // Keeps a panel's values up to date, and calls moved(control) after each move.
  const watch = (panel, moved) => {
    panel.addEventListener("input", ({ target }) => {
      if (target.dataset.names) {
        // A slider's own value is only its position in the list.
        const text = JSON.parse(target.dataset.names)[target.value];
        target.setAttribute("aria-valuetext", text);
        target.nextElementSibling.textContent = text;
      }
      moved(target);
    });
    // JupyterLab would take arrows and letters for commands on cells.
    panel.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && event.key != "Escape" && !(event.shiftKey && event.key == "Enter")) {
        event.stopPropagation();
      }
    });
  };
  // Some viewers run a script away from its place, so look in the page too.
  for (const root of [document.currentScript?.parentElement, ...document.getElementsByClassName(name)]) {
    const data = root?.classList.contains(name) && root.querySelector(":scope > script[type='application/json']");
    if (data && !root.fpkStarted) {
      root.fpkStarted = true;
      start(root, JSON.parse(data.textContent), watch);
    }
  }
}
