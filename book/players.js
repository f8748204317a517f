// Show the frame that a player's sliders and menus choose. book/players.py writes the markup.
for (const player of document.querySelectorAll(".player")) {
  const image = player.querySelector("img");
  const status = player.querySelector("[role=status]");
  const problems = JSON.parse(player.dataset.problems);
  const description = image.alt;

  const show = () => {
    let frame = 0;
    const settings = [];
    for (const label of player.querySelectorAll("label")) {
      const field = label.control;
      const stops = JSON.parse(label.dataset.stops);
      const index = field.selectedIndex ?? field.valueAsNumber;
      frame = frame * stops.length + index;
      settings.push(`${label.firstChild.textContent}: ${stops[index]}`);
      if (field.type === "range") {
        field.setAttribute("aria-valuetext", stops[index]);
        label.querySelector(".reading").textContent = stops[index];
      }
    }
    // As in a notebook, a setting that cannot be drawn says why, and the last figure stays.
    status.textContent = problems[frame] ?? "";
    if (!(frame in problems)) {
      image.src = `${player.dataset.prefix}-${frame}.png`;
      image.alt = `${description} (${settings.join("; ")})`;
    }
  };

  player.addEventListener("input", show);
  // The theme would turn the page on an arrow key.
  player.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
  // Going back in the history restores the fields, with no input event.
  window.addEventListener("pageshow", show);
  show();
}
