// What the reader refuses. Its messages name the command's flags, so each comes with the page's way to do the same.

import { button, fill, html } from "./chart/dom.js";
import { byId } from "./parts.js";
import { act } from "./server.js";

const setting = (label, settings) => () => button(label, () => act("choose_settings", { settings }));
const field = (label, selector) => () =>
  button(label, () => {
    const control = document.querySelector(selector);
    control.closest("details")?.setAttribute("open", "");
    control.focus();
  });
const advice = (text) => () => html("b", {}, text);

const REMEDIES = [
  [/--blank-as-zero/, setting("Take empty cells as 0", { blank_as_zero: true })],
  [/--decimal/, setting("1.5 is one and a half", { decimal: "." })],
  [/--decimal/, setting("1,5 is one and a half", { decimal: "," })],
  [/--dates/, setting("The day comes first", { dates: "dmy" })],
  [/--dates/, setting("The month comes first", { dates: "mdy" })],
  [/drop --skip-hidden/, setting("Read what is hidden too", { skip_hidden: false })],
  [/[Uu]se --transpose/, setting("Swap jobs and machines", { transpose: true, rows_are_jobs: false })],
  [/--(no-)?header/, field("Say what the first row is", "[data-setting=header]")],
  [/--start/, field("Set the start", "#start")],
  [/--unit/, field("Set the unit", "#unit")],
  [/--encoding/, field("Set the encoding", "[data-setting=encoding]")],
  [
    /--(ignore|machines|job-column|due|weight|release|deadline)\b/,
    advice("On this page, choose the role above the column."),
  ],
];

/** Show `message` in the element with this id, or hide that if there is none. */
export function showProblem(id, message, ...more) {
  const remedies = REMEDIES.filter(([pattern]) => pattern.test(message)).map(([, make]) => make());
  const cures = [...remedies, ...more].filter(Boolean);
  fill(byId(id), html("p", {}, message), cures.length > 0 && html("div", { class: "row" }, cures)).hidden = !message;
}

/** Whether the fields beside Solve are the place to mend it. */
export const isOfCalendar = (message) => /^(--shifts|The start is|In \w+, the plan may run)/.test(message);
