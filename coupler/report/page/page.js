// A figure comes alive when its section is opened, so that the page opens fast.
function awaken(root) {
  for (const [name, show] of [["chart", showChart], ["map", showMap]]) {
    for (const data of root.querySelectorAll(`.${name} > script`)) {
      const home = data.parentElement;
      data.remove();
      show(home, JSON.parse(data.textContent));
    }
  }
}

awaken(document.getElementById("opening"));
for (const section of document.querySelectorAll("details.section")) {
  section.addEventListener("toggle", () => section.open && awaken(section));
}
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(one => one.open = true));
