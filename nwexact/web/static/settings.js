// Keep each control with the attribute data-setting in step with the server's setting of that name.

import { keep } from "./drafts.js";
import { act } from "./server.js";

const controls = [...document.querySelectorAll("[data-setting]")];
const typedIn = new Set(); // and not yet sent, so that the server's older value must not replace the text

function valueOf({ type, checked, value, dataset }) {
  if (type === "checkbox") return checked;
  if (type === "datetime-local") return value.replace("T", " ");
  if (dataset.setting === "header") return value ? value === "true" : null;
  return dataset.setting === "seconds" ? Number(value) : value.trim();
}

function send(control) {
  const value = valueOf(control);
  typedIn.add(control);
  act("choose_settings", { settings: { [control.dataset.setting]: value } }).finally(() => value === valueOf(control) && typedIn.delete(control));
}

for (const control of controls) {
  control.addEventListener("input", () => typedIn.add(control));
  control.addEventListener("change", () => send(control));
}

const isText = (control) => control.type === "text" && typedIn.has(control);
for (const [index, text] of keep("typed", () => controls.flatMap((one, index) => (isText(one) ? [[index, one.value]] : []))) ?? []) {
  controls[index].value = text;
  send(controls[index]);
}

export function showSettings(settings) {
  for (const control of controls) {
    const value = settings[control.dataset.setting];
    const isEdited = typedIn.has(control) || (control.type === "datetime-local" && control === document.activeElement);
    if (control.type === "radio") control.checked = controls.some((one) => one.type === "radio" && typedIn.has(one)) ? control.checked : control.value === value;
    else if (isEdited) continue;
    else if (control.type === "checkbox") control.checked = Boolean(value);
    else control.value = control.type === "datetime-local" ? (value ?? "").replace(" ", "T") : (value ?? "");
  }
}
