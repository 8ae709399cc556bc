// Sending one form reloads the page, which would lose what was typed or ticked in its other
// forms. That is stored until the page is shown again, or the operator goes elsewhere.
const keptPage = find("[data-keep]")?.dataset.keep;
const keepable = () => [...document.querySelectorAll("main :is(input:not([type=hidden], [data-forget]), textarea)")];
const ticks = (field) => ["checkbox", "radio"].includes(field.type);
const nameOf = (field) => [field.form.getAttribute("action"), field.name, ticks(field) ? field.value : ""].join(" ");

on("submit", "main form", (form) => {
  if (!keptPage || "download" in form.dataset) return;
  const changed = (field) => (ticks(field) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue);
  const unsent = keepable().filter((field) => field.form !== form && changed(field));
  const fields = unsent.map((field) => [nameOf(field), ticks(field) ? field.checked : field.value]);
  sessionStorage.setItem("kept", JSON.stringify({ page: keptPage, fields }));
});

const kept = JSON.parse(sessionStorage.getItem("kept"));
const leadsBack = kept && kept.page !== keptPage && find(`main a[data-back][href="${kept.page}"]`);
if (!leadsBack) sessionStorage.removeItem("kept");
for (const [name, value] of kept && kept.page === keptPage ? kept.fields : []) {
  const field = keepable().find((field) => nameOf(field) === name);
  if (!field) continue;
  field[ticks(field) ? "checked" : "value"] = value;
  field.closest("details")?.setAttribute("open", "");
}
