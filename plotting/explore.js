// Sends the moves of a panel of controls to its cell: at each change, and once a
// second, which tells the cell that the page is still there.
//
// It speaks the protocol of GoNB's widgets over a socket of its own. GoNB's own
// script looks for the server at the root of its host, and serves one kernel a page.
function (root, { address, kernel }, watch) {
  const connect = () => {
    const page = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
    const base = page.wsUrl || page.baseUrl || document.body.dataset.baseUrl || "/";
    const url = new URL(base.replace(/\/?$/, "/") + `api/kernels/${kernel}/channels`, location.href);
    const unique = () => "fpk-" + crypto.getRandomValues(new Uint32Array(4)).join("-");
    const session = unique();
    url.protocol = url.protocol.replace("http", "ws");
    url.searchParams.set("session_id", session);
    if (page.token && url.host != location.host) url.searchParams.set("token", page.token); // otherwise the cookie serves

    const socket = new WebSocket(url), comm = unique();
    let ours = false; // the kernel listens to one comm, the last that was opened
    const post = (type, content) => socket.send(JSON.stringify({
      header: { msg_id: unique(), msg_type: type, session, username: "", version: "5.3", date: new Date().toISOString() },
      parent_header: {}, metadata: {}, channel: "shell", content: { comm_id: comm, ...content },
    }));
    const send = (value) => {
      if (socket.readyState != WebSocket.OPEN) return;
      if (ours) post("comm_msg", { data: { address, value } });
      else post("comm_open", { target_name: "gonb_comm", kernel_id: kernel, data: {} });
    };
    socket.onopen = () => link.send();
    socket.onmessage = ({ data }) => {
      if (typeof data != "string" || !/#comm_open_ack|gonb_websocket_/.test(data)) return;
      const { content } = JSON.parse(data);
      if (content.data?.address == "#comm_open_ack") {
        link.failures = 0;
        if ((ours = content.comm_id == comm)) link.send();
      } else if (content.transient?.display_id?.startsWith("gonb_websocket_") && content.data["text/html"]) {
        ours = false; // the kernel has forgotten its comm, and waits for one
        link.send();
      }
    };
    return { socket, send };
  };

  // One link serves every panel of an Explore: one that is drawn again, or shown twice.
  const links = (globalThis.fpkLinks ??= {});
  const fresh = !links[address];
  const link = (links[address] ??= { panels: new Set(), chosen: new Map(), count: 0, stop: false, absent: 0, failures: 0 });
  if (fresh) {
    let line = connect();
    link.send = () => {
      link.count = Math.max(link.count + 1, Date.now()); // orders the messages, even across a reload
      const moves = [...link.chosen].map(([label, position]) => encodeURIComponent(label) + "=" + position);
      line.send([link.count, link.stop ? "stop" : "go", ...moves].join(" "));
    };
    const timer = setInterval(() => {
      const shown = [...link.panels].some((panel) => panel.isConnected);
      link.absent = shown ? 0 : link.absent + 1;
      if (link.absent > (link.stop ? 2 : 180) || link.failures > 20) {
        clearInterval(timer);
        line.socket.close();
        delete links[address];
        for (const panel of link.panels) panel.textContent = "The kernel cannot be reached. Run the cell again.";
      } else if (shown && line.socket.readyState == WebSocket.CLOSED) {
        link.failures++;
        line = connect();
      } else if (shown) {
        link.send();
      }
    }, 1000);
  }

  const panel = root.querySelector(".fpk-controls");
  link.panels.add(panel);
  watch(panel, (control) => {
    const label = control.getAttribute("aria-label");
    if (link.chosen.get(label) == control.value) return;
    link.chosen.set(label, control.value);
    for (const other of link.panels) {
      for (const twin of other.querySelectorAll("input, select")) {
        if (twin != control && twin.getAttribute("aria-label") == label) {
          twin.value = control.value;
          twin.dispatchEvent(new Event("input", { bubbles: true }));
        }
      }
    }
    link.send();
  });
  panel.querySelector(".fpk-stop").addEventListener("click", ({ target }) => {
    link.stop = target.disabled = true;
    target.textContent = "Stopping…";
    link.send();
  });
}
