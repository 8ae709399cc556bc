// Text that was typed before a session ended goes back into its form. It stays in the
// message as well, and never replaces different text that has been saved since.
for (const draft of document.querySelectorAll("#interruption [data-draft-field]")) {
  const { draftAction, draftField } = draft.dataset;
  const form = [...document.forms].find((form) => form.getAttribute("action") === draftAction && form.elements[draftField]);
  const field = form?.elements[draftField];
  if (!field || !draft.value.startsWith(field.value)) continue;
  field.value = draft.value;
  field.closest("details")?.setAttribute("open", "");
}
