// Puts in the controls of a Vary, and shows the position that they choose. The
// data are a deck: see deck.go.
function (root, deck, watch) {
  const view = root.querySelector(":scope > .fpk-position");
  const first = [...view.children]; // the starting position's blocks are only in the page
  deck.positions[deck.start].forEach((b, i) => (deck.blocks[b] = { html: first[i].innerHTML }));
  root.querySelector(":scope > .fpk-still").outerHTML = deck.controls;
  const panel = root.querySelector(":scope > .fpk-controls");
  const controls = [...panel.querySelectorAll("input, select")];

  const load = (png) => new Promise((resolve, reject) => {
    const image = Object.assign(new Image(), { onload: () => resolve(image), onerror: reject });
    image.src = "data:image/png;base64," + png;
  });
  const build = async ({ html, layers, width, text }) => {
    const block = document.createElement("div");
    if (!layers) {
      block.innerHTML = html ?? "";
      await Promise.allSettled([...block.querySelectorAll("img")].map((image) => image.decode()));
      return block;
    }
    const images = await Promise.all(layers.map((layer) => load(deck.layers[layer])));
    const canvas = block.appendChild(document.createElement("canvas"));
    Object.assign(canvas, { width: images[0].width, height: images[0].height });
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", text);
    canvas.style.cssText = `display:block;width:${width}px;max-width:100%`;
    for (const image of images) canvas.getContext("2d").drawImage(image, 0, 0);
    return block;
  };

  let moves = 0;
  const open = []; // which folds the reader has opened
  watch(panel, async () => {
    const move = ++moves;
    const position = controls.reduce((sum, control, i) => sum * deck.counts[i] + Number(control.value), 0);
    const blocks = await Promise.all(deck.positions[position].map((b) => build(deck.blocks[b])));
    if (move != moves) return;
    view.querySelectorAll("details").forEach((fold, i) => (open[i] = fold.open));
    // A shorter position must not pull up the page under the pointer.
    view.style.minHeight = view.offsetHeight + "px";
    view.replaceChildren(...blocks);
    view.querySelectorAll("details").forEach((fold, i) => (fold.open = open[i] ?? fold.open));
    view.dataset.position = position;
  });
  view.addEventListener("click", () => (view.style.minHeight = ""));
}
