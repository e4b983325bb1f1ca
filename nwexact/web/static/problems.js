// Show what stands in the way, with a button for each remedy that the server offers.

import { button, fill, html } from "./chart/dom.js";
import { byId } from "./parts.js";
import { act } from "./server.js";

function goTo(field) {
  const control = document.querySelector(`[data-setting=${field}]`);
  control.closest("details")?.setAttribute("open", "");
  control.focus();
}

const remedyButton = ({ label, settings, field }) =>
  button(label, () => (settings ? act("choose_settings", { settings }) : goTo(field)));

/** Show `problem` in the element with this id, or hide that if there is none. */
export function showProblem(id, problem) {
  const { text, remedies = [] } = problem || {};
  const buttons = remedies.length > 0 && html("div", { class: "row" }, remedies.map(remedyButton));
  fill(byId(id), html("p", {}, text), buttons).hidden = !text;
}
