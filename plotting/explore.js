// Sends the state of a panel of controls over GoNB's widget connection: at each
// change, and once a second, which tells the cell that the page is still there.
(function (id, address) {
  // The count orders the messages, and outlives a panel that is drawn again.
  const counts = (globalThis.fpkExplore ??= {});
  counts[address] ??= 0;
  let panel = null, stop = false, absent = 0;
  const send = () => {
    const words = [++counts[address], stop ? "stop" : "go"];
    for (const control of panel.querySelectorAll("input, select")) {
      words.push(encodeURIComponent(control.getAttribute("aria-label")) + "=" + control.value);
    }
    globalThis.gonb_comm?.send(address, words.join(" "));
  };
  const attach = () => {
    panel.addEventListener("input", ({ target }) => {
      if (target.dataset.names) {
        // A slider's own value is only its position in the list.
        target.ariaValueText = target.nextElementSibling.textContent = target.dataset.names.split(" ")[target.value];
      }
      send();
    });
    // Keep the arrow keys from moving JupyterLab's cell selection.
    panel.addEventListener("keydown", (event) => event.stopPropagation());
    panel.querySelector(".fpk-stop").addEventListener("click", ({ target }) => {
      stop = target.disabled = true;
      target.textContent = "Stopping…";
      send();
    });
  };
  const beat = () => {
    if (!panel && (panel = document.getElementById(id))) attach();
    if (panel?.isConnected) {
      absent = 0;
      send();
    } else if (++absent > 180) {
      clearInterval(timer);
    }
  };
  const timer = setInterval(beat, 1000);
  beat();
  setTimeout(beat, 200);
})
