const toast = Object.assign(document.createElement("p"), { className: "toast", role: "status" });
find("main").append(toast);
let toastTimer;

function announce(text) {
  toast.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.textContent = ""), 2500);
}

// copyBySelection is for plain http, where browsers do not offer navigator.clipboard.
function copyBySelection(text) {
  const focused = document.activeElement;
  const box = Object.assign(document.createElement("textarea"), { value: text, className: "toast" });
  document.body.append(box);
  box.select();
  const copied = document.execCommand("copy");
  box.remove();
  focused.focus();
  return copied;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyBySelection(text);
  }
}

on("click", "[data-copy]", async (button) => {
  const source = document.getElementById(button.dataset.copy);
  let done = "Copied";
  if (source.id === "reply") {
    const chosen = find("select[name=lang]").selectedOptions[0];
    if (chosen.value !== source.lang) {
      find("#use").focus();
      return announce(`Not copied. Press Change language first, to get the reply in ${chosen.text}.`);
    }
    done = `Copied in ${chosen.text}`;
  }
  const copied = await copy(source.href ?? source.textContent);
  announce(copied ? done : "This browser does not allow copying. Select the text instead.");
});
