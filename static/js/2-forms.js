// A form looks busy while it is being sent. A download, or a load that was stopped,
// leaves the page in place, so the look ends after a while.
on("submit", "form[method=post]", (form, event) => {
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) {
    event.preventDefault();
    return;
  }
  form.setAttribute("aria-busy", "true");
  setTimeout(() => form.removeAttribute("aria-busy"), "download" in form.dataset ? 2000 : 10000);
});

on("click", "form:has([data-tick-one]) button", (button) => {
  const group = button.form.querySelector("[data-tick-one]");
  group.querySelector("input").setCustomValidity(group.querySelector(":checked") ? "" : "Tick at least one consent.");
});

on("change", "input[data-most]", (input) => {
  input.setCustomValidity(input.files[0]?.size > Number(input.dataset.most) ? input.dataset.tooLarge : "");
  input.reportValidity();
});

on("keydown", "textarea[name=note]", (note, event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    note.form.querySelector("[data-save]").click();
  }
});

async function followProgress() {
  try {
    const current = (await fetchPage(location.href)).querySelector("[data-progress]");
    if (!current) return location.reload();
    find("[data-progress]").replaceWith(current);
  } catch {
    // The portal may be restarting. The list goes on when it is back.
  }
  setTimeout(followProgress, 1500);
}

if (find("[data-progress]")) setTimeout(followProgress, 500);
