const shortcutsOn = () => localStorage.getItem("shortcuts") !== "off";
const typing = (event) => event.target.matches?.("input:not([type=checkbox]), textarea, select");

function showSwitch() {
  for (const box of document.querySelectorAll("[data-shortcuts]")) box.checked = shortcutsOn();
}

showSwitch();
on("change", "[data-shortcuts]", (box) => localStorage.setItem("shortcuts", box.checked ? "on" : "off"));

// The help opens over the page, since leaving a consent could cost a lookup.
async function showShortcuts() {
  const list = (await fetchPage("/help")).querySelector("#shortcuts");
  if (!list || find("#shortcuts, dialog")) return;
  const dialog = Object.assign(document.createElement("dialog"), { ariaLabel: "Keyboard shortcuts" });
  const form = Object.assign(document.createElement("form"), { method: "dialog" });
  form.append(Object.assign(document.createElement("button"), { textContent: "Close", autofocus: true }));
  dialog.append(...list.children, form);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  showSwitch();
  dialog.showModal();
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    find(".menu")?.removeAttribute("open");
    if (typing(event)) event.target.blur();
  }
  const asksForHelp = event.key === "?" && event.target.id === "q" && event.target.value === "";
  if ((typing(event) && !asksForHelp) || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (!shortcutsOn() || find("dialog")) return;
  const target = [...document.querySelectorAll("[data-key]")].find((element) => element.dataset.key === event.key);
  if (!target) return;
  event.preventDefault();
  if (event.key === "?") showShortcuts();
  else if (target.matches("button")) target.click();
  else target.focus();
  if (target.id === "q") target.select();
});

document.addEventListener("paste", (event) => {
  if (typing(event) || !shortcutsOn() || !find("#q")) return;
  event.preventDefault();
  find("#q").value = event.clipboardData.getData("text").replace(/\s+/g, " ");
  find("#q").focus();
});
